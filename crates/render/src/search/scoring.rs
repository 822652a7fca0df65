//! Scores each word of each document, with BM25 and a reward for the names that hold it.

use foldhash::HashMap;
use rust_stemmers::{Algorithm, Stemmer};

use super::Document;
use super::dictionary::Dictionary;
use super::postings::Entries;
use super::words::{self, Kind};
use crate::file::Place;
use crate::index::Index;
use crate::index::topics::is_superseded;
use crate::urls::split_path;

/// BM25: how fast repeats stop counting, and how much length counts against a text.
const SATURATION: f32 = 2.0;
const LENGTH_PENALTY: f32 = 0.5;
/// A word in a heading, summary or tag counts as this many more in the text.
const HEADING_WEIGHT: f32 = 3.0;
/// The same for the first paragraph, which says what a page is about.
const LEAD_WEIGHT: f32 = 2.0;
const PIECE_WEIGHT: f32 = 0.5;
/// What a word adds by being the whole of a name. The text alone gives at most `SATURATION + 1`.
const TITLE_REWARD: f32 = 5.0;
const FILE_NAME_REWARD: f32 = 4.0;
const HEADING_REWARD: f32 = 1.5;
const FOLDER_REWARD: f32 = 2.0;
/// Of two equal matches, the article comes before the discussion.
const TOPIC_WEIGHT: f32 = 0.8;
const SUPERSEDED_WEIGHT: f32 = 0.5;
/// Scales a score to fill a byte.
const SCALE: f32 = 255.0 / (SATURATION + 1.0 + TITLE_REWARD);

/// The index of one run of documents.
pub(super) struct Part {
    stemmer: Option<Stemmer>,
    stem_of_word: Dictionary,
    /// Each word once, with its stem.
    pub words: Vec<(Box<str>, u32)>,
    stem_ids: HashMap<Box<str>, u32>,
    pub stems: Vec<Box<str>>,
    /// The entries of each document.
    pub documents: Vec<Box<[u8]>>,
    entries: Entries,
    /// For each stem, what the current document has of it.
    tallies: Vec<Tally>,
    tallied: Vec<u32>,
    /// Each word of that document: its position, and the index here of the next with its stem.
    places: Vec<(u32, u32)>,
    position: u32,
}

#[derive(Default, Clone, Copy)]
struct Tally {
    count: f32,
    reward: f32,
    /// Indexes into the places, where 0 is none.
    first: u32,
    last: u32,
}

impl Part {
    pub(super) fn new(lang: &str) -> Self {
        Self {
            stemmer: algorithm(lang).map(Stemmer::create),
            stem_of_word: Dictionary::default(),
            words: Vec::new(),
            stem_ids: HashMap::default(),
            stems: Vec::new(),
            documents: Vec::new(),
            entries: Entries::default(),
            tallies: Vec::new(),
            tallied: Vec::new(),
            places: vec![(0, 0)],
            position: 0,
        }
    }

    pub(super) fn add(&mut self, wiki: &Index, document: Document, relative_length: f32) {
        let page = &wiki.pages[document.page];
        self.name(document.title(wiki), 1.0, TITLE_REWARD);
        if let Some(topic) = document.topic {
            let topic = &page.topics()[topic];
            self.text(topic.prefix.as_deref().unwrap_or_default(), 1.0, 0.0);
            for post in topic.posts.iter().filter(|post| !wiki.is_flagged(page, topic, post)) {
                self.text(&post.body.outline().text, 1.0, 0.0);
                post.trailers
                    .iter()
                    .for_each(|trailer| self.text(&trailer.value.outline().text, 1.0, 0.0));
            }
        } else {
            let (fields, outline) =
                (page.main.front_matter(), page.main.prose(Place::Main).outline());
            fields.aliases.iter().for_each(|alias| self.name(alias, 1.0, TITLE_REWARD));
            let (folder, name) = split_path(&page.slug);
            self.name(name, HEADING_WEIGHT, FILE_NAME_REWARD);
            self.name(split_path(folder).1, 1.0, FOLDER_REWARD);
            self.text(&outline.text[..outline.lead.start], 1.0, 0.0);
            self.text(&outline.text[outline.lead.clone()], 1.0 + LEAD_WEIGHT, 0.0);
            self.text(&outline.text[outline.lead.end..], 1.0, 0.0);
            page.main.spoken_turns().for_each(|(_, text)| self.text(text, 1.0, 0.0));
            for heading in &outline.headings {
                self.name(outline.heading_text(heading), HEADING_WEIGHT, HEADING_REWARD);
            }
            fields
                .tags
                .iter()
                .chain(&fields.summary)
                .for_each(|text| self.text(text, HEADING_WEIGHT, 0.0));
        }
        let damping = SATURATION * (1.0 - LENGTH_PENALTY + LENGTH_PENALTY * relative_length);
        let scale = SCALE
            * match document.as_topic() {
                Some(topic) if is_superseded(topic.get(wiki)) => SUPERSEDED_WEIGHT,
                Some(_) => TOPIC_WEIGHT,
                None => 1.0,
            };
        for stem in self.tallied.drain(..) {
            let Tally { count, reward, first, .. } =
                std::mem::take(&mut self.tallies[stem as usize]);
            let score = count * (SATURATION + 1.0) / (count + damping) + reward;
            let place = |index: u32| (index > 0).then(|| self.places[index as usize]);
            let positions = std::iter::successors(place(first), |&(_, next)| place(next))
                .map(|(position, _)| position);
            self.entries.push(stem, ((score * scale) as u8).max(1), positions);
        }
        self.documents.push(self.entries.take());
        self.places.truncate(1);
        self.position = 0;
    }

    fn text(&mut self, text: &str, weight: f32, reward: f32) {
        // No phrase runs from one text into the next.
        self.position += 2;
        words::split(text, |word, _, kind| {
            self.position += u32::from(kind == Kind::Whole);
            let share = if kind == Kind::Whole { 1.0 } else { PIECE_WEIGHT };
            let stem = self.stem_of_word.get(word).unwrap_or_else(|| self.learn(word));
            let (tally, place) = (&mut self.tallies[stem as usize], self.places.len() as u32);
            // Whether a word is new to a document is a coin toss, and so a bad thing to branch on.
            let is_new = tally.first == 0;
            self.tallied.push(stem);
            self.tallied.truncate(self.tallied.len() - usize::from(!is_new));
            self.places[tally.last as usize].1 = place;
            self.places.push((self.position, 0));
            *tally = Tally {
                count: tally.count + weight * share,
                reward: tally.reward.max(reward * share),
                first: if is_new { place } else { tally.first },
                last: place,
            };
        });
    }

    /// A title or a heading: the shorter it is, the more each of its words says.
    fn name(&mut self, name: &str, weight: f32, reward: f32) {
        let mut length = 0.0_f32;
        words::split(name, |_, _, kind| length += f32::from(kind == Kind::Whole));
        self.text(name, weight, reward / length.sqrt());
    }

    fn learn(&mut self, word: &str) -> u32 {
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
