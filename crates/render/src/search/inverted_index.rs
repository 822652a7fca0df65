//! The inverted index: every word of the wiki, in order, and the documents that hold each.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::{Range, RangeInclusive};
use std::sync::atomic::{AtomicBool, Ordering};

use foldhash::HashMap;
use rayon::prelude::*;

use super::document::Document;
use super::indexer::Indexer;
use super::initials::Initials;
use super::postings::Postings;
use super::query;
use super::stemming;
use super::stop_words::StopWords;
use crate::index::Index;

/// With the other files, this keeps the index under 300 files at any size.
const MAX_SHARDS: usize = 214;
const MIN_SHARD_BYTES: usize = 8 << 10;
/// About what a shard spends on a word, besides its text and postings.
const WORD_OVERHEAD_BYTES: usize = 8;

/// The lengths of the words that a typo can be corrected to.
pub(super) const SPELLING_LENGTHS: RangeInclusive<usize> = 3..=22;

/// A word as it is spelled in some document, in lower case and without accents.
pub(super) struct Word {
    pub text: String,
    /// The number of its stem, which the postings are listed by.
    pub stem: usize,
    /// How many characters it has.
    letters: usize,
}

pub(super) struct InvertedIndex {
    /// A document's position here is its id.
    pub documents: Vec<Document>,
    /// For each topic that another has replaced, the id of that other.
    pub successors: BTreeMap<usize, usize>,
    /// Sorted by their text.
    pub words: Vec<Word>,
    /// By stem.
    pub postings: Vec<Postings>,
    /// For each stem, the position of the first word that has it. Its shard holds the postings.
    pub first_words: Vec<usize>,
    /// The words in each of the files that the browser fetches.
    pub shards: Vec<Range<usize>>,
    pub stop_words: StopWords,
    /// Whether it has only the words with some [`Initials`].
    is_partial: bool,
    needs_all_words: AtomicBool,
}

impl InvertedIndex {
    pub(super) fn new(index: &Index) -> Self {
        Self::of_words(index, &Initials::ALL)
    }

    /// An index that answers the query `text` as the whole one does, unless it
    /// [needs all words](Self::needs_all_words).
    pub(super) fn for_query(index: &Index, text: &str) -> Self {
        let language = language(index);
        if !stemming::keeps_initials(&language) {
            return Self::new(index);
        }
        Self::of_words(index, &Initials::of(&query::parse(text, &StopWords::of(&language))))
    }

    fn of_words(index: &Index, initials: &Initials) -> Self {
        let language = &language(index);
        let documents = Document::all(index);
        let lengths = Vec::from_iter(documents.iter().map(|document| document.length(index)));
        let total: usize = lengths.iter().sum();
        let average = (total / documents.len().max(1)).max(1) as f32;
        // Each indexer has its own dictionary, so a thread gets one batch of about equal bytes.
        let batch_bytes = total / rayon::current_num_threads() + 1;
        let indexers = batches(lengths.iter().copied(), batch_bytes).into_par_iter().map(|batch| {
            let mut indexer = Indexer::new(language, initials);
            batch
                .for_each(|id| indexer.add(index, id, documents[id], lengths[id] as f32 / average));
            indexer
        });
        let (words, postings) = merge(Vec::from_par_iter(indexers));

        let mut first_words = Vec::new();
        for (position, word) in words.iter().enumerate() {
            if word.stem == first_words.len() {
                first_words.push(position);
            }
        }
        let mut inverted = Self {
            successors: successors(index, &documents),
            shards: Vec::new(),
            stop_words: StopWords::of(language),
            is_partial: *initials != Initials::ALL,
            needs_all_words: AtomicBool::new(false),
            documents,
            words,
            postings,
            first_words,
        };
        let sizes = || (0..inverted.words.len()).map(|position| inverted.bytes_in_shard(position));
        let shard_bytes = (sizes().sum::<usize>() / MAX_SHARDS + 1).max(MIN_SHARD_BYTES);
        inverted.shards = batches(sizes(), shard_bytes);
        inverted
    }

    /// Whether it was asked something that the whole index might have answered otherwise.
    pub(super) fn needs_all_words(&self) -> bool {
        self.is_partial && self.needs_all_words.load(Ordering::Relaxed)
    }

    pub(super) fn word(&self, text: &str) -> Option<&Word> {
        let position = self.words.binary_search_by(|word| word.text.as_str().cmp(text));
        position.ok().map(|position| &self.words[position])
    }

