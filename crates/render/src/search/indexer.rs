//! Indexes a batch of documents: stems their words, and scores each stem in each document.

use foldhash::HashMap;
use rust_stemmers::{Algorithm, Stemmer};

use super::document::Document;
use super::postings::DocumentPostings;
use super::score::{MAX_NAME, Score};
use super::word_map::WordMap;
use super::words::{self, Kind};
use crate::file::Place;
use crate::index::{Index, Page};
use crate::urls::split_path;

/// A word in a heading, a summary or a tag counts as this many in the text.
const HEADING_WEIGHT: f32 = 3.0;
/// A word in the first paragraph, which says what a page is about, counts as this many.
const LEAD_WEIGHT: f32 = 2.0;
/// A piece of a word, such as `payment` in `sendPayment`, counts as this share of one.
const PIECE_WEIGHT: f32 = 0.5;

/// The name score of a word that is the whole of each kind of name.
const TITLE_BONUS: f32 = MAX_NAME;
const FILE_NAME_BONUS: f32 = 6.0;
const FOLDER_BONUS: f32 = 4.0;
const HEADING_BONUS: f32 = 3.0;

/// Indexes one batch of documents, with its own numbers for the stems.
pub(super) struct Indexer {
    stemmer: Option<Stemmer>,
    stem_of_word: WordMap,
    /// Each word once, with its stem.
    words: Vec<(Box<str>, u32)>,
    stem_ids: HashMap<Box<str>, u32>,
    pub stems: Vec<Box<str>>,
    /// The postings of each finished document.
    pub documents: Vec<Box<[u8]>>,
    postings: DocumentPostings,
    /// For each stem, what the current document has of it.
    tallies: Vec<Tally>,
    /// The stems that the current document has.
    seen_stems: Vec<u32>,
    /// Each word of the current document: its position, and where in this list its stem occurs
    /// next. The first entry is a dummy.
    occurrences: Vec<(u32, u32)>,
    position: u32,
}

#[derive(Default, Clone, Copy)]
struct Tally {
    count: f32,
    bonus: f32,
    /// The stem's first and last entries in `occurrences`, where 0 means none.
    first: u32,
    last: u32,
}

impl Indexer {
    pub(super) fn new(language: &str) -> Self {
        Self {
            stemmer: stemming_algorithm(language).map(Stemmer::create),
            stem_of_word: WordMap::default(),
            words: Vec::new(),
            stem_ids: HashMap::default(),
            stems: Vec::new(),
            documents: Vec::new(),
            postings: DocumentPostings::default(),
            tallies: Vec::new(),
            seen_stems: Vec::new(),
            occurrences: vec![(0, 0)],
            position: 0,
        }
    }

    /// Each word that was seen, with its stem.
    pub(super) fn words_with_stems(&self) -> impl Iterator<Item = (&str, &str)> {
        self.words.iter().map(|(word, stem)| (&**word, &*self.stems[*stem as usize]))
    }

    /// `relative_length` is the document's length over the average.
    pub(super) fn add(&mut self, index: &Index, document: Document, relative_length: f32) {
        self.add_name(document.title(index), 1.0, TITLE_BONUS);
        match document.topic {
            Some(topic) => {
                self.add_text(topic.get(index).prefix.as_deref().unwrap_or_default(), 1.0, 0.0);
                for post in document.posts(index) {
                    self.add_text(&post.body.outline().text, 1.0, 0.0);
                    for trailer in &post.trailers {
                        self.add_text(&trailer.value.outline().text, 1.0, 0.0);
                    }
                }
            }
            None => self.add_article(&index.pages[document.page]),
        }
        self.finish_document(relative_length);
    }

