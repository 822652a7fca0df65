//! Builds the inverted index.

use std::borrow::Cow;
use std::collections::BTreeMap;

use foldhash::HashMap;
use rayon::prelude::*;

use super::Document;
use super::postings::Postings;
use super::scoring::Part;
use super::shards::{self, Layout};
use crate::PageFile;
use crate::file::Place;
use crate::index::Index;
use crate::index::topics::TopicRef;

/// A word as it is spelled in some document.
pub(super) struct Word {
    pub text: String,
    /// Its number in the postings.
    pub stem: usize,
}

pub(crate) struct SearchIndex {
    /// Articles, then topics.
    pub(super) documents: Vec<Document>,
    /// For each topic that another has replaced, that other.
    pub(super) successors: BTreeMap<usize, usize>,
    /// Sorted.
    pub(super) words: Vec<Word>,
    pub(super) postings: Postings,
    pub(super) layout: Layout,
}

impl SearchIndex {
    pub(crate) fn new(wiki: &Index) -> Self {
        let pages = || {
            wiki.pages
                .iter()
                .enumerate()
                .filter(|(_, page)| page.is_listed() && is_searchable(&page.main))
        };
        let articles = pages()
            .filter(|(_, p)| p.article().is_some())
            .map(|(page, _)| Document { page, topic: None });
        let topics = pages().filter(|(_, page)| page.talk().is_some_and(is_searchable)).flat_map(
            |(page, p)| {
                (0..p.listed_topics().len()).map(move |t| Document { page, topic: Some(t) })
            },
        );
        let is_flagged = |found: &Document| {
            found.topic.is_some_and(|topic| {
                wiki.is_subject_flagged(
                    &wiki.pages[found.page],
                    &wiki.pages[found.page].topics()[topic],
                )
            })
        };
        let documents: Vec<_> = articles.chain(topics.filter(|topic| !is_flagged(topic))).collect();

        let lengths: Vec<_> = documents.iter().map(|&document| length(wiki, document)).collect();
        let total: usize = lengths.iter().sum();
        let average = (total / documents.len().max(1)).max(1) as f32;
        // Each thread has a dictionary of its own, so it gets one run of about equal bytes.
        let share = total / rayon::current_num_threads() + 1;
        let parts = shards::runs(lengths.iter().copied(), share).into_par_iter().map(|run| {
            let mut part = Part::new(&wiki.config.lang);
            run.for_each(|id| part.add(wiki, documents[id], lengths[id] as f32 / average));
            part
        });
        let (words, postings) = merge(&Vec::from_par_iter(parts));
        let id_of = |wanted: TopicRef| {
            let key = |found: &Document| found.topic.map(|topic| (found.page, topic));
            documents.binary_search_by_key(&Some((wanted.page, wanted.position)), key).ok()
        };
        let successors = documents
            .iter()
            .enumerate()
            .filter_map(|(id, found)| Some((id, id_of(found.as_topic()?.successor(wiki)?)?)))
            .collect();
        let mut index = Self { documents, successors, words, postings, layout: Layout::default() };
        index.layout = Layout::of(wiki, &index);
        index
    }

    pub(crate) fn paths(&self) -> impl Iterator<Item = &str> {
        self.layout.files.iter().map(|(path, _)| path.as_str())
    }

    /// The contents of the file at this position among the paths.
    pub(crate) fn file(&self, position: usize) -> Cow<'_, [u8]> {
        self.layout.write(self, &self.layout.files[position].1)
    }
}

/// `search: false`, also as Material for MkDocs and Just the Docs spell it.
fn is_searchable(file: &PageFile) -> bool {
    let field = |key: &str| {
        let found =
            file.front_matter().extra.iter().find(|(known, _)| known.eq_ignore_ascii_case(key));
        found.map_or(&serde_json::Value::Null, |(_, value)| value)
    };
    let is_no = |value: &serde_json::Value| *value == false || *value == "false" || *value == "no";
    !(is_no(field("search"))
        || field("search")["exclude"] == true
        || *field("search_exclude") == true)
}

fn length(wiki: &Index, document: Document) -> usize {
    let page = &wiki.pages[document.page];
    match document.topic {
        Some(topic) => {
            page.topics()[topic].posts.iter().map(|post| post.body.outline().text.len()).sum()
        }
        None => {
            page.main.prose(Place::Main).outline().text.len()
                + page.main.spoken_turns().map(|(_, text)| text.len()).sum::<usize>()
        }
    }
}

/// Joins the parts, which are in document order. Stems are numbered by their first word.
fn merge(parts: &[Part]) -> (Vec<Word>, Postings) {
    fn spellings(part: &Part) -> impl Iterator<Item = (&str, &str)> {
        part.words.iter().map(|(word, stem)| (&**word, &*part.stems[*stem as usize]))
    }
    let mut spellings = Vec::from_iter(parts.iter().flat_map(spellings));
    spellings.par_sort_unstable();
    spellings.dedup();
    let mut ids = HashMap::default();
    let words = spellings.into_iter().map(|(text, stem)| {
        let next = ids.len();
        Word { text: text.to_owned(), stem: *ids.entry(stem).or_insert(next) }
    });
    let words = words.collect();
    let stems = Vec::from_iter(
        parts.iter().map(|part| Vec::from_iter(part.stems.iter().map(|stem| ids[&**stem]))),
    );
    let documents = parts.iter().zip(&stems).flat_map(|(part, stems)| {
        part.documents.iter().map(move |entries| (&**entries, &stems[..]))
    });
    (words, Postings::of(ids.len(), &Vec::from_iter(documents)))
}
