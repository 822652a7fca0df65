//! Splits text into the words that are indexed. `search-words.js` in the theme does the same.

use std::ops::Range;

use unicode_normalization::char::is_combining_mark;

use crate::text::fold_case_and_accents;

/// Longer words are cut to this many characters.
pub(super) const MAX_LENGTH: usize = 32;

/// Whether `character` is of a script that puts no spaces between its words.
pub(super) fn is_unspaced(character: char) -> bool {
    matches!(character,
        '\u{E00}'..='\u{EFF}' | '\u{3005}' | '\u{3040}'..='\u{30FF}' | '\u{3400}'..='\u{9FFF}'
        | '\u{1100}'..='\u{11FF}' | '\u{FF66}'..='\u{FF9F}'
        | '\u{AC00}'..='\u{D7AF}' | '\u{F900}'..='\u{FAFF}' | '\u{20000}'..='\u{3FFFF}')
}

/// Whether a word takes up a position in its text.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// The next word.
    Whole,
    /// Another way to find the last word, such as `payment` for `sendPayment`, or `.net` for
    /// `.NET`.
    Piece,
}

/// Calls `found` with each word of `text`, in lower case and without accents, and with its offset.
///
/// `C++` and `1.12.3` are words. Unspaced scripts give overlapping pairs of characters, and the
/// last character of a run as a piece, so that every character starts some word and can be found
/// alone.
pub(super) fn split(text: &str, mut found: impl FnMut(&str, usize, Kind)) {
    let (mut lower, mut consumed) = (String::new(), 0);
    for_each_run(text.as_bytes(), |run, is_folded| {
        let follows_dot = text.as_bytes()[..run.start].last() == Some(&b'.');
        // Most words need no further look.
        let is_plain = !follows_dot
            && !matches!(text.as_bytes().get(run.end), Some(b'+' | b'#'))
            && !matches!(text.as_bytes()[run.end - 1..], [b'0'..=b'9', b'.', ..]);
        if is_folded && is_plain && run.start >= consumed {
            return found(
                &text[run.start..run.end.min(run.start + MAX_LENGTH)],
                run.start,
                Kind::Whole,
            );
        }
        let rest = run.start.max(consumed)..run.end;
        consumed = split_unusual(text, rest, &mut lower, &mut found);
    });
}

/// [`split`] for the words that start `within` the text. Returns the end of the last.
#[inline(never)]
fn split_unusual(
    text: &str,
    within: Range<usize>,
    lower: &mut String,
    found: &mut impl FnMut(&str, usize, Kind),
) -> usize {
    let mut start = within.start;
    while let Some(word) = next_word(text, start..within.end) {
        start = word.end;
        normalize(&text[word.clone()], word.start, lower, found);
        if let Some(name) = dotted_name(text, word.clone()) {
            found(&name.to_ascii_lowercase(), word.start, Kind::Piece);
        }
    }
    start
}

/// The range in `text` of the `word` that [`split`] found at `offset`.
pub(super) fn typed_range(text: &str, offset: usize, word: &str) -> Range<usize> {
    let start = text.floor_char_boundary(offset);
    if word.starts_with(is_unspaced) {
        return start..text.ceil_char_boundary(start + word.len());
    }
    let typed = next_word(text, start..text.len()).map_or("", |range| &text[start..range.end]);
    start..start + split_by_script(typed).next().map_or(0, str::len)
}

/// The `word` of `text` with the dot before it, if that is part of its name, as in `.env` and
/// `ASP.NET`, and not in `page.md`.
fn dotted_name(text: &str, word: Range<usize>) -> Option<&str> {
    let before = text[..word.start].strip_suffix('.')?;
    let name = &text[word.clone()];
    let starts_word = !before.ends_with(|c: char| c.is_ascii_alphanumeric() || ".)]".contains(c));
    let is_capitals = name.len() > 1 && name.bytes().all(|byte| byte.is_ascii_uppercase());
    let is_name = name.len() <= MAX_LENGTH && name.bytes().all(|byte| byte.is_ascii_alphabetic());
    (is_name && (starts_word || is_capitals)).then(|| &text[word.start - 1..word.end])
}

fn is_word_character(character: char) -> bool {
    character.is_alphanumeric() || !character.is_ascii() && is_combining_mark(character)
}

/// Whether `character` is a soft hyphen, or a joiner or non-joiner of Persian and Indic letters.
fn is_invisible(character: char) -> bool {
    matches!(character, '\u{AD}' | '\u{200C}' | '\u{200D}')
}

/// The first word that starts `within` the text.
fn next_word(text: &str, within: Range<usize>) -> Option<Range<usize>> {
    let start = within.start + text.get(within)?.find(is_word_character)?;
    let is_digit = |c: char| c.is_ascii_digit();
    let mut rest = text[start..].trim_start_matches(|c| is_word_character(c) || is_invisible(c));
    let word = &text[start..text.len() - rest.len()];
    while let Some(more) =
        rest.strip_prefix('.').filter(|more| more.starts_with(is_digit) && word.ends_with(is_digit))
    {
        rest = more.trim_start_matches(is_digit);
    }
    let after_signs = rest.strip_prefix("++").or(rest.strip_prefix('#'));
    let is_name = |after: &&str| {
        word.ends_with(|c: char| c.is_ascii_alphabetic())
            && (rest.starts_with('+') || !after.starts_with(|c: char| c.is_ascii_alphanumeric()))
    };
    Some(start..text.len() - after_signs.filter(is_name).unwrap_or(rest).len())
}

