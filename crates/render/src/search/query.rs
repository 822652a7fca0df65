//! Ranks documents for a query. `search-engine.js` in the theme follows it step for step.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use super::index::{SearchIndex, Word};
use super::postings::Posting;
use super::words::{self, Kind};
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

/// What two words of a query add by standing together once, twice, and so on. It is on the scale of
/// a score times a weight, and is multiplied by the lesser rarity.
const TOGETHER: [u64; 5] = [0, 400, 600, 700, 750];

/// People put these around what they look for, so a page need not have them.
const ASIDES: &str = "a an and chapter do doc docs documentation for guide how i in is of on page section see the to what";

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
        words::split(text, |word, offset, _| {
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

/// A word of the query.
struct Term {
    word: String,
    /// Whether it is in quotation marks, and whether the word before it is in the same.
    is_quoted: bool,
    continues_phrase: bool,
    is_needed: bool,
}

fn terms(text: &str) -> Vec<Term> {
    let mut terms = Vec::new();
    for (number, part) in text.split(['"', '“', '”', '„']).enumerate() {
        let (is_quoted, first) = (number % 2 == 1, terms.len());
        words::split(part, |word, _, kind| {
            let continues_phrase = is_quoted && terms.len() > first;
            let is_needed = is_quoted || !ASIDES.split(' ').any(|aside| aside == word);
            terms.extend((kind == Kind::Whole).then(|| Term {
                word: word.to_owned(),
                is_quoted,
                continues_phrase,
                is_needed,
            }));
        });
    }
    terms.truncate(MAX_QUERY_WORDS);
    if !terms.iter().any(|term| term.is_needed) {
        terms.iter_mut().for_each(|term| term.is_needed = true);
    }
    terms
}

/// What one document has for the terms so far.
#[derive(Default)]
struct Total {
    count: usize,
    quoted: usize,
    score: u64,
    /// The number of the last term that it matched, counted from 1, and where. In a phrase, only
    /// where all of the phrase has matched.
    last: (usize, Vec<usize>),
}

pub(super) fn run<'a>(index: &'a SearchIndex, text: &str) -> Found<'a> {
    let terms = terms(text);
    let mut totals: BTreeMap<usize, Total> = BTreeMap::new();
    let (mut stems, mut last_rarity) = (Vec::new(), 0);
    for (number, term) in terms.iter().enumerate() {
        let matches =
            matches(index, term, number + 1 == terms.len() && !text.ends_with(['"', '“', '”']));
        // A rare completion must not outrank the word that was typed.
        let commonest = matches.iter().map(|(word, _)| index.postings.count(word.stem)).max();
        let rarity = rarity(index.documents.len(), commonest.unwrap_or_default());
        for (document, (score, mut positions)) in best_matches(index, &matches) {
            let total = totals.entry(document).or_default();
            let before = if total.last.0 == number { total.last.1.as_slice() } else { &[] };
            let follows = |position: &usize, step| {
                position.checked_sub(step).is_some_and(|at| before.binary_search(&at).is_ok())
            };
            // The pieces of one name share its position.
            let together = positions
                .iter()
                .filter(|position| follows(position, 1) || follows(position, 0))
                .count();
            positions.retain(|position| !term.continues_phrase || follows(position, 1));
            total.score += score * rarity
                + TOGETHER[together.min(TOGETHER.len() - 1)] * rarity.min(last_rarity);
            total.count += usize::from(term.is_needed);
            total.quoted += usize::from(term.is_quoted && !positions.is_empty());
            total.last = (number + 1, positions);
        }
        stems.push(matches.iter().map(|(word, _)| word.stem).collect());
        last_rarity = rarity;
    }
    let quoted = terms.iter().filter(|term| term.is_quoted).count();
    totals.retain(|_, total| total.quoted == quoted);
    // All words must match. If no document has them all, a long query may do without a third.
    let all = terms.iter().filter(|term| term.is_needed).count();
    let has_all = totals.values().any(|total| total.count == all);
    let is_spaced = !terms.iter().any(|term| term.word.starts_with(words::is_unspaced));
    let needed = all - if has_all || !is_spaced { 0 } else { all / 3 };
    let mut ranked: Vec<_> =
        totals.into_iter().filter(|(_, total)| total.count >= needed).collect();
    ranked.sort_by_key(|(document, total)| (Reverse(total.score), *document));
    let mut documents: Vec<_> = ranked.into_iter().map(|(document, _)| document).collect();
    sink_superseded(&mut documents, |document| index.successors.get(&document).copied());
    Found { documents, index, stems }
}

