//! Finds the documents that hold each term of a query. The theme's `search-matching.js` does the
//! same.

use std::collections::BTreeMap;

use super::inverted_index::InvertedIndex;
use super::query::{self, Role, Shape, Term};
use super::score::Score;
use super::variants::{self, CORRECTED, EXACT, JOINED, Variant};
use super::words::MAX_LENGTH;

/// A query with more words than this is taken for a question.
pub(super) const MAX_KEYWORDS: usize = 3;
/// The shortest word that is taken for a typo if the wiki lacks it. In a question it is longer, as
/// most short words that a wiki lacks are meant as typed.
const MIN_TYPO_IN_KEYWORDS: usize = 4;
const MIN_TYPO_IN_QUESTION: usize = 6;
/// The share of its weight that a weak word keeps.
const WEAK_SHARE: f64 = 0.3;
/// A long question repeats what it is about, so a term counts up to this many times.
const MAX_REPEATS: usize = 3;

/// A term, and the documents that hold it.
pub(super) struct MatchedTerm {
    pub term: Term,
    /// By document id.
    pub matches: Matches,
    /// The inverse document frequency: large for a rare term. A stop word's is zero.
    pub weight: f64,
    /// For each word to look for in an excerpt, the stems that it matched.
    pub stems: Vec<Vec<usize>>,
}

pub(super) type Matches = BTreeMap<usize, Match>;

/// What one document has of one term.
#[derive(Clone, Default)]
pub(super) struct Match {
    pub score: Score,
    /// 1 for the term as it was typed, and less for a guess at it.
    pub quality: f64,
    /// Counted in words, in order. For a phrase, these are of its last word.
    pub positions: Vec<usize>,
}

/// The terms of the query `text`, in order. A term that is repeated is listed once, and weighs
/// more.
pub(super) fn find(inverted: &InvertedIndex, text: &str, may_have_typos: bool) -> Vec<MatchedTerm> {
    let terms = query::parse(text, &inverted.stop_words);
    let is_question = terms.len() > MAX_KEYWORDS;
    let min_typo = if is_question { MIN_TYPO_IN_QUESTION } else { MIN_TYPO_IN_KEYWORDS };
    let finder = Finder { inverted, min_typo: if may_have_typos { min_typo } else { usize::MAX } };
    let mut found = Vec::new();
    for (number, term) in terms.iter().enumerate() {
        let previous = terms[..number].last();
        let next = terms.get(number + 1);
        let is_repeat = |other: &Term| {
            (other.role, other.shape, &other.words) == (term.role, term.shape, &term.words)
        };
        let is_useful = match term.role {
            Role::Stop => [previous, next].iter().flatten().any(|other| other.role != Role::Stop),
            _ => !terms[..number].iter().any(is_repeat),
        };
        let matched = match term.shape {
            _ if !is_useful => continue,
            Shape::Word => vec![finder.word(term, previous, next)],
            Shape::Identifier => finder.identifier(term),
            Shape::Phrase => vec![finder.sequence(term, 1)],
        };
        let repeats = terms.iter().filter(|other| is_repeat(other)).count().min(MAX_REPEATS);
        for mut matched in matched {
            matched.weight *= repeats as f64;
            found.push(matched);
        }
    }
    found
}

struct Finder<'a> {
    inverted: &'a InvertedIndex,
    min_typo: usize,
}

