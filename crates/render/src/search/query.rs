//! Ranks documents for a query. `search-engine.js` in the theme follows it step for step.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use super::index::{SearchIndex, Word};
use super::words;
use crate::index::topics::sink_superseded;

const MAX_QUERY_WORDS: usize = 16;
const MAX_COMPLETIONS: usize = 16;
const MAX_RESPELLINGS: usize = 3;
/// A typo is mended in words one letter longer than the shortest here, or more.
pub(super) const SPELLING_LENGTHS: RangeInclusive<usize> = 3..=22;

/// How much a match counts, in tenths.
const EXACT: u64 = 10;
const INFLECTED: u64 = 9;
const COMPLETED: u64 = 7;
const COMPLETED_BESIDE_EXACT: u64 = 3;
const RESPELLED: u64 = 5;

/// The index knows the stem of every word in the wiki. For any other word, these lead to a form
/// that it knows, so that the browser needs no stemmer.
const ENDINGS: [&str; 14] = [
    "s", "es", "ed", "ing", "ly", "er", "ers", "ness", "ment", "ments", "ion", "ions", "ation",
    "able",
];

pub(super) struct Found<'a> {
    /// Best first.
    pub documents: Vec<usize>,
    index: &'a SearchIndex,
    /// For each word of the query, the stems that it matched.
    stems: Vec<Vec<usize>>,
}

impl Found<'_> {
    /// How many of the query's words `text` holds, and where the first is.
    pub(super) fn matches_in(&self, text: &str) -> (usize, Option<usize>) {
        let (mut matched, mut first) = (vec![false; self.stems.len()], None);
        words::split(text, true, |word, offset| {
            let Some(word) = exact(self.index, word) else { return };
            for (is_matched, _) in
                matched.iter_mut().zip(&self.stems).filter(|(_, stems)| stems.contains(&word.stem))
            {
                (*is_matched, first) = (true, first.or(Some(offset)));
            }
        });
        (matched.into_iter().filter(|&is_matched| is_matched).count(), first)
    }
}

pub(super) fn run<'a>(index: &'a SearchIndex, text: &str) -> Found<'a> {
    let mut query: Vec<String> = Vec::new();
    words::split(text, false, |word, _| {
        query.extend((!query.iter().any(|w| w == word)).then(|| word.to_owned()))
    });
    query.truncate(MAX_QUERY_WORDS);

    // For each document: how many words it matches, and its score.
    let mut totals: BTreeMap<usize, (usize, u64)> = BTreeMap::new();
    let mut stems = Vec::new();
    for (position, word) in query.iter().enumerate() {
        let matches = matches(index, word, position + 1 == query.len());
        // A rare completion must not outrank the word that was typed.
        let commonest = matches.iter().map(|(word, _)| index.postings[word.stem].count).max();
        let rarity = rarity(index.documents.len(), commonest.unwrap_or_default());
        let mut best: BTreeMap<usize, u64> = BTreeMap::new();
        for (word, weight) in &matches {
            for (document, score) in index.postings[word.stem].iter() {
                let best = best.entry(document).or_default();
                *best = (*best).max(u64::from(score) * weight * rarity);
            }
        }
        for (document, score) in best {
            let total = totals.entry(document).or_default();
            *total = (total.0 + 1, total.1 + score);
        }
        stems.push(matches.iter().map(|(word, _)| word.stem).collect());
    }

    // All words must match. If no document has them all, a long query may do without a third.
    let most = totals.values().map(|&(count, _)| count).max().unwrap_or_default();
    let is_spaced = !query.iter().any(|word| word.starts_with(words::is_unspaced));
    let needed =
        if most < query.len() && is_spaced { query.len() - query.len() / 3 } else { query.len() };
    let mut ranked: Vec<_> =
        totals.into_iter().filter(|(_, (count, _))| *count >= needed).collect();
    ranked.sort_by_key(|&(document, (_, score))| (Reverse(score), document));
    let mut documents: Vec<_> = ranked.into_iter().map(|(document, _)| document).collect();
    sink_superseded(&mut documents, |document| index.successors.get(&document).copied());
    Found { documents, index, stems }
}

