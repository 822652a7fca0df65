//! Orders the documents that match a query. The theme's `search-engine.js` does the same, with the
//! same arithmetic in the same order.
//!
//! 1. A document is a result if it has any term that carries weight, and every quoted phrase.
//! 2. Its score is BM25, plus a bonus for the terms in its title, headings and path.
//! 3. The best results gain by how close together their terms stand.
//! 4. For a few keywords, the results that have them all come first.
//! 5. A standing decision rises above an open repeat of it, and a superseded topic sinks below its
//!    successor.
//!
//! A search by meaning, which the browser lacks, also takes the nearest documents as results. In
//! place of step 4, it adds each result's nearness to its score.

use std::collections::BTreeSet;

use super::document::Kind;
use super::inverted_index::InvertedIndex;
use super::matching::{MAX_KEYWORDS, Match, MatchedTerm};
use super::meaning::{BEYOND_CHANCE, Nearness};
use super::query::{Role, Shape};
use super::window::{self, Occurrence};
use crate::index::topics::sink_superseded;

/// How many of the best results have their terms' positions compared, which is the slow part.
const RERANKED: usize = 200;
/// How much the name scores count against the text scores.
const NAME_BONUS: f64 = 1.3;
/// What the terms of a query add by all standing within one window.
const WINDOW_BONUS: f64 = 1.5;
/// What two terms add by standing as close as in the query: two that carry weight, and one of those
/// with a stop word.
const PAIR_BONUS: f64 = 0.6;
const STOP_PAIR_BONUS: f64 = 0.4;
/// Multiplies a pair's bonus, by how often the pair occurs.
const PAIR_REPEATS: [f64; 5] = [0.0, 1.0, 1.5, 1.75, 1.875];
/// Terms further apart in the query than this many words are still looked for within it.
const MAX_PAIR_DISTANCE: usize = 4;

/// An open topic counts as a repeat of a decision that has these shares of its coverage and score.
const REPEAT_COVERAGE: f64 = 0.6;
const REPEAT_SCORE: f64 = 0.25;
/// How many of the best results are checked for being repeats.
const CHECKED_FOR_REPEATS: usize = 50;

/// How many documents can be results by their meaning alone.
const MAX_NEAREST: usize = 20;
/// The least nearness of such a result, if the wiki has any word of the query.
const MIN_NEARNESS: f64 = 0.2;
/// What a score by words adds to a nearness, for each unit of the query's weight.
const WORDS_BESIDE_MEANING: f64 = 0.1;

struct Ranked {
    id: usize,
    kind: Kind,
    /// Whether the query is a few keywords, and the document has them all.
    is_complete: bool,
    /// The share of the query that the document has: of its weight, or of its words if that is more.
    /// A word that only one wording of a question has is rare, and would outweigh the rest.
    coverage: f64,
    score: f64,
}

/// The ids of the results that `is_admitted`, best first.
pub(super) fn rank(
    inverted: &InvertedIndex,
    terms: &[MatchedTerm],
    nearness: &Nearness<'_>,
    is_admitted: impl Fn(usize) -> bool,
) -> Vec<usize> {
    let scorer = Scorer::new(terms);
    let ids = candidates(terms, nearness, is_admitted).into_iter();
    let mut ranked = Vec::from_iter(ids.map(|id| scorer.score(id, inverted.documents[id].kind)));
    sort(&mut ranked);
    for result in ranked.iter_mut().take(RERANKED).filter(|result| result.coverage > 0.0) {
        result.score += scorer.proximity(result.id) * share_of(result.kind);
    }
    add_nearness(&mut ranked, terms, nearness);
    sort(&mut ranked);
    lift_decisions(&mut ranked);
    let mut ids = Vec::from_iter(ranked.iter().map(|result| result.id));
    sink_superseded(&mut ids, |id| inverted.successors.get(&id).copied());
    ids
}

fn candidates(
    terms: &[MatchedTerm],
    nearness: &Nearness<'_>,
    is_admitted: impl Fn(usize) -> bool,
) -> BTreeSet<usize> {
    let content = || terms.iter().filter(|found| found.term.role == Role::Content);
    let has_words = content().any(|found| !found.matches.is_empty());
    let weighted = terms.iter().filter(|found| has_words && found.term.role != Role::Stop);
    let mut all = BTreeSet::from_iter(weighted.flat_map(|found| found.matches.keys().copied()));

    let least = if has_words { MIN_NEARNESS } else { BEYOND_CHANCE };
    let mut near =
        Vec::from_iter(nearness.known().filter(|&(id, own)| own >= least && is_admitted(id)));
    near.sort_by(|(_, one), (_, other)| other.total_cmp(one));
    all.extend(near.into_iter().take(MAX_NEAREST).map(|(id, _)| id).filter(|_| !terms.is_empty()));

    let (phrases, others): (Vec<_>, Vec<_>) =
        content().partition(|found| found.term.shape == Shape::Phrase);
    let has_phrases = |id: &usize| phrases.iter().all(|phrase| phrase.matches.contains_key(id));
    // A pasted error message quotes names of its own, which no page need have.
    let are_phrases_optional = others.len() >= MAX_KEYWORDS && !all.iter().any(has_phrases);
    all.retain(|id| (are_phrases_optional || has_phrases(id)) && is_admitted(*id));
    all
}