    fn add_article(&mut self, page: &Page) {
        let front_matter = page.main.front_matter();
        let outline = page.main.prose(Place::Main).outline();
        for alias in &front_matter.aliases {
            self.add_name(alias, 1.0, TITLE_BONUS);
        }
        let (folder, name) = split_path(&page.slug);
        self.add_name(name, 1.0, FILE_NAME_BONUS);
        self.add_name(split_path(folder).1, 1.0, FOLDER_BONUS);
        self.add_text(&outline.text[..outline.lead.start], 1.0, 0.0);
        self.add_text(&outline.text[outline.lead.clone()], LEAD_WEIGHT, 0.0);
        self.add_text(&outline.text[outline.lead.end..], 1.0, 0.0);
        for turn in page.main.spoken_turns() {
            self.add_text(&turn.body.outline().text, 1.0, 0.0);
        }
        for heading in &outline.headings {
            self.add_name(outline.heading_text(heading), HEADING_WEIGHT, HEADING_BONUS);
        }
        for tag in &front_matter.tags {
            self.add_name(tag, HEADING_WEIGHT, HEADING_BONUS);
        }
        if let Some(summary) = &front_matter.summary {
            self.add_text(summary, HEADING_WEIGHT, 0.0);
        }
    }

    /// Turns the tallies into the document's postings, and clears them for the next.
    fn finish_document(&mut self, relative_length: f32) {
        for stem in self.seen_stems.drain(..) {
            let tally = std::mem::take(&mut self.tallies[stem as usize]);
            let occurrence = |at: u32| (at > 0).then(|| self.occurrences[at as usize]);
            let chain =
                std::iter::successors(occurrence(tally.first), |&(_, next)| occurrence(next));
            let score = Score::pack(tally.count, relative_length, tally.bonus);
            self.postings.push(stem, score, chain.map(|(position, _)| position));
        }
        self.documents.push(self.postings.take());
        self.occurrences.truncate(1);
        self.position = 0;
    }

    /// Counts each word of `text` as `weight` words, and gives it a name score of `bonus`.
    fn add_text(&mut self, text: &str, weight: f32, bonus: f32) {
        // The gap keeps a phrase from running from one text into the next.
        self.position += 2;
        words::split(text, |word, _, kind| {
            self.position += u32::from(kind == Kind::Whole);
            let share = if kind == Kind::Whole { 1.0 } else { PIECE_WEIGHT };
            let stem = self.stem_of_word.get(word).unwrap_or_else(|| self.add_word(word));
            let tally = &mut self.tallies[stem as usize];
            let occurrence = self.occurrences.len() as u32;
            // Whether a stem is new to the document is unpredictable, so it is pushed and then
            // dropped if it was not, which needs no branch.
            let is_new = tally.first == 0;
            self.seen_stems.push(stem);
            self.seen_stems.truncate(self.seen_stems.len() - usize::from(!is_new));
            self.occurrences[tally.last as usize].1 = occurrence;
            self.occurrences.push((self.position, 0));
            *tally = Tally {
                count: tally.count + weight * share,
                bonus: tally.bonus.max(bonus * share),
                first: if is_new { occurrence } else { tally.first },
                last: occurrence,
            };
        });
    }

    /// Adds a title or a heading. The shorter it is, the more of the `bonus` each word gets.
    fn add_name(&mut self, name: &str, weight: f32, bonus: f32) {
        let mut length = 0.0_f32;
        words::split(name, |_, _, kind| length += f32::from(kind == Kind::Whole));
        self.add_text(name, weight, bonus / length.sqrt());
    }

    /// Stems a word that is seen for the first time, and returns the stem's number.
    fn add_word(&mut self, word: &str) -> u32 {
        let stem = self.stemmer.as_ref().map_or(word.into(), |stemmer| stemmer.stem(word));
        let id = *self.stem_ids.entry(stem.into()).or_insert_with_key(|stem| {
            self.stems.push(stem.clone());
            self.tallies.push(Tally::default());
            self.stems.len() as u32 - 1
        });
        self.stem_of_word.insert(word, id);
        self.words.push((word.into(), id));
        id
    }
}

fn stemming_algorithm(language: &str) -> Option<Algorithm> {
    Some(match language {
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
        "no" => Algorithm::Norwegian,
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
