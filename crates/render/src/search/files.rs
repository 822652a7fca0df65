//! Writes the index as the files that the browser fetches.
//!
//! - `index.json`, the manifest: the first word of each shard, the stop words, the interface
//!   strings, and the sizes of everything else.
//! - `words-N.bin`: for each word in order, its text, the number of documents that hold its stem,
//!   and then the postings. If an earlier word has the same stem, that word stands in their place.
//!   Text and postings each follow their length in bytes, and a zero or one says which it is.
//!   Last come the other words of the shard's stems that sort into later shards, each with a space
//!   before it. The browser needs them to tell which words of a page match.
//! - `titles-N.json`: the link and title of each document. A topic also has its page's title, its
//!   successor, and its status, date and decision.
//! - `spelling-N.txt`: the words of N letters, commonest first, fetched only to correct a typo.
//! - `filters.json`: the documents in each section, tag and status, fetched only to filter.
//!
//! Users may have ejected the scripts of an earlier release, so these formats can only be added to.

use std::borrow::Cow;
use std::ops::Range;

use rayon::prelude::*;
use serde::Serialize;
use serde_json::json;
use talkwiki_parser::talk::Status;
use xxhash_rust::xxh3::xxh3_64;

use super::document::{Document, Kind};
use super::filter::Facets;
use super::inverted_index::{InvertedIndex, SPELLING_LENGTHS};
use super::varint;
use crate::addresses::{SEARCH_FOLDER, SEARCH_MANIFEST};
use crate::index::Index;
use crate::text::shorten;

/// With the other files, this keeps the index under 300 files at any size.
const MAX_TITLE_SHARDS: usize = 62;
const MIN_TITLES_IN_SHARD: usize = 32;
/// About a line of the results.
const DECISION_BYTES: usize = 120;

/// The interface strings that the scripts show. They are here, and not in the search form, because
/// every page has that form.
const STRINGS: [&str; 7] =
    ["any", "search_filters", "search_missing", "search_tag", "section", "status", "superseded"];

/// The path and contents of each file.
pub(super) struct Files(Vec<(String, Contents)>);

enum Contents {
    /// A word shard, as the positions of its own words and of the other words of its stems. It is
    /// written on demand, since together they are large.
    Words {
        own: Range<usize>,
        later: Vec<usize>,
    },
    Ready(Vec<u8>),
}

impl Files {
    pub(super) fn new(index: &Index, inverted: &InvertedIndex) -> Self {
        let documents = &inverted.documents;
        let mut files = Self(Vec::new());
        for (number, (own, later)) in
            inverted.shards.iter().cloned().zip(later_words(inverted)).enumerate()
        {
            files.add(&format!("words-{number}.bin"), Contents::Words { own, later });
        }
        let titles_in_shard = documents.len().div_ceil(MAX_TITLE_SHARDS).max(MIN_TITLES_IN_SHARD);
        let titles = documents.par_chunks(titles_in_shard).map(|shard| title_shard(index, shard));
        for (number, bytes) in Vec::from_par_iter(titles).into_iter().enumerate() {
            files.add(&format!("titles-{number}.json"), Contents::Ready(bytes));
        }
        let spellings = SPELLING_LENGTHS.into_par_iter().map(|length| {
            let words = inverted.spellings(length).into_iter().map(|word| &*word.text);
            (length, Vec::from_iter(words).join("\n"))
        });
        let mut spelling_lengths = Vec::new();
        for (length, list) in Vec::from_par_iter(spellings.filter(|(_, list)| !list.is_empty())) {
            spelling_lengths.push(length);
            files.add(&format!("spelling-{length}.txt"), Contents::Ready(list.into_bytes()));
        }
        files.add("filters.json", Contents::Ready(to_json(&Facets::new(index, documents))));

        let hash_of = |position| xxh3_64(&files.contents(inverted, position)).to_le_bytes();
        let hashes = Vec::from_par_iter((0..files.0.len()).into_par_iter().map(hash_of));
        let end_of = |kind| documents.partition_point(|document| document.kind <= kind);
        let first_words = inverted.shards.iter().map(|shard| &inverted.words[shard.start].text);
        let statuses = Status::ALL.map(|status| format!("status_{}", status.name()));
        let keys = STRINGS.into_iter().chain(statuses.iter().map(String::as_str));
        let strings = keys.map(|key| (key.to_owned(), index.theme.string(key).into()));
        let of_records = documents.iter().filter_map(|document| index.record_status(document.page));
        let strings = strings.chain(of_records.map(|status| {
            let label = index.theme.string(&format!("record_{}", status.name()));
            (format!("status_{}", status.name()), label.into())
        }));
        let manifest = json!({
            "version": format!("{:08x}", xxh3_64(hashes.as_flattened()) >> 32),
            "documents": documents.len(),
            "articles": end_of(Kind::Article),
            "kindEnds": Kind::ALL.map(end_of),
            "successors": inverted.successors,
            "titlesInShard": titles_in_shard,
            "spellings": spelling_lengths,
            "firstWords": Vec::from_iter(first_words),
            "stopWords": inverted.stop_words,
            "strings": serde_json::Map::from_iter(strings),
        });
        files.0.push((SEARCH_MANIFEST.to_owned(), Contents::Ready(to_json(&manifest))));
        files
    }