    /// The longer words that start with `prefix`, the commonest first. They come from two shards at
    /// most, which is all that a browser fetches for them.
    pub(super) fn completions(&self, prefix: &str) -> Vec<&Word> {
        let starts_before = |shard: &Range<usize>| self.words[shard.start].text.as_str() <= prefix;
        let first = self.shards.partition_point(starts_before).saturating_sub(1);
        let fetched = self.shards.iter().skip(first).take(2).next_back();
        let start = self.words.partition_point(|word| word.text.as_str() <= prefix);
        let end = start + self.words[start..].partition_point(|word| word.text.starts_with(prefix));
        // They can reach a third shard only if those before the last fill one.
        let before_last =
            (start..end.saturating_sub(1)).map(|position| self.bytes_in_shard(position));
        if before_last.sum::<usize>() >= MIN_SHARD_BYTES {
            self.needs_all_words.store(true, Ordering::Relaxed);
        }
        self.commonest_first(self.words[start..end.min(fetched.map_or(0, |last| last.end))].iter())
    }

    /// The words of `length` letters that a typo can be corrected to, the commonest first.
    pub(super) fn spellings(&self, length: usize) -> Vec<&Word> {
        if !SPELLING_LENGTHS.contains(&length) {
            return Vec::new();
        }
        // The typo may be in the first letter.
        self.needs_all_words.store(true, Ordering::Relaxed);
        self.commonest_first(self.words.iter().filter(|word| {
            word.letters == length && !word.text.contains(|c: char| c.is_ascii_digit() || c == '.')
        }))
    }

    /// About what the word at `position` adds to its shard.
    fn bytes_in_shard(&self, position: usize) -> usize {
        let Word { text, stem, .. } = &self.words[position];
        let has_postings = self.first_words[*stem] == position;
        let postings = if has_postings { self.postings[*stem].byte_count() } else { 0 };
        text.len() + WORD_OVERHEAD_BYTES + postings
    }

    fn commonest_first<'a>(&self, words: impl Iterator<Item = &'a Word>) -> Vec<&'a Word> {
        let mut words = Vec::from_iter(words);
        words.sort_by_cached_key(|word| Reverse(self.postings[word.stem].count()));
        words
    }
}

fn language(index: &Index) -> String {
    let language = index.config.language();
    if language == "nb" { "no".into() } else { language }
}

fn successors(index: &Index, documents: &[Document]) -> BTreeMap<usize, usize> {
    let topics = || documents.iter().enumerate().filter_map(|(id, found)| Some((found.topic?, id)));
    let ids: HashMap<_, _> = topics().collect();
    topics().filter_map(|(topic, id)| Some((id, *ids.get(&topic.successor(index)?)?))).collect()
}

/// Joins the work of the indexers, which are in document order. Stems are numbered in the order of
/// their first words.
fn merge(mut indexers: Vec<Indexer<'_>>) -> (Vec<Word>, Vec<Postings>) {
    let lists = Vec::from_iter(indexers.iter_mut().map(|own| std::mem::take(&mut own.postings)));
    let mut spellings = Vec::from_iter(indexers.iter().flat_map(|own| {
        own.words.iter().map(|(word, stem)| (&**word, &*own.stems[*stem as usize]))
    }));
    spellings.par_sort_unstable();
    spellings.dedup();
    let mut stem_ids = HashMap::default();
    let words = Vec::from_iter(spellings.into_iter().map(|(text, stem)| {
        let next = stem_ids.len();
        Word {
            text: text.to_owned(),
            letters: text.chars().count(),
            stem: *stem_ids.entry(stem).or_insert(next),
        }
    }));
    // Each indexer numbered the stems in its own way.
    let mut postings = Vec::from_iter((0..stem_ids.len()).map(|_| Postings::default()));
    for (indexer, lists) in indexers.iter().zip(lists) {
        for (stem, list) in indexer.stems.iter().zip(lists) {
            postings[stem_ids[&**stem]].append(list);
        }
    }
    (words, postings)
}

/// Splits items into consecutive batches. Each but the last has `min_bytes` or more.
fn batches(sizes: impl Iterator<Item = usize>, min_bytes: usize) -> Vec<Range<usize>> {
    let mut batches: Vec<Range<usize>> = Vec::new();
    let mut bytes = 0;
    for (position, size) in sizes.enumerate() {
        match batches.last_mut() {
            Some(batch) if bytes < min_bytes => batch.end += 1,
            _ => {
                batches.push(position..position + 1);
                bytes = 0;
            }
        }
        bytes += size;
    }
    batches
}
