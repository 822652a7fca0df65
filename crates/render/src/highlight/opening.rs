//! Where a pattern can start to match, judged by the bytes around the place.
//!
//! The judgement errs on one side only: whatever it does not understand can start anywhere.

use std::sync::{LazyLock, Mutex, PoisonError};

use fancy_regex::{Assertion, Expr, LookAround};
use foldhash::HashMap;
use regex_syntax::hir::{self, HirKind};

/// A set of bytes, one bit for each [`slot`].
type Bytes = u128;

pub(super) const SLOTS: usize = 128;
const END: Bytes = 1;
const BEYOND_ASCII: Bytes = 1 << 127;
const BLANK: Bytes = 1 << b' ' | 1 << b'\t';
const UPPER: Bytes = ((1 << 26) - 1) << b'A';
const LOWER: Bytes = UPPER << 32;
const WORD: Bytes = UPPER | LOWER | ((1 << 10) - 1) << b'0' | 1 << b'_';

/// The end of the line shares NUL's slot, and all bytes beyond ASCII share DEL's.
fn slot(byte: Option<&u8>) -> u8 {
    byte.map_or(0, |&byte| byte.min(127))
}

fn has(bytes: Bytes, slot: u8) -> bool {
    bytes >> slot & 1 == 1
}

/// What a pattern is asked about the byte before it.
#[derive(Clone, Copy, PartialEq)]
enum After {
    LineStart,
    Word,
    NonWord,
    Anything,
    /// Anything; and the question is about the first byte that is not blank.
    Blanks,
}

/// A place in a line.
#[derive(Clone, Copy)]
pub(super) struct Spot {
    after: After,
    slot: u8,
    /// The slot of the first byte from here on that is not blank.
    solid_slot: u8,
    /// All bytes from here on.
    ahead: Bytes,
}

impl Spot {
    /// Fills `spots` with the place before each byte of `line`, and the one at its end.
    pub fn find_all(line: &[u8], spots: &mut Vec<Self>) {
        let (mut solid_slot, mut ahead) = (0, 0);
        spots.clear();
        spots.extend((0..=line.len()).rev().map(|at| {
            let after = match line[..at].last() {
                None => After::LineStart,
                Some(b'\n' | 0x80..) => After::Anything,
                before if has(WORD, slot(before)) => After::Word,
                Some(_) => After::NonWord,
            };
            let slot = slot(line.get(at));
            solid_slot = if has(BLANK, slot) { solid_slot } else { slot };
            ahead |= 1 << slot;
            Self { after, slot, solid_slot, ahead }
        }));
        spots.reverse();
    }

    pub fn slot(&self) -> usize {
        self.slot.into()
    }
}

/// What a pattern asks of the place where it starts.
#[derive(Clone, Copy)]
pub(super) struct Opening {
    /// The bytes at which it can start, for each [`After`].
    starts: [Bytes; 5],
    /// The bytes that must all lie ahead.
    needs: Bytes,
}

impl Opening {
    pub const ANYWHERE: Self = Self { starts: [Bytes::MAX; 5], needs: 0 };

    pub fn of(pattern: &str) -> Self {
        let Ok(tree) = Expr::parse_tree(pattern) else { return Self::ANYWHERE };
        let cases = [After::LineStart, After::Word, After::NonWord, After::Anything, After::Blanks];
        Self {
            starts: cases.map(|after| Start::of(&tree.expr, after).either()),
            needs: needs(&tree.expr),
        }
    }

    /// Whether any spot with the slot of this one is allowed.
    pub fn allows_slot(&self, spot: &Spot) -> bool {
        has(self.starts[After::Anything as usize], spot.slot)
    }

    pub fn allows(&self, spot: &Spot) -> bool {
        self.needs & !spot.ahead == 0
            && has(self.starts[spot.after as usize], spot.slot)
            && has(self.starts[After::Blanks as usize], spot.solid_slot)
    }
}

/// The bytes that every match of `expression` takes or looks ahead at.
fn needs(expression: &Expr) -> Bytes {
    match expression {
        Expr::Literal { val, casei: false } if val.len() == 1 => 1 << slot(val.as_bytes().first()),
        Expr::Concat(parts) => parts.iter().fold(0, |all, part| all | needs(part)),
        Expr::Alt(choices) => choices.iter().fold(Bytes::MAX, |all, choice| all & needs(choice)),
        Expr::Group(inner) => needs(inner),
        Expr::AtomicGroup(inner)
        | Expr::LookAround(inner, LookAround::LookAhead)
        | Expr::Repeat { child: inner, lo: 1.., .. } => needs(inner),
        _ => 0,
    }
}

