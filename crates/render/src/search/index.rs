//! Builds the inverted index.

use std::collections::BTreeMap;
use std::ops::Range;

use foldhash::HashMap;
use rayon::prelude::*;
use rust_stemmers::{Algorithm, Stemmer};

use super::dictionary::Dictionary;
use super::{Document, shards, words};
use crate::file::Place;
use crate::index::Index;
use crate::index::topics::{TopicRef, is_superseded};

/// BM25: how fast repeats stop counting, and how much length counts against a text.
const SATURATION: f32 = 1.2;
const LENGTH_PENALTY: f32 = 0.6;
/// A word in a heading, summary or tag counts as this many more in the text.
const HEADING_WEIGHT: f32 = 3.0;
/// The same for the first paragraph, which says what a page is about.
const LEAD_WEIGHT: f32 = 2.0;
/// What a word that is the whole title adds. The text alone gives at most `SATURATION + 1`.
const TITLE_WEIGHT: f32 = 4.0;
/// Of two equal matches, the article comes before the discussion.
const TOPIC_WEIGHT: f32 = 0.8;
const SUPERSEDED_WEIGHT: f32 = 0.5;
/// Scales a score to fill a byte.
const SCALE: f32 = 255.0 / (SATURATION + 1.0 + TITLE_WEIGHT);

/// The documents that hold any form of one stem.
#[derive(Default)]
pub(super) struct Postings {
    /// For each document: how far its id is from the last, as a varint, and its score as a byte.
    pub bytes: Vec<u8>,
    pub count: usize,
    last: usize,
}

/// A word as it is spelled in some document.
pub(super) struct Word {
    pub text: String,
    /// An index into the postings.
    pub stem: usize,
}

pub(crate) struct SearchIndex {
    /// Articles, then topics.
    pub(super) documents: Vec<Document>,
    /// For each topic that another has replaced, that other.
    pub(super) successors: BTreeMap<usize, usize>,
    /// Sorted.
    pub(super) words: Vec<Word>,
    pub(super) postings: Vec<Postings>,
    /// The words that each shard holds.
    pub(super) shards: Vec<Range<usize>>,
    files: Vec<(String, Vec<u8>)>,
}

impl SearchIndex {
    pub(crate) fn new(wiki: &Index) -> Self {
        let pages = || wiki.pages.iter().enumerate().filter(|(_, page)| page.is_listed());
        let articles = pages()
            .filter(|(_, p)| p.article().is_some())
            .map(|(page, _)| Document { page, topic: None });
        let topics = pages().flat_map(|(page, p)| {
            (0..p.listed_topics().len()).map(move |t| Document { page, topic: Some(t) })
        });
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
            run.for_each(|id| part.add(wiki, id, documents[id], lengths[id] as f32 / average));
            part
        });
        let (words, postings) = merge(parts.collect());
        let id_of = |wanted: TopicRef| {
            let key = |found: &Document| found.topic.map(|topic| (found.page, topic));
            documents.binary_search_by_key(&Some((wanted.page, wanted.index)), key).ok()
        };
        let successors = documents
            .iter()
            .enumerate()
            .filter_map(|(id, found)| Some((id, id_of(found.as_topic()?.successor(wiki)?)?)))
            .collect();
        let mut index =
            Self { documents, successors, words, postings, shards: Vec::new(), files: Vec::new() };
        (index.shards, index.files) = shards::write(wiki, &index);
        index
    }

    /// Each file's path and contents.
    pub(crate) fn files(&self) -> &[(String, Vec<u8>)] {
        &self.files
    }
}

impl Postings {
    fn push(&mut self, document: usize, score: u8) {
        shards::push_varint(&mut self.bytes, document - self.last);
        self.bytes.push(score);
        (self.last, self.count) = (document, self.count + 1);
    }

    /// Adds the postings of later documents.
    fn append(&mut self, later: &Self) {
        let mut rest = later.bytes.as_slice();
        if let Some(first) = shards::read_varint(&mut rest) {
            shards::push_varint(&mut self.bytes, first - self.last);
            self.bytes.extend_from_slice(rest);
            (self.last, self.count) = (later.last, self.count + later.count);
        }
    }

    /// Each document's id and score.
    pub(super) fn iter(&self) -> impl Iterator<Item = (usize, u8)> {
        let (mut rest, mut document) = (self.bytes.as_slice(), 0);
        std::iter::from_fn(move || {
            document += shards::read_varint(&mut rest)?;
            Some((document, *rest.split_off_first()?))
        })
    }
}

fn length(wiki: &Index, document: Document) -> usize {
    let page = &wiki.pages[document.page];
    match document.topic {
        Some(topic) => {
            page.topics()[topic].posts.iter().map(|post| post.body.outline().text.len()).sum()
        }
        None => {
            page.main.prose(Place::Main).outline().text.len()
                + page.main.speech().map(|(_, text)| text.len()).sum::<usize>()
        }
    }
}

/// The index of one run of documents.
struct Part {
    stemmer: Option<Stemmer>,
    stem_of_word: Dictionary,
    /// Each word once, with its stem.
    words: Vec<(Box<str>, u32)>,
    stem_ids: HashMap<String, u32>,
    postings: Vec<Postings>,
    /// For each stem: its weighted count in the current document, and its share of the title.
    tallies: Vec<(f32, f32)>,
    tallied: Vec<u32>,
}

impl Part {
    fn new(lang: &str) -> Self {
        Self {
            stemmer: algorithm(lang).map(Stemmer::create),
            stem_of_word: Dictionary::default(),
            words: Vec::new(),
            stem_ids: HashMap::default(),
            postings: Vec::new(),
            tallies: Vec::new(),
            tallied: Vec::new(),
        }
    }

