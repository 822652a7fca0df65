//! Splits text into the words that are indexed. `search-words.js` in the theme does the same.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// Longer words are cut to this many characters.
pub(super) const MAX_LENGTH: usize = 32;

/// `text` in lower case and without accents.
pub(crate) fn fold(text: &str) -> String {
    if text.is_ascii() {
        return text.to_ascii_lowercase();
    }
    // Latin, Greek and Cyrillic accents, and the optional vowels of Hebrew and Arabic.
    let is_accent = |c: &char| matches!(c, '\u{300}'..='\u{36F}' | '\u{591}'..='\u{5BD}' | '\u{64B}'..='\u{652}');
    let plain: String = text.nfkd().filter(|c| !is_accent(c)).nfc().collect();
    let mut folded = String::with_capacity(plain.len());
    for character in plain.chars().flat_map(char::to_lowercase) {
        match character {
            'ß' => folded.push_str("ss"),
            'æ' => folded.push_str("ae"),
            'œ' => folded.push_str("oe"),
            'ø' => folded.push('o'),
            'ł' => folded.push('l'),
            'đ' => folded.push('d'),
            'ı' => folded.push('i'),
            'ς' => folded.push('σ'),
            _ => folded.push(character),
        }
    }
    folded
}

/// Whether `character` is of a script that puts no spaces between its words.
pub(super) fn is_unspaced(character: char) -> bool {
    matches!(character,
        '\u{E00}'..='\u{EFF}' | '\u{3005}' | '\u{3040}'..='\u{30FF}' | '\u{3400}'..='\u{9FFF}'
        | '\u{AC00}'..='\u{D7AF}' | '\u{F900}'..='\u{FAFF}' | '\u{20000}'..='\u{3FFFF}')
}

/// Calls `found` with each folded word of `text`, and the offset of the run that it is in.
///
/// Unspaced scripts give overlapping pairs of characters. `with_tails` adds the last character of
/// each run too, so that every character starts some word and can be found alone.
pub(super) fn split(text: &str, with_tails: bool, mut found: impl FnMut(&str, usize)) {
    let bytes = text.as_bytes();
    let mut lower = String::new();
    let mut at = 0;
    while at < bytes.len() {
        let start = at;
        // Every bit that any byte of the run has, and every bit that all have.
        let (mut any, mut all) = (0, u8::MAX);
        while let Some(&byte) =
            bytes.get(at).filter(|byte| byte.is_ascii_alphanumeric() || !byte.is_ascii())
        {
            (any, all, at) = (any | byte, all & byte, at + 1);
        }
        if at == start {
            at += 1;
        } else if !any.is_ascii() {
            split_unicode(text, start..at, with_tails, &mut found);
        } else if all & 0x20 != 0 {
            // Digits and lower-case letters have this bit, and capitals do not.
            found(&text[start..at.min(start + MAX_LENGTH)], start);
        } else {
            lower.clear();
            lower.push_str(&text[start..at.min(start + MAX_LENGTH)]);
            lower.make_ascii_lowercase();
            found(&lower, start);
        }
    }
}

fn split_unicode(
    text: &str,
    run: std::ops::Range<usize>,
    with_tails: bool,
    found: &mut impl FnMut(&str, usize),
) {
    let is_in_word = |c: char| c.is_alphanumeric() || is_combining_mark(c);
    let mut offset = run.start;
    for piece in text[run].split_inclusive(|c| !is_in_word(c)) {
        let folded = fold(piece.trim_end_matches(|c| !is_in_word(c)));
        let characters: Vec<(usize, char)> = folded.char_indices().collect();
        let slice = |part: &[(usize, char)]| {
            let ((start, _), (end, last)) = (part[0], part[part.len() - 1]);
            &folded[start..end + last.len_utf8()]
        };
        for word in characters.split(|&(_, c)| !is_in_word(c)) {
            for part in word.chunk_by(|a, b| is_unspaced(a.1) == is_unspaced(b.1)) {
                if !is_unspaced(part[0].1) {
                    found(slice(&part[..part.len().min(MAX_LENGTH)]), offset);
                    continue;
                }
                part.windows(2)
                    .for_each(|pair| found(slice(pair), offset + pair[0].0.min(piece.len())));
                if with_tails || part.len() == 1 {
                    found(slice(&part[part.len() - 1..]), offset);
                }
            }
        }
        offset += piece.len();
    }
}
