//! Search: a static inverted index, which the command reads in memory and the browser in shards.
//!
//! To build it:
//!
//! 1. [`document`] lists what can be found: articles and topics.
//! 2. [`indexer`] splits each into [`words`], and adds them to their [`postings`] with a [`score`].
//! 3. [`inverted_index`] joins the threads' lists, and [`files`] writes them for the browser.
//!
//! To answer a query:
//!
//! 1. [`query`] parses it into terms, and [`matching`] finds the documents that hold each term or
//!    one of its [`variants`].
//! 2. [`ranking`] orders the documents that pass the [`filter`].
//! 3. [`hit`] describes each result, with the section and passage that [`excerpt`] chooses.
//!
//! A command with one query indexes only the words with its [`initials`].
//!
//! A search by [`meaning`] also ranks by how near each document's [`passages`] are to the query.
//!
//! But for that, the default theme's `search-*.js` scripts take the same steps, and a browser test compares them.

mod document;
mod excerpt;
mod files;
mod filter;
mod hit;
mod indexer;
mod initials;
mod inverted_index;
mod matching;
mod meaning;
mod passages;
mod postings;
mod query;
mod ranking;
mod score;
mod similar;
mod stemming;
mod stop_words;
mod variants;
mod varint;
mod window;
mod word_map;
mod words;

use std::borrow::Cow;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use crate::index::Index;
use files::Files;
pub use filter::{Scope, SearchFilter};
pub use hit::Hit;
use inverted_index::InvertedIndex;
use meaning::Nearness;
pub use meaning::Similarities;
pub use passages::Passage;

/// The search index of a site.
pub(crate) struct SearchIndex {
    inverted: InvertedIndex,
    /// Only the browser needs these, so a search by command does not wait for them.
    files: OnceLock<Files>,
    /// Only a search by meaning needs these.
    passages: OnceLock<Arc<[Passage]>>,
}

impl SearchIndex {
    pub(crate) fn new(index: &Index) -> Self {
        Self::of(InvertedIndex::new(index))
    }

    fn of(inverted: InvertedIndex) -> Self {
        Self { inverted, files: OnceLock::new(), passages: OnceLock::new() }
    }

    /// What [`Self::search`] gives, from an index of few words. `None` if the query needs them all.
    pub(crate) fn search_once(
        index: &Index,
        text: &str,
        filter: &SearchFilter,
        ranks: Range<usize>,
    ) -> Option<(usize, Vec<Hit>)> {
        let partial = Self::of(InvertedIndex::for_query(index, text));
        let results = partial.search(index, text, &[], filter, ranks);
        (!partial.inverted.needs_all_words()).then_some(results)
    }

    /// The output path of each file that the browser may fetch.
    pub(crate) fn paths(&self, index: &Index) -> impl Iterator<Item = &str> {
        self.files(index).paths()
    }

    /// The contents of the file at this position among the paths.
    pub(crate) fn file(&self, index: &Index, position: usize) -> Cow<'_, [u8]> {
        self.files(index).contents(&self.inverted, position)
    }

    /// How many documents match `text` and pass `filter`, and those at `ranks`, best first.
    pub(crate) fn search(
        &self,
        index: &Index,
        text: &str,
        similarities: &Similarities,
        filter: &SearchFilter,
        ranks: Range<usize>,
    ) -> (usize, Vec<Hit>) {
        let documents = &self.inverted.documents;
        let nearness = self.nearness(index, similarities);
        let terms = matching::find(&self.inverted, text, !nearness.is_understood());
        let is_admitted = |id| filter.admits(index, documents[id]);
        let ranked = ranking::rank(&self.inverted, &terms, &nearness, is_admitted);
        let hit =
            |&id: &usize| Hit::new(index, &self.inverted, &terms, id, nearness.best_passage(id));
        (ranked.len(), ranked.iter().skip(ranks.start).take(ranks.len()).map(hit).collect())
    }

    /// The few topics and decision records that `subject` resembles, best first.
    pub(crate) fn similar(
        &self,
        index: &Index,
        subject: &str,
        similarities: &Similarities,
    ) -> Vec<crate::Item> {
        similar::find(index, &self.inverted, subject, &self.nearness(index, similarities))
    }

    pub(crate) fn passages(&self, index: &Index) -> &Arc<[Passage]> {
        self.passages.get_or_init(|| Passage::all(index, &self.inverted.documents).into())
    }

    fn nearness(&self, index: &Index, similarities: &Similarities) -> Nearness<'_> {
        if similarities.is_empty() {
            return Nearness::default();
        }
        Nearness::new(self.inverted.documents.len(), self.passages(index), similarities)
    }

    fn files(&self, index: &Index) -> &Files {
        self.files.get_or_init(|| Files::new(index, &self.inverted))
    }
}