/// BM25's inverse document frequency, in hundredths.
fn rarity(documents: usize, holding: usize) -> u64 {
    let ratio = (documents - holding) as f64 + 0.5;
    ((1.0 + ratio / (holding as f64 + 0.5)).ln() * 100.0).round() as u64 + 1
}

/// The indexed words that `word` may mean, each with its weight.
fn matches<'a>(index: &'a SearchIndex, word: &str, is_last: bool) -> Vec<(&'a Word, u64)> {
    let typed = exact(index, word).map(|word| (word, EXACT));
    let inflected = || {
        base_forms(word).iter().find_map(|form| exact(index, form)).map(|word| (word, INFLECTED))
    };
    let mut found: Vec<_> = typed.or_else(inflected).into_iter().collect();
    let length = word.chars().count();
    let is_lone_character = length == 1 && word.starts_with(words::is_unspaced);
    if is_lone_character || is_last && (length > 1 || found.is_empty()) {
        let weight =
            if typed.is_some() && !is_lone_character { COMPLETED_BESIDE_EXACT } else { COMPLETED };
        found.extend(completions(index, word).into_iter().map(|word| (word, weight)));
    }
    if found.is_empty() && length > *SPELLING_LENGTHS.start() {
        let lengths =
            [length, length + 1, length - 1].into_iter().filter(|n| SPELLING_LENGTHS.contains(n));
        let near = lengths
            .flat_map(|n| spelling_list(index, n))
            .filter(|known| strsim::osa_distance(known, word) == 1);
        found.extend(
            near.take(MAX_RESPELLINGS)
                .filter_map(|known| exact(index, known))
                .map(|word| (word, RESPELLED)),
        );
    }
    found
}

fn exact<'a>(index: &'a SearchIndex, text: &str) -> Option<&'a Word> {
    index
        .words
        .binary_search_by(|word| word.text.as_str().cmp(text))
        .ok()
        .map(|at| &index.words[at])
}

/// `word` without its ending, and then each of those with another ending.
fn base_forms(word: &str) -> Vec<String> {
    if !word.is_ascii() || word.len() < 3 {
        return Vec::new();
    }
    let mut bases = Vec::new();
    for base in
        ENDINGS.iter().filter_map(|ending| word.strip_suffix(ending)).filter(|base| base.len() >= 3)
    {
        let (head, last) = base.split_at(base.len() - 1);
        bases.extend([base.to_owned(), format!("{base}e")]);
        bases.extend(head.ends_with(last).then(|| head.to_owned()));
        bases.extend((last == "i").then(|| format!("{head}y")));
    }
    let stems = bases.iter().map(String::as_str).chain([word]);
    let others: Vec<_> = stems.flat_map(inflections).collect();
    [bases, others].concat()
}

fn inflections(base: &str) -> Vec<String> {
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

/// The commonest words that start with `prefix`, from the two shards that a browser would fetch.
fn completions<'a>(index: &'a SearchIndex, prefix: &str) -> Vec<&'a Word> {
    let shard = index
        .shards
        .partition_point(|shard| index.words[shard.start].text.as_str() <= prefix)
        .saturating_sub(1);
    let words =
        index.shards.iter().skip(shard).take(2).flat_map(|shard| &index.words[shard.clone()]);
    let mut found: Vec<_> =
        words.filter(|word| word.text.starts_with(prefix) && word.text != prefix).collect();
    found.sort_by_key(|word| Reverse(index.postings[word.stem].count));
    found.truncate(MAX_COMPLETIONS);
    found
}

/// The words of `length` letters, commonest first.
pub(super) fn spelling_list(index: &SearchIndex, length: usize) -> Vec<&str> {
    let fits = |word: &&Word| {
        word.text.chars().count() == length && !word.text.contains(|c: char| c.is_ascii_digit())
    };
    let mut words: Vec<_> = index.words.iter().filter(fits).collect();
    words.sort_by_key(|word| Reverse(index.postings[word.stem].count));
    words.into_iter().map(|word| word.text.as_str()).collect()
}
