//! Finds the topics and decision records that a new topic's subject resembles.
//!
//! A search ranks whatever has one of the words. This keeps only the results that share much of the
//! subject, since a wrong "already discussed" teaches writers to ignore the right ones.

use super::inverted_index::InvertedIndex;
use super::matching::{self, MatchedTerm};
use super::meaning::Nearness;
use super::query::Role;
use super::ranking;
use super::variants::RELATED;
use crate::digest::{Item, Subject};
use crate::index::Index;
use crate::index::decisions::Decision;

const MAX_RESULTS: usize = 3;
/// In a search by meaning, a subject that is this near to another says the same in other words.
const MIN_SIMILARITY: f32 = 0.55;

/// The closest matches for `subject`, best first.
pub(super) fn find(
    index: &Index,
    inverted: &InvertedIndex,
    subject: &str,
    nearness: &Nearness<'_>,
) -> Vec<Item> {
    // Quotation marks would make a phrase that every result must have.
    let terms = matching::find(inverted, &subject.replace(['"', '“', '”'], " "), true);
    let content = Vec::from_iter(terms.iter().filter(|found| found.term.role == Role::Content));
    let describe = |id: usize| {
        let document = inverted.documents[id];
        let Some(topic) = document.topic else {
            return index
                .record_status(document.page)
                .map(|_| Subject::Decision(Decision::Record(document.page)));
        };
        let decision = Decision::Topic(topic);
        Some(if decision.stands(index) {
            Subject::Decision(decision)
        } else {
            Subject::Post(topic, 0)
        })
    };
    let is_alike = |id| {
        resembles(&content, id) || nearness.of_subject(id).is_some_and(|own| own >= MIN_SIMILARITY)
    };
    let ranked =
        ranking::rank(inverted, &terms, nearness, |id| is_alike(id) && describe(id).is_some());
    ranked
        .into_iter()
        .take(MAX_RESULTS)
        .filter_map(describe)
        .map(|found| Item::new(index, found))
        .collect()
}

/// Whether the title of the document `id` has two of `terms` and a third of them, or has one while
/// the document has nearly all. Words are counted and not weighed, so that the answer does not depend
/// on how much of the wiki was read.
fn resembles(terms: &[&MatchedTerm], id: usize) -> bool {
    let matches = || {
        terms
            .iter()
            .filter_map(|term| term.matches.get(&id))
            .filter(|found| found.quality >= RELATED)
    };
    let in_title = matches().filter(|found| found.score.name > 0.0).count();
    in_title >= 2 && in_title * 3 >= terms.len()
        || in_title >= 1 && matches().count() * 4 >= terms.len() * 3
}
