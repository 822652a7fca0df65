//! Rules out the positions in a line where a pattern cannot start, without running the pattern.
//!
//! It may allow a position that fails, but never rules out one that matches: a pattern that it does
//! not understand is allowed everywhere.

use std::sync::{LazyLock, Mutex, PoisonError};

use fancy_regex::{Assertion, Expr, LookAround};
use foldhash::HashMap;
use regex_syntax::hir::{self, HirKind};

/// A set of bytes, one bit for each [`slot`].
type ByteSet = u128;

pub(super) const SLOTS: usize = 128;
const END: ByteSet = 1;
const BEYOND_ASCII: ByteSet = 1 << 127;
const BLANK: ByteSet = 1 << b' ' | 1 << b'\t';
const UPPER: ByteSet = ((1 << 26) - 1) << b'A';
const LOWER: ByteSet = UPPER << 32;
const WORD: ByteSet = UPPER | LOWER | ((1 << 10) - 1) << b'0' | 1 << b'_';

/// The bit for a byte in a [`ByteSet`]. The end of the line shares NUL's, and all bytes beyond
/// ASCII share DEL's.
fn slot(byte: Option<&u8>) -> u8 {
    byte.map_or(0, |&byte| byte.min(127))
}

fn has(bytes: ByteSet, slot: u8) -> bool {
    bytes >> slot & 1 == 1
}

/// What precedes a position.
#[derive(Clone, Copy, PartialEq)]
enum Preceding {
    LineStart,
    Word,
    NonWord,
    Anything,
    /// Anything precedes it, and the set describes the first byte that is not blank.
    Blanks,
}

/// A position in a line, with what the prefilter needs to know of the bytes around it.
#[derive(Clone, Copy)]
pub(super) struct Position {
    preceding: Preceding,
    slot: u8,
    /// The slot of the first byte from here on that is not blank.
    non_blank_slot: u8,
    /// The set of all bytes from here to the end of the line.
    ahead: ByteSet,
}

impl Position {
    /// Fills `positions` with the position before each byte of `line`, and the one at its end.
    pub fn find_all(line: &[u8], positions: &mut Vec<Self>) {
        let (mut non_blank_slot, mut ahead) = (0, 0);
        positions.clear();
        positions.extend((0..=line.len()).rev().map(|at| {
            let preceding = match line[..at].last() {
                None => Preceding::LineStart,
                Some(b'\n' | 0x80..) => Preceding::Anything,
                before if has(WORD, slot(before)) => Preceding::Word,
                Some(_) => Preceding::NonWord,
            };
            let slot = slot(line.get(at));
            non_blank_slot = if has(BLANK, slot) { non_blank_slot } else { slot };
            ahead |= 1 << slot;
            Self { preceding, slot, non_blank_slot, ahead }
        }));
        positions.reverse();
    }

    pub fn slot(&self) -> usize {
        self.slot.into()
    }
}

/// The conditions that a position must meet for a pattern to start there.
#[derive(Clone, Copy)]
pub(super) struct Prefilter {
    /// The bytes at which it can start, for each [`Preceding`].
    starts: [ByteSet; 5],
    /// The bytes that must all lie ahead.
    required_bytes: ByteSet,
}

impl Prefilter {
    pub const ANYWHERE: Self = Self { starts: [ByteSet::MAX; 5], required_bytes: 0 };

    pub fn of(pattern: &str) -> Self {
        let Ok(tree) = Expr::parse_tree(pattern) else { return Self::ANYWHERE };
        let cases = [
            Preceding::LineStart,
            Preceding::Word,
            Preceding::NonWord,
            Preceding::Anything,
            Preceding::Blanks,
        ];
        Self {
            starts: cases.map(|preceding| FirstBytes::of(&tree.expr, preceding).either()),
            required_bytes: required_bytes(&tree.expr),
        }
    }

    /// Whether the pattern can start at this position's byte, whatever is around it.
    pub fn allows_slot(&self, position: &Position) -> bool {
        has(self.starts[Preceding::Anything as usize], position.slot)
    }

    pub fn allows(&self, position: &Position) -> bool {
        self.required_bytes & !position.ahead == 0
            && has(self.starts[position.preceding as usize], position.slot)
            && has(self.starts[Preceding::Blanks as usize], position.non_blank_slot)
    }
}

