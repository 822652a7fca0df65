//! Chooses the section that a result opens at, and the passage that it shows. The theme's
//! `search-excerpt.js` does the same.

use super::document::{Section, bodies};
use super::inverted_index::InvertedIndex;
use super::matching::MatchedTerm;
use super::passages::Passage;
use super::window::{self, Occurrence};
use super::words::{self, Kind};
use crate::text::excerpt_around;

const EXCERPT_BYTES: usize = 200;
/// How much a word counts for being in a section's heading, against one in its best window.
const HEADING_WEIGHT: f64 = 2.0;
/// The title holds for the whole page, so its words say less about which section is meant.
const TITLE_WORD_SHARE: f64 = 0.25;

pub(super) struct Excerpt<'a> {
    /// The best section, unless the title says as much as any.
    pub section: Option<&'a Section<'a>>,
    pub text: String,
}

pub(super) fn choose<'a>(
    inverted: &InvertedIndex,
    terms: &[MatchedTerm],
    title: &str,
    sections: &'a [Section<'a>],
) -> Excerpt<'a> {
    let mut query = QueryWords::new(inverted, terms);
    let in_title = query.distinct_in(title);
    in_title.iter().for_each(|&word| query.weights[word] *= TITLE_WORD_SHARE);

    let mut best = Excerpt { section: None, text: String::new() };
    let mut best_weight = 0.0;
    let mut opening = String::new();
    for (section, body) in sections.iter().zip(bodies(sections)) {
        let text = on_one_line(&body);
        let (occurrences, offsets) = query.occurrences_in(&text);
        let (in_window, first) = window::heaviest(&occurrences, &query.weights);
        // A diagram's labels count towards its section, although its source is never shown.
        let in_section = query.distinct_in(section.text);
        let in_heading = query.distinct_in(section.heading.unwrap_or_default());
        let weight = in_window
            + query.weight_of(&in_section)
            + HEADING_WEIGHT * query.weight_of(&in_heading);
        if weight > best_weight {
            best_weight = weight;
            best.section =
                in_section.iter().any(|word| !in_title.contains(word)).then_some(section);
            let offset = offsets.get(first).copied().filter(|_| text.len() > EXCERPT_BYTES);
            best.text = excerpt_around(&text, offset.unwrap_or(0), EXCERPT_BYTES);
        }
        if opening.is_empty() {
            opening = excerpt_around(&text, 0, EXCERPT_BYTES);
        }
    }
    if best.text.is_empty() {
        best.text = opening;
    }
    best
}

/// The excerpt of a result that was found by the meaning of `passage`.
pub(super) fn of_passage<'a>(passage: &Passage, sections: &'a [Section<'a>]) -> Excerpt<'a> {
    let text = excerpt_around(&on_one_line(passage.body()), 0, EXCERPT_BYTES);
    Excerpt { section: sections.get(passage.section), text }
}

fn on_one_line(text: &str) -> String {
    Vec::from_iter(text.split_whitespace()).join(" ")
}

/// The words of a query, as they are looked for in a text.
struct QueryWords<'a> {
    inverted: &'a InvertedIndex,
    stems: Vec<&'a [usize]>,
    weights: Vec<f64>,
}

impl<'a> QueryWords<'a> {
    fn new(inverted: &'a InvertedIndex, terms: &'a [MatchedTerm]) -> Self {
        let mut words = Self { inverted, stems: Vec::new(), weights: Vec::new() };
        for term in terms.iter().filter(|term| term.weight > 0.0 && !term.matches.is_empty()) {
            for stems in &term.stems {
                words.stems.push(stems);
                words.weights.push((term.weight / term.stems.len() as f64).ceil());
            }
        }
        words
    }

    /// Each word of the query in `text`, and its byte offset.
    fn occurrences_in(&self, text: &str) -> (Vec<Occurrence>, Vec<usize>) {
        let mut occurrences = Vec::new();
        let mut offsets = Vec::new();
        let mut position = 0;
        words::split(text, |word, offset, kind| {
            position += usize::from(kind == Kind::Whole);
            let Some(word) = self.inverted.word(word) else { return };
            for term in (0..self.stems.len()).filter(|&term| self.stems[term].contains(&word.stem))
            {
                occurrences.push(Occurrence { position, term });
                offsets.push(offset);
            }
        });
        (occurrences, offsets)
    }

    /// Which words of the query `text` has.
    fn distinct_in(&self, text: &str) -> Vec<usize> {
        let (occurrences, _) = self.occurrences_in(text);
        (0..self.stems.len())
            .filter(|&term| occurrences.iter().any(|found| found.term == term))
            .collect()
    }

    fn weight_of(&self, words: &[usize]) -> f64 {
        words.iter().map(|&word| self.weights[word]).sum()
    }
}
