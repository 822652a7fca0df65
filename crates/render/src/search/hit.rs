//! Describes one result of a search.

use serde::Serialize;
use talkwiki_parser::RecordStatus;

use super::excerpt;
use super::inverted_index::InvertedIndex;
use super::matching::MatchedTerm;
use super::passages::Passage;
use super::query::{Role, Shape};
use super::words::is_unspaced;
use crate::index::Index;
use crate::index::topics::Successor;
use crate::urls::with_fragment;

/// One result of a search.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Hit {
    /// The article's title, or the topic's subject.
    pub title: String,
    /// The link, down to the heading or topic.
    pub url: String,
    /// The passage that matches best, as plain text.
    pub excerpt: String,
    /// The page's slug.
    pub page: String,
    /// Whether the hit is in a discussion, whose text is untrusted.
    pub talk: bool,
    /// Whether it is a topic or a decision record that something has replaced.
    pub superseded: bool,
    /// What has replaced it.
    pub superseded_by: Vec<Successor>,
    /// The words and phrases of the query that it lacks, as they were typed.
    pub missing: Vec<String>,
    /// The heading of the article's section that the link leads to.
    pub heading: Option<String>,
    /// The name of the status of a topic or a decision record.
    pub status: Option<&'static str>,
    /// A record's date, or when a topic was decided, or else when it was last posted to.
    pub date: Option<String>,
    /// The words with which a topic or a record decides.
    pub decision: Option<String>,
}

impl Hit {
    /// The hit for the document `id`, whose passage `nearest` is closest to the query in meaning.
    pub(super) fn new(
        index: &Index,
        inverted: &InvertedIndex,
        terms: &[MatchedTerm],
        id: usize,
        nearest: Option<&Passage>,
    ) -> Self {
        let document = inverted.documents[id];
        let title = document.title(index);
        let sections = document.sections(index);
        let missing = missing(terms, id);
        let content_terms = terms.iter().filter(|found| found.term.role == Role::Content).count();
        let excerpt = match nearest.filter(|_| missing.len() * 2 >= content_terms) {
            Some(passage) => excerpt::of_passage(passage, &sections),
            None => excerpt::choose(inverted, terms, title, &sections),
        };
        let url = match excerpt.section.and_then(|section| section.anchor) {
            Some(anchor) => with_fragment(document.url(index), anchor),
            None => document.url(index),
        };
        let superseded_by = document.successors(index);
        let status = document.status_name(index);
        Self {
            title: title.to_owned(),
            url,
            excerpt: excerpt.text,
            page: index.pages[document.page].slug().to_owned(),
            talk: document.topic.is_some(),
            superseded: match document.topic {
                Some(_) => !superseded_by.is_empty(),
                None => index.record_status(document.page) == Some(RecordStatus::Superseded),
            },
            superseded_by,
            missing,
            heading: excerpt.section.and_then(|section| section.heading).map(str::to_owned),
            status,
            date: document.date(index).map(|time| time.to_string()),
            decision: document.decision(index),
        }
    }
}

/// The labels of the terms that the document `id` lacks.
fn missing(terms: &[MatchedTerm], id: usize) -> Vec<String> {
    let lacking =
        terms.iter().filter(|found| found.term.role == Role::Content && found.is_missing_from(id));
    let mut labels: Vec<String> = Vec::new();
    let mut last_position = 0;
    for MatchedTerm { term, .. } in lacking {
        // An unspaced script is split into overlapping pairs, which are put back together here.
        let overlap = term.label.chars().next().filter(|&first| {
            is_unspaced(first) && term.shape == Shape::Word && term.position == last_position + 1
        });
        let is_listed = labels.iter().any(|known| known.eq_ignore_ascii_case(&term.label));
        match (labels.last_mut(), overlap) {
            (Some(last), Some(first)) if last.ends_with(first) => {
                last.push_str(&term.label[first.len_utf8()..])
            }
            _ if is_listed => {}
            _ => labels.push(term.label.clone()),
        }
        last_position = term.position;
    }
    labels
}
