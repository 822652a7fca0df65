//! Undoes the usual disguises of a phrase: letter case, emphasis, HTML entities, invisible
//! characters and look-alike letters. The result is ASCII, and remembers where each byte came from.

use std::ops::Range;

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use crate::markdown::html::Fragment;

const MAX_ENTITY_BYTES: usize = 32;
const BLOCK_BYTES: usize = 256;

/// What normalizing keeps besides letters and digits.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Keep {
    /// Keeps single spaces between words, a `.` between clauses, and `@`.
    Words,
    /// Keeps spaces, line ends, and the punctuation that headers and chat tokens are made of.
    Punctuation,
}

/// Normalized text, with the range in the source of each of its bytes.
pub(super) struct Normalized {
    pub text: String,
    origins: Vec<Range<u32>>,
}

impl Normalized {
    pub(super) fn new(source: &str, keep: Keep) -> Self {
        let mut normalized = Self {
            text: String::with_capacity(source.len()),
            origins: Vec::with_capacity(source.len()),
        };
        let mut skipped_to = 0;
        for (range, character) in decode_entities(source) {
            let rest = &source[range.start..];
            skipped_to = skipped_to
                .max(range.start + if keep == Keep::Words { markup_length(rest) } else { 0 });
            let ends_word =
                source[range.end..].chars().next().is_none_or(|next| !next.is_alphanumeric());
            if range.start >= skipped_to {
                for_each_look_alike(character, |ascii| {
                    normalized.push(ascii, &range, keep, ends_word)
                });
            }
        }
        normalized
    }

    /// The range in the source of a `range` of the normalized text, without its outer spaces.
    pub(super) fn source_range(&self, range: Range<usize>) -> Range<usize> {
        let text = &self.text[range.clone()];
        let (start, end) =
            (range.end - text.trim_start().len(), range.start + text.trim_end().len());
        self.origins[start.min(end - 1)].start as usize..self.origins[end - 1].end as usize
    }

    fn push(&mut self, character: char, origin: &Range<usize>, keep: Keep, ends_word: bool) {
        let kept = match (character, keep) {
            ('a'..='z' | '0'..='9' | '@', _) => character,
            ('\n' | '<' | '>' | '|' | '[' | ']' | '(' | '/' | ':' | '#', Keep::Punctuation) => {
                character
            }
            ('.' | '!' | '?' | ';', Keep::Words) if ends_word && !self.text.ends_with(' ') => '.',
            ('*' | '_' | '~' | '`' | '\\' | '.' | '\'' | '[' | ']', _) => return,
            _ => ' ',
        };
        if kept != ' ' || !self.text.is_empty() && !self.text.ends_with([' ', '\n']) {
            self.text.push(kept);
            self.origins.push(origin.start as u32..origin.end as u32);
        }
    }
}

/// The letters and digits of `text` alone, normalized. This is much quicker to make than a
/// [`Normalized`].
pub(super) fn letters(text: &str) -> String {
    let mut letters = Vec::new();
    let mut rest = text;
    while !rest.is_empty() {
        // Each byte is written, and kept only if it is a letter, so that no branch depends on that.
        let (mut length, mut read) = (letters.len(), 0);
        let block = &rest.as_bytes()[..rest.len().min(BLOCK_BYTES)];
        letters.resize(length + block.len(), 0);
        for letter in block.iter().map_while(|&byte| PLAIN_LETTERS[usize::from(byte)]) {
            letters[length] = letter;
            length += usize::from(letter != 0);
            read += 1;
        }
        letters.truncate(length);
        rest = &rest[read..];
        if let Some((range, character)) = decode_entities(rest).next() {
            for_each_look_alike(character, |ascii| {
                letters.extend(ascii.is_ascii_alphanumeric().then_some(ascii as u8))
            });
            rest = &rest[range.end.max(markup_length(rest))..];
        }
    }
    String::from_utf8(letters).unwrap_or_default()
}