/// For each document that holds one of `matches`: the best weighted score, and all their positions.
fn best_matches(
    index: &SearchIndex,
    matches: &[(&Word, u64)],
) -> BTreeMap<usize, (u64, Vec<usize>)> {
    let mut best = BTreeMap::<_, (u64, Vec<usize>)>::new();
    for (word, weight) in matches {
        for Posting { document, score, positions } in index.postings.read(word.stem) {
            let best = best.entry(document).or_default();
            best.0 = best.0.max(u64::from(score) * weight);
            best.1.extend(positions);
            best.1.sort_unstable();
            best.1.dedup();
        }
    }
    best
}

/// BM25's inverse document frequency, in hundredths.
fn rarity(documents: usize, holding: usize) -> u64 {
    let ratio = (documents - holding) as f64 + 0.5;
    ((1.0 + ratio / (holding as f64 + 0.5)).ln() * 100.0).round() as u64 + 1
}

/// The indexed words that `term` may mean, each with its weight. `is_unfinished` says that more of it
/// may yet be typed.
fn matches<'a>(index: &'a SearchIndex, term: &Term, is_unfinished: bool) -> Vec<(&'a Word, u64)> {
    let word = &*term.word;
    let typed = exact(index, word).map(|word| (word, EXACT));
    let inflected = || {
        base_forms(word).iter().find_map(|form| exact(index, form)).map(|word| (word, INFLECTED))
    };
    let mut found: Vec<_> = typed.or_else(inflected).into_iter().collect();
    let length = word.chars().count();
    let is_lone_character = length == 1 && word.starts_with(words::is_unspaced);
    // `1.12` means `1.12.3` too.
    let may_go_on = !term.is_quoted && (found.is_empty() || word.contains('.'));
    if is_lone_character || may_go_on || is_unfinished && length > 1 {
        let weight =
            if typed.is_some() && !is_lone_character { COMPLETED_BESIDE_EXACT } else { COMPLETED };
        found.extend(completions(index, word).into_iter().map(|word| (word, weight)));
    }
    if found.is_empty()
        && !term.is_quoted
        && !word.contains('.')
        && length > *SPELLING_LENGTHS.start()
    {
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
        .layout
        .shards
        .partition_point(|shard| index.words[shard.start].text.as_str() <= prefix)
        .saturating_sub(1);
    let words = index
        .layout
        .shards
        .iter()
        .skip(shard)
        .take(2)
        .flat_map(|shard| &index.words[shard.clone()]);
    let mut found: Vec<_> =
        words.filter(|word| word.text.starts_with(prefix) && word.text != prefix).collect();
    found.sort_by_key(|word| Reverse(index.postings.count(word.stem)));
    found.truncate(MAX_COMPLETIONS);
    found
}

/// The words of `length` letters, commonest first.
pub(super) fn spelling_list(index: &SearchIndex, length: usize) -> Vec<&str> {
    let fits = |word: &&Word| {
        word.text.chars().count() == length && !word.text.contains(|c: char| c.is_ascii_digit())
    };
    let mut words: Vec<_> = index.words.iter().filter(fits).collect();
    words.sort_by_key(|word| Reverse(index.postings.count(word.stem)));
    words.into_iter().map(|word| word.text.as_str()).collect()
}