/// The bytes that every match of `expression` consumes or looks ahead at.
fn required_bytes(expression: &Expr) -> ByteSet {
    match expression {
        Expr::Literal { val, casei: false } if val.len() == 1 => 1 << slot(val.as_bytes().first()),
        Expr::Concat(parts) => parts.iter().fold(0, |all, part| all | required_bytes(part)),
        Expr::Alt(choices) => {
            choices.iter().fold(ByteSet::MAX, |all, choice| all & required_bytes(choice))
        }
        Expr::Group(inner) => required_bytes(inner),
        Expr::AtomicGroup(inner)
        | Expr::LookAround(inner, LookAround::LookAhead)
        | Expr::Repeat { child: inner, lo: 1.., .. } => required_bytes(inner),
        _ => 0,
    }
}

/// The next bytes at which part of a pattern can match, either by consuming that byte or by
/// matching the empty string before it.
#[derive(Clone, Copy)]
struct FirstBytes {
    consumed: ByteSet,
    empty_before: ByteSet,
}

impl FirstBytes {
    const EMPTY: Self = Self::empty_at(ByteSet::MAX);
    const UNKNOWN: Self = Self { consumed: ByteSet::MAX, empty_before: ByteSet::MAX };

    fn of(expression: &Expr, preceding: Preceding) -> Self {
        let of = |inner: &Expr| Self::of(inner, preceding);
        let consuming = |bytes: ByteSet, ignores_case: bool| Self {
            consumed: if ignores_case { in_either_case(bytes) } else { bytes },
            empty_before: if preceding == Preceding::Blanks && bytes & BLANK != 0 {
                ByteSet::MAX
            } else {
                0
            },
        };
        match expression {
            Expr::Literal { val, casei } if val.len() == 1 => {
                consuming(1 << slot(val.as_bytes().first()), *casei)
            }
            Expr::Delegate { inner, casei } => {
                class_bytes(inner).map_or(Self::UNKNOWN, |bytes| consuming(bytes, *casei))
            }
            Expr::Any { .. } => consuming(ByteSet::MAX, false),
            Expr::Group(inner) => of(inner),
            Expr::AtomicGroup(inner) => of(inner),
            Expr::Repeat { child, lo: 0, .. } => of(child).or(Self::EMPTY),
            Expr::Repeat { child, .. } => of(child),
            Expr::Alt(choices) => choices.iter().map(of).fold(Self::empty_at(0), Self::or),
            Expr::Concat(parts) => parts.iter().fold(Self::EMPTY, |head, part| {
                if head.empty_before == 0 { head } else { head.then(of(part)) }
            }),
            Expr::LookAround(inner, LookAround::LookAhead) => Self::empty_at(of(inner).either()),
            Expr::Assertion(assertion) => Self::asserting(*assertion, preceding),
            Expr::Empty | Expr::LookAround(..) | Expr::ContinueFromPreviousMatchEnd => Self::EMPTY,
            _ => Self::UNKNOWN,
        }
    }

    /// To Oniguruma, `^` and `$` are about lines, and `\<` and `\>` are no assertions.
    fn asserting(assertion: Assertion, preceding: Preceding) -> Self {
        use {Assertion::*, Preceding::*};
        match (assertion, preceding) {
            (StartText | StartLine { .. }, Word | NonWord) => Self::empty_at(0),
            (EndText | EndLine { .. }, _) => Self::empty_at(END | 1 << b'\n'),
            (WordBoundary, Word) => Self::empty_at(!WORD),
            (WordBoundary, LineStart | NonWord) => Self::empty_at(WORD | BEYOND_ASCII),
            (StartText | StartLine { .. } | WordBoundary | NotWordBoundary, _) => Self::EMPTY,
            _ => Self::UNKNOWN,
        }
    }

    const fn empty_at(empty_before: ByteSet) -> Self {
        Self { consumed: 0, empty_before }
    }

    fn or(self, other: Self) -> Self {
        Self {
            consumed: self.consumed | other.consumed,
            empty_before: self.empty_before | other.empty_before,
        }
    }

    fn then(self, next: Self) -> Self {
        Self {
            consumed: self.consumed | self.empty_before & next.consumed,
            empty_before: self.empty_before & next.empty_before,
        }
    }

    fn either(self) -> ByteSet {
        self.consumed | self.empty_before
    }
}

/// Some letters beyond ASCII fold to letters within it.
fn in_either_case(bytes: ByteSet) -> ByteSet {
    bytes | (bytes & UPPER) << 32 | (bytes & LOWER) >> 32 | BEYOND_ASCII
}

/// The bytes that a class such as `[a-z]` or `\w` can start with.
fn class_bytes(class: &str) -> Option<ByteSet> {
    // Unicode classes are slow to parse, and grammars repeat the same few.
    static KNOWN: LazyLock<Mutex<HashMap<String, Option<ByteSet>>>> = LazyLock::new(Mutex::default);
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