    pub(super) fn paths(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|(path, _)| path.as_str())
    }

    pub(super) fn contents(&self, inverted: &InvertedIndex, position: usize) -> Cow<'_, [u8]> {
        match &self.0[position].1 {
            Contents::Words { own, later } => word_shard(inverted, own.clone(), later).into(),
            Contents::Ready(bytes) => bytes.into(),
        }
    }

    fn add(&mut self, name: &str, contents: Contents) {
        self.0.push((format!("{SEARCH_FOLDER}{name}"), contents));
    }
}

/// A document in a title shard, as an array.
#[derive(Serialize)]
#[serde(untagged)]
enum TitleRow<'a> {
    /// The link, the title, and a `null` where a topic has its page's title.
    Article(String, &'a str, ()),
    /// The link, the subject, the page's title, the successor's title and link, the status, the
    /// date and the decision. A decision record has the same, with `null` for the page's title.
    WithStatus(
        String,
        &'a str,
        Option<&'a str>,
        Option<(String, Option<String>)>,
        &'a str,
        Option<String>,
        Option<String>,
    ),
}

fn title_shard(index: &Index, documents: &[Document]) -> Vec<u8> {
    let rows = documents.iter().map(|document| match document.status_name(index) {
        None => TitleRow::Article(document.url(index), document.title(index), ()),
        Some(status) => TitleRow::WithStatus(
            document.url(index),
            document.title(index),
            document.topic.map(|_| index.pages[document.page].title()),
            document.successors(index).pop().map(|successor| (successor.title, successor.url)),
            status,
            document.date(index).map(|time| index.theme.strings().date(time)),
            document.decision(index).map(|decision| shorten(&decision, DECISION_BYTES)),
        ),
    });
    to_json(&Vec::from_iter(rows))
}

/// For each shard, the words of its stems that are in later shards.
fn later_words(inverted: &InvertedIndex) -> Vec<Vec<usize>> {
    let mut later = vec![Vec::new(); inverted.shards.len()];
    for shard in &inverted.shards {
        for position in shard.clone() {
            let first = inverted.first_words[inverted.words[position].stem];
            if first < shard.start {
                later[inverted.shards.partition_point(|earlier| earlier.end <= first)]
                    .push(position);
            }
        }
    }
    later
}

fn word_shard(inverted: &InvertedIndex, own: Range<usize>, later: &[usize]) -> Vec<u8> {
    let mut bytes = Vec::new();
    for position in own.clone().chain(later.iter().copied()) {
        let word = &inverted.words[position];
        let first = inverted.first_words[word.stem];
        if own.contains(&position) {
            push_with_length(&mut bytes, word.text.as_bytes());
        } else {
            push_with_length(&mut bytes, format!(" {}", word.text).as_bytes());
        }
        let postings = &inverted.postings[word.stem];
        varint::push(&mut bytes, postings.count());
        bytes.push(u8::from(first == position));
        if first == position {
            varint::push(&mut bytes, postings.byte_count());
            postings.write_to(&mut bytes);
        } else {
            push_with_length(&mut bytes, inverted.words[first].text.as_bytes());
        }
    }
    bytes
}

fn push_with_length(out: &mut Vec<u8>, bytes: &[u8]) {
    varint::push(out, bytes.len());
    out.extend_from_slice(bytes);
}

fn to_json(value: &impl Serialize) -> Vec<u8> {
    // Only a map with keys that JSON cannot hold could fail.
    serde_json::to_vec(value).unwrap_or_default()
}