    fn add(&mut self, wiki: &Index, id: usize, document: Document, relative_length: f32) {
        let page = &wiki.pages[document.page];
        self.name(document.title(wiki));
        if let Some(topic) = document.topic {
            let topic = &page.topics()[topic];
            self.text(topic.prefix.as_deref().unwrap_or_default(), 1.0);
            for post in topic.posts.iter().filter(|post| !wiki.is_flagged(page, topic, post)) {
                self.text(&post.body.outline().text, 1.0);
                post.trailers
                    .iter()
                    .for_each(|trailer| self.text(&trailer.value.outline().text, 1.0));
            }
        } else {
            let (fields, outline) = (page.main.fields(), page.main.prose(Place::Main).outline());
            fields.aliases.iter().for_each(|alias| self.name(alias));
            self.text(&outline.text, 1.0);
            page.main.speech().for_each(|(_, text)| self.text(text, 1.0));
            self.text(&outline.text[outline.lead.clone()], LEAD_WEIGHT);
            let headings = outline.headings.iter().map(|heading| outline.heading_text(heading));
            let labels = fields.tags.iter().chain(&fields.summary).map(String::as_str);
            for text in headings.chain(labels).chain([&*page.main.name_key]) {
                self.text(text, HEADING_WEIGHT);
            }
        }

        let damping = SATURATION * (1.0 - LENGTH_PENALTY + LENGTH_PENALTY * relative_length);
        let scale = SCALE
            * match document.as_topic() {
                Some(topic) if is_superseded(topic.get(wiki)) => SUPERSEDED_WEIGHT,
                Some(_) => TOPIC_WEIGHT,
                None => 1.0,
            };
        for stem in self.tallied.drain(..) {
            let (count, title_share) = std::mem::take(&mut self.tallies[stem as usize]);
            let score = count * (SATURATION + 1.0) / (count + damping) + TITLE_WEIGHT * title_share;
            self.postings[stem as usize].push(id, ((score * scale) as u8).max(1));
        }
    }

    fn text(&mut self, text: &str, weight: f32) {
        words::split(text, true, |word, _| self.tally(word).0 += weight);
    }

    /// A title or alias: the shorter it is, the more each of its words says.
    fn name(&mut self, name: &str) {
        let mut length = 0.0_f32;
        words::split(name, true, |_, _| length += 1.0);
        words::split(name, true, |word, _| {
            let (count, share) = self.tally(word);
            (*count, *share) = (*count + 1.0, share.max(1.0 / length.sqrt()));
        });
    }

    fn tally(&mut self, word: &str) -> &mut (f32, f32) {
        let stem = self.stem_of_word.get(word).unwrap_or_else(|| self.learn(word));
        let tally = &mut self.tallies[stem as usize];
        // Whether a word is new to a document is a coin toss, and so a bad thing to branch on.
        self.tallied.push(stem);
        self.tallied.truncate(self.tallied.len() - usize::from(tally.0 != 0.0));
        tally
    }

    fn learn(&mut self, word: &str) -> u32 {
        let stem = self.stemmer.as_ref().map_or(word.into(), |stemmer| stemmer.stem(word));
        let id = *self.stem_ids.entry(stem.into_owned()).or_insert_with(|| {
            self.postings.push(Postings::default());
            self.tallies.push((0.0, 0.0));
            self.postings.len() as u32 - 1
        });
        self.stem_of_word.insert(word, id);
        self.words.push((word.into(), id));
        id
    }
}

/// Joins the parts, which are in document order. Stems are numbered by their first word.
fn merge(parts: Vec<Part>) -> (Vec<Word>, Vec<Postings>) {
    let names: Vec<Vec<&str>> = parts
        .iter()
        .map(|part| {
            let mut names: Vec<_> =
                part.stem_ids.iter().map(|(name, &id)| (id, name.as_str())).collect();
            names.sort_unstable_by_key(|&(id, _)| id);
            names.into_iter().map(|(_, name)| name).collect()
        })
        .collect();
    let spellings = parts.iter().zip(&names).flat_map(|(part, names)| {
        part.words.iter().map(|(word, stem)| (&**word, names[*stem as usize]))
    });
    let mut spellings: Vec<_> = spellings.collect();
    spellings.par_sort_unstable_by_key(|&(word, _)| word);
    spellings.dedup();

    let (mut ids, mut postings) = (HashMap::default(), Vec::new());
    let words = spellings.into_iter().map(|(word, stem)| {
        let stem = *ids.entry(stem).or_insert_with(|| {
            let mut joined = Postings::default();
            for part in &parts {
                part.stem_ids.get(stem).inspect(|&&id| joined.append(&part.postings[id as usize]));
            }
            postings.push(joined);
            postings.len() - 1
        });
        Word { text: word.to_owned(), stem }
    });
    (words.collect(), postings)
}

fn algorithm(lang: &str) -> Option<Algorithm> {
    Some(match lang.to_ascii_lowercase().split(['-', '_']).next()? {
        "ar" => Algorithm::Arabic,
        "da" => Algorithm::Danish,
        "de" => Algorithm::German,
        "el" => Algorithm::Greek,
        "en" => Algorithm::English,
        "es" => Algorithm::Spanish,
        "fi" => Algorithm::Finnish,
        "fr" => Algorithm::French,
        "hu" => Algorithm::Hungarian,
        "it" => Algorithm::Italian,
        "nb" | "no" => Algorithm::Norwegian,
        "nl" => Algorithm::Dutch,
        "pt" => Algorithm::Portuguese,
        "ro" => Algorithm::Romanian,
        "ru" => Algorithm::Russian,
        "sv" => Algorithm::Swedish,
        "ta" => Algorithm::Tamil,
        "tr" => Algorithm::Turkish,
        _ => return None,
    })
}