/// The next bytes at which part of a pattern can match: by taking that byte, or by passing it on.
#[derive(Clone, Copy)]
struct Start {
    takes: Bytes,
    passes: Bytes,
}

impl Start {
    const EMPTY: Self = Self::passing(Bytes::MAX);
    const UNKNOWN: Self = Self { takes: Bytes::MAX, passes: Bytes::MAX };

    fn of(expression: &Expr, after: After) -> Self {
        let of = |inner: &Expr| Self::of(inner, after);
        let taking = |bytes: Bytes, ignores_case: bool| Self {
            takes: if ignores_case { in_either_case(bytes) } else { bytes },
            passes: if after == After::Blanks && bytes & BLANK != 0 { Bytes::MAX } else { 0 },
        };
        match expression {
            Expr::Literal { val, casei } if val.len() == 1 => {
                taking(1 << slot(val.as_bytes().first()), *casei)
            }
            Expr::Delegate { inner, casei } => {
                class_bytes(inner).map_or(Self::UNKNOWN, |bytes| taking(bytes, *casei))
            }
            Expr::Any { .. } => taking(Bytes::MAX, false),
            Expr::Group(inner) => of(inner),
            Expr::AtomicGroup(inner) => of(inner),
            Expr::Repeat { child, lo: 0, .. } => of(child).or(Self::EMPTY),
            Expr::Repeat { child, .. } => of(child),
            Expr::Alt(choices) => choices.iter().map(of).fold(Self::passing(0), Self::or),
            Expr::Concat(parts) => parts.iter().fold(Self::EMPTY, |head, part| {
                if head.passes == 0 { head } else { head.then(of(part)) }
            }),
            Expr::LookAround(inner, LookAround::LookAhead) => Self::passing(of(inner).either()),
            Expr::Assertion(assertion) => Self::asserting(*assertion, after),
            Expr::Empty | Expr::LookAround(..) | Expr::ContinueFromPreviousMatchEnd => Self::EMPTY,
            _ => Self::UNKNOWN,
        }
    }

    /// To Oniguruma, `^` and `$` are about lines, and `\<` and `\>` are no assertions.
    fn asserting(assertion: Assertion, after: After) -> Self {
        use {After::*, Assertion::*};
        match (assertion, after) {
            (StartText | StartLine { .. }, Word | NonWord) => Self::passing(0),
            (EndText | EndLine { .. }, _) => Self::passing(END | 1 << b'\n'),
            (WordBoundary, Word) => Self::passing(!WORD),
            (WordBoundary, LineStart | NonWord) => Self::passing(WORD | BEYOND_ASCII),
            (StartText | StartLine { .. } | WordBoundary | NotWordBoundary, _) => Self::EMPTY,
            _ => Self::UNKNOWN,
        }
    }

    const fn passing(passes: Bytes) -> Self {
        Self { takes: 0, passes }
    }

    fn or(self, other: Self) -> Self {
        Self { takes: self.takes | other.takes, passes: self.passes | other.passes }
    }

    fn then(self, next: Self) -> Self {
        Self { takes: self.takes | self.passes & next.takes, passes: self.passes & next.passes }
    }

    fn either(self) -> Bytes {
        self.takes | self.passes
    }
}

/// Some letters beyond ASCII fold to letters within it.
fn in_either_case(bytes: Bytes) -> Bytes {
    bytes | (bytes & UPPER) << 32 | (bytes & LOWER) >> 32 | BEYOND_ASCII
}

/// The bytes that a class such as `[a-z]` or `\w` can start with.
fn class_bytes(class: &str) -> Option<Bytes> {
    // Unicode classes are slow to parse, and grammars repeat the same few.
    static KNOWN: LazyLock<Mutex<HashMap<String, Option<Bytes>>>> = LazyLock::new(Mutex::default);
    let parse = || match regex_syntax::parse(class).ok()?.kind() {
        HirKind::Class(hir::Class::Unicode(class)) => {
            let ranges = class.iter().map(|range| range.start()..=range.end().min('\x7f'));
            Some(ranges.flatten().fold(BEYOND_ASCII, |bytes, ascii| bytes | 1 << u32::from(ascii)))
        }
        HirKind::Literal(hir::Literal(bytes)) => Some(1 << slot(bytes.first())),
        _ => None,
    };
    let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
    *known.entry(class.to_owned()).or_insert_with(parse)
}
