//! Finds the indexed words that a typed word may mean. The theme's `search-matching.js` and
//! `search-variants.js` do the same.
//!
//! The index knows the stem of each word in the wiki. Any other word is led to one that it knows by
//! simple rules, so that the browser needs no stemmer.

use super::inverted_index::{InvertedIndex, Word};
use super::words::is_unspaced;

/// How much each kind of match counts.
pub(super) const EXACT: f64 = 1.0;
const INFLECTED: f64 = 0.9;
pub(super) const JOINED: f64 = 0.7;
const COMPLETED: f64 = 0.7;
pub(super) const RELATED: f64 = 0.6;
pub(super) const CORRECTED: f64 = 0.5;
const COMPLETED_BESIDE_EXACT: f64 = 0.3;

const MAX_COMPLETIONS: usize = 16;
const MAX_CORRECTIONS: usize = 3;
/// Related words share this many letters or more, and differ by up to `MAX_ENDING` at their ends.
const MIN_ROOT: usize = 5;
const MAX_ENDING: usize = 3;

const ENGLISH_ENDINGS: [&str; 14] = [
    "s", "es", "ed", "ing", "ly", "er", "ers", "ness", "ment", "ments", "ion", "ions", "ation",
    "able",
];

/// An indexed word, and how much a match on it counts.
pub(super) type Variant<'a> = (&'a Word, f64);

/// The forms of `word` itself, and if it `is_unfinished`, its completions.
pub(super) fn strict<'a>(
    inverted: &'a InvertedIndex,
    word: &str,
    is_unfinished: bool,
) -> Vec<Variant<'a>> {
    let exact = inverted.word(word);
    let inflected = || english_forms(word).iter().find_map(|form| inverted.word(form));
    let mut found = Vec::from_iter(match exact {
        Some(exact) => Some((exact, EXACT)),
        None => inflected().map(|form| (form, INFLECTED)),
    });
    let length = word.chars().count();
    // In an unspaced script, one character is indexed as the start of a pair.
    if length == 1 && word.starts_with(is_unspaced) {
        found.extend(completions(inverted, word, COMPLETED));
    } else if is_unfinished && length > 1 {
        let weight = if exact.is_some() { COMPLETED_BESIDE_EXACT } else { COMPLETED };
        found.extend(completions(inverted, word, weight));
    }
    found
}

/// What [`strict`] finds, or else completions, a related word, or the correction of a typo. A word
/// of fewer than `min_guessed` letters gets no such guesses.
pub(super) fn lenient<'a>(
    inverted: &'a InvertedIndex,
    word: &str,
    is_unfinished: bool,
    min_guessed: usize,
) -> Vec<Variant<'a>> {
    // `1.12` means `1.12.3` too.
    let is_version = word.contains('.');
    let found = strict(inverted, word, is_unfinished || is_version);
    let length = word.chars().count();
    if !found.is_empty() || is_version {
        return found;
    }
    // An abbreviation such as `auth` is a safer guess than a typo, so it may be shorter.
    if length + 2 >= min_guessed {
        let found = completions(inverted, word, COMPLETED);
        if !found.is_empty() {
            return found;
        }
    }
    if length < min_guessed {
        return Vec::new();
    }
    match related(inverted, word) {
        Some(related) => vec![(related, RELATED)],
        None => corrections(inverted, word),
    }
}

fn completions<'a>(inverted: &'a InvertedIndex, prefix: &str, weight: f64) -> Vec<Variant<'a>> {
    let words = inverted.completions(prefix).into_iter().take(MAX_COMPLETIONS);
    words.map(|word| (word, weight)).collect()
}

/// The word that differs least from `word`, and only in its ending. This works in any language.
fn related<'a>(inverted: &'a InvertedIndex, word: &str) -> Option<&'a Word> {
    if word.contains(|c: char| c.is_ascii_digit()) {
        return None;
    }
    let cuts = Vec::from_iter(word.char_indices().skip(MIN_ROOT).map(|(offset, _)| offset));
    cuts.into_iter().rev().take(MAX_ENDING).find_map(|cut| {
        let root = &word[..cut];
        let has_short_ending = |other: &&Word| other.text[cut..].chars().count() <= MAX_ENDING;
        inverted
            .word(root)
            .or_else(|| inverted.completions(root).into_iter().find(has_short_ending))
    })
}

/// The words that are one typo away from `word`.
fn corrections<'a>(inverted: &'a InvertedIndex, word: &str) -> Vec<Variant<'a>> {
    let length = word.chars().count();
    let candidates =
        [length, length + 1, length - 1].into_iter().flat_map(|length| inverted.spellings(length));
    let near = candidates.filter(|known| strsim::osa_distance(&known.text, word) == 1);
    near.take(MAX_CORRECTIONS).map(|known| (known, CORRECTED)).collect()
}

/// `word` without its English ending, and then each of those with another ending.
fn english_forms(word: &str) -> Vec<String> {
    if word.len() < 3 || !word.bytes().all(|byte| byte.is_ascii_alphanumeric()) {
        return Vec::new();
    }
    let stripped = ENGLISH_ENDINGS.iter().filter_map(|ending| word.strip_suffix(ending));
    let mut bases = Vec::new();
    for base in stripped.filter(|base| base.len() >= 3) {
        let (head, last) = base.split_at(base.len() - 1);
        bases.extend([base.to_owned(), format!("{base}e")]);
        bases.extend(head.ends_with(last).then(|| head.to_owned()));
        bases.extend((last == "i").then(|| format!("{head}y")));
    }
    let inflected = bases.iter().map(String::as_str).chain([word]).flat_map(english_inflections);
    let inflected = Vec::from_iter(inflected);
    [bases, inflected].concat()
}

fn english_inflections(base: &str) -> Vec<String> {
    let (head, last) = base.split_at(base.len() - 1);
    let before_vowel = match last {
        "e" => vec![head.to_owned()],
        "y" => vec![base.to_owned(), format!("{head}i")],
        _ => vec![base.to_owned(), format!("{base}{last}")],
    };
    let forms = before_vowel
        .iter()
        .flat_map(|stem| ["es", "ed", "ing"].map(|ending| format!("{stem}{ending}")));
    std::iter::once(format!("{base}s")).chain(forms).collect()
}
