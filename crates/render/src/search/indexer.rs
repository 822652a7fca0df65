//! Indexes a batch of documents: stems their words, and scores each stem in each document.

use foldhash::HashMap;
use rust_stemmers::Stemmer;

use super::document::Document;
use super::initials::Initials;
use super::postings::PostingsWriter;
use super::score::{MAX_NAME, Score};
use super::stemming;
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
pub(super) struct Indexer<'a> {
    initials: &'a Initials,
    stemmer: Option<Stemmer>,
    stem_of_word: WordMap,
    /// Each word once, with its stem.
    pub words: Vec<(Box<str>, u32)>,
    stem_ids: HashMap<Box<str>, u32>,
    pub stems: Vec<Box<str>>,
    /// By stem.
    pub postings: Vec<PostingsWriter>,
    /// For each stem, its place in `tallies`, which is only valid if the tally there agrees.
    tally_places: Vec<u32>,
    /// What the current document has of each of its stems.
    tallies: Vec<Tally>,
    /// The words of the text that is being added.
    tokens: Vec<Token>,
    document: u32,
    position: u32,
}

struct Token {
    stem: u32,
    kind: Kind,
    position: u32,
}

struct Tally {
    stem: u32,
    count: f32,
    bonus: f32,
}

impl<'a> Indexer<'a> {
    pub(super) fn new(language: &str, initials: &'a Initials) -> Self {
        Self {
            initials,
            stemmer: stemming::stemmer(language),
            stem_of_word: WordMap::default(),
            words: Vec::new(),
            stem_ids: HashMap::default(),
            stems: Vec::new(),
            postings: Vec::new(),
            tally_places: Vec::new(),
            tallies: Vec::new(),
            tokens: Vec::new(),
            document: 0,
            position: 0,
        }
    }

    /// Adds the document `id`, which follows all that were added before. `relative_length` is its
    /// length over the average.
    pub(super) fn add(
        &mut self,
        index: &Index,
        id: usize,
        document: Document,
        relative_length: f32,
    ) {
        (self.document, self.position) = (id as u32, 0);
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
        for Tally { stem, count, bonus } in self.tallies.drain(..) {
            self.postings[stem as usize].set_score(Score::pack(count, relative_length, bonus));
        }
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

    /// Counts each word of `text` as `weight` words, and gives it a name score of `bonus`.
    fn add_text(&mut self, text: &str, weight: f32, bonus: f32) {
        self.tokenize(text);
        self.add_tokens(weight, bonus);
    }

    /// Adds a title or a heading. The shorter it is, the more of the `bonus` each word gets.
    fn add_name(&mut self, name: &str, weight: f32, bonus: f32) {
        let length = self.tokenize(name);
        self.add_tokens(weight, bonus / (length as f32).sqrt());
    }

    /// Fills `tokens` from `text`, and returns how many words that has.
    fn tokenize(&mut self, text: &str) -> u32 {
        // The gap keeps a phrase from running from one text into the next.
        self.position += 2;
        let start = self.position;
        words::split(
            text,
            #[inline(always)]
            |word, _, kind| {
                self.position += u32::from(kind == Kind::Whole);
                if self.initials.has_that_of(word) {
                    let stem = self.stem_of_word.get(word).unwrap_or_else(|| self.add_word(word));
                    self.tokens.push(Token { stem, kind, position: self.position });
                }
            },
        );
        self.position - start
    }

    fn add_tokens(&mut self, weight: f32, bonus: f32) {
        for Token { stem, kind, position } in self.tokens.drain(..) {
            let share = if kind == Kind::Whole { 1.0 } else { PIECE_WEIGHT };
            let (count, bonus) = (weight * share, bonus * share);
            let (postings, place) =
                (&mut self.postings[stem as usize], &mut self.tally_places[stem as usize]);
            if let Some(tally) = self.tallies.get_mut(*place as usize).filter(|t| t.stem == stem) {
                tally.count += count;
                tally.bonus = tally.bonus.max(bonus);
            } else {
                *place = self.tallies.len() as u32;
                self.tallies.push(Tally { stem, count, bonus });
                postings.push_document(self.document);
            }
            postings.push_position(position);
        }
    }

    /// Stems a word that is seen for the first time, and returns the stem's number.
    #[cold]
    fn add_word(&mut self, word: &str) -> u32 {
        let stem = self.stemmer.as_ref().map_or(word.into(), |stemmer| stemmer.stem(word));
        let id = *self.stem_ids.entry(stem.into()).or_insert_with_key(|stem| {
            self.stems.push(stem.clone());
            self.postings.push(PostingsWriter::default());
            self.tally_places.push(0);
            self.stems.len() as u32 - 1
        });
        self.stem_of_word.insert(word, id);
        self.words.push((word.into(), id));
        id
    }
}
