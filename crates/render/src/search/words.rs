//! Splits text into the words that are indexed. `search-words.js` in the theme does the same.

use std::ops::Range;

use unicode_normalization::char::is_combining_mark;

use crate::text::fold;

/// Longer words are cut to this many characters.
pub(super) const MAX_LENGTH: usize = 32;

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
    let mut lower = String::new();
    runs(text.as_bytes(), |run, is_folded| {
        let (start, short) = (run.start, run.start..run.end.min(run.start + MAX_LENGTH));
        if is_folded {
            found(&text[short], start);
        } else if text[run.clone()].is_ascii() {
            lower.replace_range(.., &text[short]);
            lower.make_ascii_lowercase();
            found(&lower, start);
        } else {
            split_unicode(text, run, with_tails, &mut found);
        }
    });
}

/// Calls `found` with each run of ASCII letters, digits and bytes beyond ASCII, and with whether
/// the run is all lower-case letters and digits.
///
/// Blocks of bytes become bit masks, so that no branch depends on the length of a word.
fn runs(bytes: &[u8], mut found: impl FnMut(Range<usize>, bool)) {
    let (mut open, mut is_folded) = (None, true);
    for (block, offset) in bytes.chunks(64).zip((0..).step_by(64)) {
        let unfolded = mask(block, |byte| byte.is_ascii_uppercase() || !byte.is_ascii());
        let inside =
            unfolded | mask(block, |byte| byte.is_ascii_lowercase() || byte.is_ascii_digit());
        let mut edges = inside ^ (inside << 1 | u64::from(open.is_some()));
        let mut unseen = unfolded;
        while edges != 0 {
            let (at, below) = (offset + edges.trailing_zeros() as usize, !edges & (edges - 1));
            edges &= edges - 1;
            match open.take() {
                None => open = Some(at),
                Some(start) => {
                    found(start..at, is_folded && unseen & below == 0);
                    (is_folded, unseen) = (true, unseen & !below);
                }
            }
        }
        is_folded &= unseen == 0;
    }
    if let Some(start) = open {
        found(start..bytes.len(), is_folded);
    }
}

/// One bit for each of at most 64 bytes, the first byte's lowest.
fn mask(block: &[u8], is_set: impl Fn(u8) -> bool) -> u64 {
    let mut flags = [0; 64];
    flags.iter_mut().zip(block).for_each(|(flag, &byte)| *flag = u8::from(is_set(byte)));
    // The product gathers the low bits of eight bytes in its top byte.
    let gather =
        |eight: &[u8; 8]| u64::from_le_bytes(*eight).wrapping_mul(0x0102_0408_1020_4080) >> 56;
    flags.as_chunks().0.iter().rev().fold(0, |mask, eight| mask << 8 | gather(eight))
}

fn split_unicode(
    text: &str,
    run: Range<usize>,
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_are_the_same_wherever_a_block_ends() {
        for padding in 0..140 {
            let mut words = Vec::new();
            let text = format!("{}one tWo, Éa 4x-y", " ".repeat(padding));
            split(&text, true, |word, at| words.push(format!("{word}@{}", at - padding)));
            assert_eq!(words, ["one@0", "two@4", "ea@9", "4x@13", "y@16"], "after {padding}");
        }
    }
}