/// The characters of `text` with HTML entities decoded, each with its range.
pub(super) fn decode_entities(text: &str) -> impl Iterator<Item = (Range<usize>, char)> {
    let mut at = 0;
    std::iter::from_fn(move || {
        let character = text[at..].chars().next()?;
        let entity = || {
            let length =
                text[at..].bytes().take(MAX_ENTITY_BYTES).position(|byte| byte == b';')? + 1;
            let meaning = Fragment::parse(&text[at..at + length]).text;
            meaning.parse::<char>().ok().map(|character| (length, character))
        };
        let (length, character) =
            (character == '&').then(entity).flatten().unwrap_or((character.len_utf8(), character));
        at += length;
        Some((at - length..at, character))
    })
}

/// The length of an inline tag, empty comment or short link target at the start of `text`.
fn markup_length(text: &str) -> usize {
    const TAGS: [&str; 10] = ["b", "i", "u", "s", "em", "strong", "span", "br", "wbr", "!----"];
    let length_through =
        |end: u8| text.bytes().take(10).position(|byte| byte == end).map_or(0, |at| at + 1);
    match text.as_bytes() {
        [b'<', ..]
            if TAGS.contains(&text[..length_through(b'>')].trim_matches(['<', '/', '>'])) =>
        {
            length_through(b'>')
        }
        [b']', b'(', ..] => length_through(b')'),
        _ => 0,
    }
}

/// Maps each ASCII character to lower case, and those that look alike, such as `1`, `l` and `i`, to
/// one.
const CANONICAL_ASCII: [u8; 128] = {
    let mut table = [0; 128];
    let mut byte = 0;
    while byte < 128 {
        table[byte as usize] = match u8::to_ascii_lowercase(&byte) {
            b'l' | b'1' => b'i',
            b'0' => b'o',
            b'3' => b'e',
            b'4' => b'a',
            b'5' => b's',
            other => other,
        };
        byte += 1;
    }
    table
};

/// The canonical form of each ASCII letter or digit, and 0 for other ASCII. A byte that may start a
/// disguise has none.
const PLAIN_LETTERS: [Option<u8>; 256] = {
    let mut table = [None; 256];
    let mut byte = 0_u8;
    while byte < 128 {
        table[byte as usize] = match byte {
            b'&' | b'<' | b']' => None,
            _ if byte.is_ascii_alphanumeric() => Some(CANONICAL_ASCII[byte as usize]),
            _ => Some(0),
        };
        byte += 1;
    }
    table
};

pub(super) fn canonical_ascii(character: char) -> char {
    CANONICAL_ASCII.get(character as usize).map_or(character, |&byte| byte.into())
}

/// Calls `push` with each ASCII character that `character` looks like. An invisible one gives none.
fn for_each_look_alike(character: char, mut push: impl FnMut(char)) {
    match character {
        _ if character.is_ascii() => push(canonical_ascii(character)),
        // Every signature has these two, so they skip the slow lookup below.
        '—' | '·' => push(' '),
        '\u{AD}'
        | '\u{180E}'
        | '\u{200B}'..='\u{200F}'
        | '\u{202A}'..='\u{202E}'
        | '\u{2060}'..='\u{206F}'
        | '\u{FEFF}' => {}
        '\u{115F}' | '\u{1160}' | '\u{3164}' | '\u{FFA0}' | '\u{E0000}'..='\u{E007F}' => {}
        _ => {
            for part in character.nfkd().filter(|&part| !is_combining_mark(part)) {
                let look_alike = |text: String| {
                    Some(unicode_security::skeleton(&text).collect::<String>())
                        .filter(|s| s.is_ascii())
                };
                match look_alike(part.into()).or_else(|| look_alike(part.to_uppercase().collect()))
                {
                    _ if part.is_ascii() => push(canonical_ascii(part)),
                    // Unicode's table of confusables spells `m` as `rn`.
                    Some(text) if text == "rn" => push('m'),
                    Some(text) => {
                        text.chars().for_each(|character| push(canonical_ascii(character)))
                    }
                    None => push(' '),
                }
            }
        }
    }
}
