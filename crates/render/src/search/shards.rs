//! The files that the browser fetches.
//!
//! - `index.json`: the first word of each shard, and the sizes of everything else.
//! - `words-N.bin`: for each word in order, its text, the number of documents that hold its stem,
//!   and then the postings. If an earlier word has the same stem, that word stands in their place.
//!   Text and postings each follow their length in bytes, and a zero or one says which it is.
//! - `titles-N.json`: the link, title and, for a topic, the page's title and its successor, of each
//!   document.
//! - `spelling-N.txt`: the words of N letters, commonest first, fetched only to mend a typo.

use std::borrow::Cow;
use std::ops::Range;

use rayon::prelude::*;
use serde_json::json;
use xxhash_rust::xxh3::xxh3_64;

use super::index::SearchIndex;
use super::{Document, query};
use crate::addresses::{SEARCH_FOLDER, SEARCH_MANIFEST};
use crate::index::Index;

/// With the spelling lists and the manifest, these keep the index under 300 files at any size.
const MAX_WORD_SHARDS: usize = 160;
const MAX_TITLE_SHARDS: usize = 110;
const MIN_SHARD_BYTES: usize = 24 << 10;
const MIN_TITLES_IN_SHARD: usize = 64;

/// How an index is cut into files. Each is written when it is asked for, as together they are large.
#[derive(Default)]
pub(super) struct Layout {
    /// The words that each shard holds.
    pub shards: Vec<Range<usize>>,
    /// For each stem, the first word that has it.
    first_words: Vec<usize>,
    titles_in_shard: usize,
    pub files: Vec<(String, File)>,
}

pub(super) enum File {
    Words(usize),
    Ready(Vec<u8>),
}

impl Layout {
    pub(super) fn of(wiki: &Index, index: &SearchIndex) -> Self {
        // Stems are numbered in the order of their first words.
        let mut first_words = Vec::new();
        let sizes: Vec<_> = (index.words.iter().enumerate())
            .map(|(position, word)| {
                let is_first = word.stem == first_words.len();
                first_words.extend(is_first.then_some(position));
                word.text.len()
                    + 8
                    + if is_first { index.postings.bytes(word.stem).len() } else { 0 }
            })
            .collect();
        let shard_bytes = (sizes.iter().sum::<usize>() / MAX_WORD_SHARDS + 1).max(MIN_SHARD_BYTES);
        let mut layout = Self {
            shards: runs(sizes.into_iter(), shard_bytes),
            first_words,
            titles_in_shard: index
                .documents
                .len()
                .div_ceil(MAX_TITLE_SHARDS)
                .max(MIN_TITLES_IN_SHARD),
            files: Vec::new(),
        };

        let name = |kind: &str, number: usize, extension: &str| {
            format!("{SEARCH_FOLDER}{kind}-{number}.{extension}")
        };
        layout.files.extend(
            (0..layout.shards.len())
                .map(|number| (name("words", number, "bin"), File::Words(number))),
        );
        let titles = index.documents.par_chunks(layout.titles_in_shard).enumerate();
        layout.files.par_extend(titles.map(|(number, documents)| {
            (name("titles", number, "json"), File::Ready(title_shard(wiki, documents)))
        }));
        let spellings: Vec<_> = (query::SPELLING_LENGTHS.into_par_iter())
            .map(|length| (length, query::spelling_list(index, length).join("\n")))
            .filter(|(_, list)| !list.is_empty())
            .collect();
        let lengths: Vec<_> = spellings.iter().map(|(length, _)| *length).collect();
        layout.files.extend(spellings.into_iter().map(|(length, list)| {
            (name("spelling", length, "txt"), File::Ready(list.into_bytes()))
        }));

        let hashes: Vec<_> = layout
            .files
            .par_iter()
            .map(|(_, file)| xxh3_64(&layout.write(index, file)).to_le_bytes())
            .collect();
        let manifest = json!({
            "version": format!("{:08x}", xxh3_64(hashes.as_flattened()) >> 32),
            "documents": index.documents.len(),
            "articles": index.documents.partition_point(|document| document.topic.is_none()),
            "successors": index.successors,
            "titlesInShard": layout.titles_in_shard,
            "spellings": lengths,
            "firstWords": layout.shards.iter().map(|shard| &index.words[shard.start].text).collect::<Vec<_>>(),
        });
        layout
            .files
            .push((SEARCH_MANIFEST.to_owned(), File::Ready(manifest.to_string().into_bytes())));
        layout
    }

    pub(super) fn write<'a>(&self, index: &SearchIndex, file: &'a File) -> Cow<'a, [u8]> {
        match file {
            File::Words(number) => {
                word_shard(index, self.shards[*number].clone(), &self.first_words).into()
            }
            File::Ready(bytes) => bytes.into(),
        }
    }
}

fn title_shard(wiki: &Index, documents: &[Document]) -> Vec<u8> {
    let titles = documents.iter().map(|found| {
        (
            found.url(wiki),
            found.title(wiki),
            found.topic.map(|_| wiki.pages[found.page].title()),
            found.successors(wiki).pop().map(|next| (next.title, next.url)),
        )
    });
    serde_json::to_vec(&Vec::from_iter(titles)).unwrap_or_default()
}

fn word_shard(index: &SearchIndex, words: Range<usize>, first_words: &[usize]) -> Vec<u8> {
    let mut bytes = Vec::new();
    for position in words {
        let word = &index.words[position];
        let (postings, first) = (index.postings.bytes(word.stem), first_words[word.stem]);
        push_bytes(&mut bytes, word.text.as_bytes());
        push_varint(&mut bytes, index.postings.count(word.stem));
        bytes.push(u8::from(first == position));
        push_bytes(
            &mut bytes,
            if first == position { postings } else { index.words[first].text.as_bytes() },
        );
    }
    bytes
}

/// Splits items into runs that each reach `least` bytes, but for the last.
pub(super) fn runs(sizes: impl Iterator<Item = usize>, least: usize) -> Vec<Range<usize>> {
    let mut runs: Vec<Range<usize>> = Vec::new();
    let mut total = least;
    for (index, size) in sizes.enumerate() {
        match runs.last_mut().filter(|_| total < least) {
            Some(run) => (run.end, total) = (index + 1, total + size),
            None => {
                runs.push(index..index + 1);
                total = size;
            }
        }
    }
    runs
}

fn push_bytes(out: &mut Vec<u8>, bytes: &[u8]) {
    push_varint(out, bytes.len());
    out.extend_from_slice(bytes);
}

/// Seven bits a byte, the lowest first. The top bit says that more follow.
pub(super) fn push_varint(out: &mut Vec<u8>, mut number: usize) {
    while number >= 0x80 {
        out.push(number as u8 | 0x80);
        number >>= 7;
    }
    out.push(number as u8);
}

pub(super) fn read_varint(bytes: &mut &[u8]) -> Option<usize> {
    let (mut number, mut shift) = (0, 0);
    loop {
        let byte = *bytes.split_off_first()?;
        number |= usize::from(byte & 0x7F) << shift;
        if byte < 0x80 {
            return Some(number);
        }
        shift += 7;
    }
}