/// Joins the scores by words with the nearness in meaning, if any is known.
fn add_nearness(ranked: &mut [Ranked], terms: &[MatchedTerm], nearness: &Nearness<'_>) {
    let known = Vec::from_iter(ranked.iter().filter_map(|result| nearness.of(result.id)));
    if known.is_empty() {
        return;
    }
    // A document that has not been embedded yet neither gains nor loses by that.
    let average = known.iter().sum::<f64>() / known.len() as f64;
    let query_weight: f64 = terms.iter().map(|found| found.weight).sum();
    for result in ranked {
        let own = nearness.of(result.id).unwrap_or(average);
        result.score = own + WORDS_BESIDE_MEANING * result.score / query_weight;
        result.coverage += own;
        result.is_complete = false;
    }
}

struct Scorer<'a> {
    terms: &'a [MatchedTerm],
    /// The terms that carry weight, and that some document has.
    weighted: Vec<&'a MatchedTerm>,
    /// Those of them that say what the query is about.
    content: Vec<&'a MatchedTerm>,
    total_weight: f64,
}

impl<'a> Scorer<'a> {
    fn new(terms: &'a [MatchedTerm]) -> Self {
        let weighted = Vec::from_iter(
            terms.iter().filter(|found| found.weight > 0.0 && !found.matches.is_empty()),
        );
        let content =
            weighted.iter().copied().filter(|found| found.term.role == Role::Content).collect();
        let total_weight = weighted.iter().map(|found| found.weight).sum();
        Self { terms, weighted, content, total_weight }
    }

    fn score(&self, id: usize, kind: Kind) -> Ranked {
        let (mut text, mut names, mut covered, mut named) = (0.0, 0.0, 0.0, 0.0);
        for term in &self.weighted {
            let Some(found) = term.matches.get(&id) else { continue };
            let weight = term.weight * found.quality;
            text += weight * found.score.text;
            names += weight * found.score.name;
            covered += weight;
            if found.score.name > 0.0 {
                named += weight;
            }
        }
        if covered == 0.0 {
            return Ranked { id, kind, is_complete: false, coverage: 0.0, score: 0.0 };
        }
        // Names count in full for one keyword, and little for one word of a long question.
        let name_share = (named / self.total_weight / self.content.len() as f64).sqrt();
        let held = self.content.iter().filter(|term| term.matches.contains_key(&id)).count();
        let coverage = (covered / self.total_weight).max(held as f64 / self.content.len() as f64);
        Ranked {
            id,
            kind,
            is_complete: held == self.content.len() && self.content.len() <= MAX_KEYWORDS,
            coverage,
            score: (text + NAME_BONUS * names * name_share) * share_of(kind),
        }
    }

    fn proximity(&self, id: usize) -> f64 {
        let mut weights = Vec::new();
        let mut occurrences = Vec::new();
        for term in &self.weighted {
            let Some(found) = term.matches.get(&id) else { continue };
            occurrences.extend(
                found
                    .positions
                    .iter()
                    .map(|&position| Occurrence { position, term: weights.len() }),
            );
            weights.push(term.weight * found.quality);
        }
        occurrences.sort_unstable();
        let (window, _) = window::heaviest(&occurrences, &weights);
        let mut bonus = WINDOW_BONUS * window * window / self.total_weight;

        for pair in self.weighted.windows(2) {
            bonus +=
                PAIR_BONUS * pair[0].weight.min(pair[1].weight) * together(pair[0], pair[1], id);
        }
        for pair in self.terms.windows(2) {
            if (pair[0].term.role == Role::Stop) != (pair[1].term.role == Role::Stop) {
                bonus += STOP_PAIR_BONUS
                    * pair[0].weight.max(pair[1].weight)
                    * together(&pair[0], &pair[1], id);
            }
        }
        bonus
    }
}

/// How much it counts that, in a document, `second` follows `first` as closely as in the query.
fn together(first: &MatchedTerm, second: &MatchedTerm, id: usize) -> f64 {
    let (Some(before), Some(Match { positions, quality, .. })) =
        (first.matches.get(&id), second.matches.get(&id))
    else {
        return 0.0;
    };
    let distance = (second.term.position - first.term.position).clamp(1, MAX_PAIR_DISTANCE);
    let count =
        positions.iter().filter(|&&position| before.precedes(position, 0, distance)).count();
    PAIR_REPEATS[count.min(PAIR_REPEATS.len() - 1)] * quality.min(before.quality)
}

/// Of two equal matches, an article comes before a decision, and a decision before other topics.
fn share_of(kind: Kind) -> f64 {
    match kind {
        Kind::Article => 1.0,
        Kind::Decision => 0.9,
        Kind::Open | Kind::Closed => 0.8,
        Kind::Superseded => 0.5,
    }
}

fn sort(ranked: &mut [Ranked]) {
    ranked.sort_by(|one, other| {
        (other.is_complete.cmp(&one.is_complete))
            .then(other.score.total_cmp(&one.score))
            .then(one.id.cmp(&other.id))
    });
}

/// Moves the best decision that matches about as well as an open topic to just above that topic.
fn lift_decisions(ranked: &mut [Ranked]) {
    for rank in 0..ranked.len().min(CHECKED_FOR_REPEATS) {
        let open = &ranked[rank];
        if open.kind != Kind::Open {
            continue;
        }
        let decision = ranked.iter().position(|other| {
            other.kind == Kind::Decision
                && other.coverage >= open.coverage * REPEAT_COVERAGE
                && other.score >= open.score * REPEAT_SCORE
        });
        if let Some(decision) = decision.filter(|&decision| decision > rank) {
            ranked[rank..=decision].rotate_right(1);
        }
    }
}