impl Finder<'_> {
    /// A word also matches where it is joined to its neighbour, as `roll back` is in `rollback`.
    fn word(&self, term: &Term, previous: Option<&Term>, next: Option<&Term>) -> MatchedTerm {
        let word = &term.words[0];
        let exact = |word: &str| Vec::from_iter(self.inverted.word(word).map(|word| (word, EXACT)));
        let mut variants = if term.is_dotted { exact(&format!(".{word}")) } else { Vec::new() };
        if term.role != Role::Content {
            variants = exact(word);
        } else if variants.is_empty() {
            let previous = previous.filter(|previous| previous.role == Role::Content);
            let pairs = [previous.zip(Some(term)), Some(term).zip(next)];
            let joined = pairs.into_iter().flatten().filter_map(|(first, second)| {
                self.inverted.word(&(first.words.concat() + &second.words.concat()))
            });
            variants = variants::lenient(self.inverted, word, term.is_unfinished, self.min_typo);
            variants.extend(joined.map(|word| (word, JOINED)));
        }
        // The commonest variant sets the weight, so that a rare guess cannot outrank what was typed.
        let counts = variants.iter().map(|(word, _)| self.inverted.postings[word.stem].count());
        MatchedTerm {
            term: term.clone(),
            matches: self.matches(&variants),
            weight: self.weight(term, counts.max().unwrap_or(0)),
            stems: vec![stems(&variants)],
        }
    }

    /// An identifier matches as one word, and as its parts in a row. If no document has it either
    /// way, each part is a term.
    fn identifier(&self, term: &Term) -> Vec<MatchedTerm> {
        // The parts of a `camelCase` word share one position.
        let mut found = self.sequence(term, 0);
        let joined = String::from_iter(term.words.concat().chars().take(MAX_LENGTH));
        let variants = if found.matches.is_empty() {
            found.stems.clear();
            variants::lenient(self.inverted, &joined, term.is_unfinished, self.min_typo)
        } else {
            variants::strict(self.inverted, &joined, false)
        };
        found.matches.extend(self.matches(&variants));
        if found.matches.is_empty() {
            let parts = term.parts(&self.inverted.stop_words);
            // Short parts, such as `user`, are meant as typed, like the words of a question.
            let finder = Self { min_typo: self.min_typo.max(MIN_TYPO_IN_QUESTION), ..*self };
            return parts.map(|part| finder.word(&part, None, None)).collect();
        }
        found.weight = self.weight(term, found.matches.len());
        found.stems.push(stems(&variants));
        vec![found]
    }

    /// Where each word of `term` follows the last by one position, or by as few as `min_step`.
    fn sequence(&self, term: &Term, min_step: usize) -> MatchedTerm {
        let mut matches = Matches::new();
        let mut all_stems = Vec::new();
        for (number, word) in term.words.iter().enumerate() {
            let is_unfinished = term.is_unfinished && number + 1 == term.words.len();
            let variants = variants::strict(self.inverted, word, is_unfinished);
            all_stems.push(stems(&variants));
            let before = std::mem::replace(&mut matches, self.matches(&variants));
            if number == 0 {
                continue;
            }
            matches.retain(|id, found| {
                let Some(before) = before.get(id) else { return false };
                found.positions.retain(|&position| before.precedes(position, min_step, 1));
                found.score.text = found.score.text.min(before.score.text);
                found.score.name = found.score.name.min(before.score.name);
                found.quality = found.quality.min(before.quality);
                !found.positions.is_empty()
            });
        }
        MatchedTerm {
            term: term.clone(),
            weight: self.weight(term, matches.len()),
            matches,
            stems: all_stems,
        }
    }

    /// For each document that holds one of `variants`: the best of them, and the positions of all.
    fn matches(&self, variants: &[Variant<'_>]) -> Matches {
        let mut matches = Matches::new();
        for &(word, quality) in variants {
            for posting in self.inverted.postings[word.stem].read() {
                let found = matches.entry(posting.document).or_default();
                let score = Score::unpack(posting.score);
                if score.total() * quality > found.score.total() * found.quality {
                    found.score = score;
                    found.quality = quality;
                }
                found.positions.extend(posting.positions);
                found.positions.sort_unstable();
                found.positions.dedup();
            }
        }
        matches
    }

    /// BM25's inverse document frequency, for a term that `count` documents hold. It is rounded,
    /// because a browser's logarithm may differ in its last digit.
    fn weight(&self, term: &Term, count: usize) -> f64 {
        let odds = ((self.inverted.documents.len() - count) as f64 + 0.5) / (count as f64 + 0.5);
        let idf = ((1.0 + odds).ln() * 100.0).round() + 1.0;
        match term.role {
            Role::Content => idf,
            Role::Weak => (idf * WEAK_SHARE).ceil(),
            Role::Stop => 0.0,
        }
    }
}

impl MatchedTerm {
    /// Whether the document `id` lacks the term, or has only a word that it may be a typo of.
    pub(super) fn is_missing_from(&self, id: usize) -> bool {
        self.matches.get(&id).is_none_or(|found| found.quality == CORRECTED)
    }
}

impl Match {
    /// Whether one of the positions is from `min_step` to `max_step` words before `position`.
    pub(super) fn precedes(&self, position: usize, min_step: usize, max_step: usize) -> bool {
        let first = self.positions.partition_point(|&own| own + max_step < position);
        self.positions.get(first).is_some_and(|&own| own + min_step <= position)
    }
}

fn stems(variants: &[Variant<'_>]) -> Vec<usize> {
    variants.iter().map(|(word, _)| word.stem).collect()
}
