//! The words that a question is phrased with, as opposed to what it is about.

use serde::Serialize;

use crate::text::fold_case_and_accents;

const LISTS: &str = include_str!("stop-words.txt");

/// The lists of one language. The browser gets them in the index's manifest.
#[derive(Serialize)]
pub(super) struct StopWords {
    /// Words with no weight of their own, such as "what" and "the".
    pub stop: Vec<String>,
    /// Words with little weight, such as "should" and "guide".
    pub weak: Vec<String>,
}

impl StopWords {
    /// A language without a list gets the English one.
    pub(super) fn of(language: &str) -> Self {
        let list_of =
            |code: &str| LISTS.lines().find_map(|line| line.strip_prefix(code)?.strip_prefix(": "));
        let list = list_of(language).or_else(|| list_of("en")).unwrap_or_default();
        let mut words = Self { stop: Vec::new(), weak: Vec::new() };
        for word in fold_case_and_accents(list).split(' ') {
            match word.strip_prefix('~') {
                Some(weak) => words.weak.push(weak.to_owned()),
                None => words.stop.push(word.to_owned()),
            }
        }
        words
    }
}