/// Calls `found` with `word` folded, and then with its pieces.
fn normalize(
    word: &str,
    offset: usize,
    lower: &mut String,
    found: &mut impl FnMut(&str, usize, Kind),
) {
    if !word.is_ascii() {
        return normalize_unicode(word, offset, lower, found);
    }
    let bytes = word.as_bytes();
    let word = if matches!(bytes, [b'v' | b'V', b'0'..=b'9', ..]) && word.contains('.') {
        &word[1..]
    } else {
        word
    };
    let word = &word[..word.len().min(MAX_LENGTH)];
    lower.replace_range(.., word);
    lower.make_ascii_lowercase();
    found(lower, offset, Kind::Whole);
    let (bytes, mut start) = (word.as_bytes(), 0);
    for at in 1..bytes.len() {
        let starts_piece = match bytes[at - 1..] {
            [b'a'..=b'z' | b'0'..=b'9', b'A'..=b'Z', ..]
            | [b'A'..=b'Z', b'A'..=b'Z', b'a'..=b'z', b'a'..=b'z', ..] => true,
            [b'A'..=b'Z' | b'a'..=b'z', b'0'..=b'9', ..] => word.contains('.'),
            _ => false,
        };
        if starts_piece {
            found(&lower[start..at], offset, Kind::Piece);
            found(&lower[at..], offset, Kind::Piece);
            start = at;
        }
    }
}

/// Calls `found` with each run of ASCII letters, digits and bytes beyond ASCII, and with whether
/// the run is all lower-case letters and digits.
///
/// Blocks of bytes become bit masks, so that no branch depends on the length of a word.
fn for_each_run(bytes: &[u8], mut found: impl FnMut(Range<usize>, bool)) {
    let (mut open, mut is_folded) = (None, true);
    // An empty block ends a run that fills the last one.
    for (block, offset) in bytes.chunks(64).chain([&[][..]]).zip((0..).step_by(64)) {
        let unfolded = mask(block, |byte| byte.is_ascii_uppercase() || !byte.is_ascii());
        let inside =
            unfolded | mask(block, |byte| byte.is_ascii_lowercase() || byte.is_ascii_digit());
        // A bit is set where a run starts or ends.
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

fn normalize_unicode(
    word: &str,
    offset: usize,
    lower: &mut String,
    found: &mut impl FnMut(&str, usize, Kind),
) {
    let mut start = offset;
    for part in split_by_script(word) {
        if part.is_ascii() {
            normalize(part, start, lower, found);
        } else if part.starts_with(is_unspaced) {
            let folded = fold_case_and_accents(&part.replace(is_invisible, ""));
            let edges: Vec<_> =
                folded.char_indices().map(|(at, _)| at).chain([folded.len()]).collect();
            for pair in edges.windows(3) {
                found(&folded[pair[0]..pair[2]], start + pair[0].min(part.len()), Kind::Whole);
            }
            if let [.., last, _] = edges[..] {
                found(&folded[last..], start, if last == 0 { Kind::Whole } else { Kind::Piece });
            }
        } else {
            let pieces = part.split(is_invisible).filter(|_| part.contains(is_invisible));
            let whole = part.replace(is_invisible, "");
            for (text, kind) in
                [(&*whole, Kind::Whole)].into_iter().chain(pieces.map(|piece| (piece, Kind::Piece)))
            {
                let folded: String = fold_case_and_accents(text)
                    .chars()
                    .filter(|&c| is_word_character(c))
                    .take(MAX_LENGTH)
                    .collect();
                if !folded.is_empty() {
                    found(&folded, start, kind);
                }
            }
        }
        start += part.len();
    }
}

/// `word`, cut wherever an unspaced script starts or ends.
fn split_by_script(mut word: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let is_first_unspaced = is_unspaced(word.chars().next()?);
        let part;
        (part, word) =
            word.split_at(word.find(|c| is_unspaced(c) != is_first_unspaced).unwrap_or(word.len()));
        Some(part)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_are_the_same_wherever_a_block_ends() {
        for padding in 0..140 {
            let mut words = Vec::new();
            let text = format!("{}one TWO, Éa 4x-y", " ".repeat(padding));
            split(&text, |word, at, _| words.push(format!("{word}@{}", at - padding)));
            assert_eq!(words, ["one@0", "two@4", "ea@9", "4x@13", "y@16"], "after {padding}");
        }
    }

    #[test]
    fn names_and_numbers_stay_whole_and_give_their_pieces() {
        let mut words = Vec::new();
        split(
            "C++, F# .NET ASP.NET a.md a#b v1.12.3. py3.12 parseHTTPBody 用C++写 می\u{200C}رود",
            |word, _, kind| {
                words.push(if kind == Kind::Piece { format!("({word})") } else { word.to_owned() });
            },
        );
        let expected = "c++ f# net (.net) asp net (.net) a md a b 1.12.3 py3.12 (py) (3.12) parsehttpbody (parse) (httpbody) (http) (body) 用 c++ 写 میرود (می) (رود)";
        assert_eq!(words.join(" "), expected);
    }
}
