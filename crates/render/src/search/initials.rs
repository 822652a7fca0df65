//! Chooses the words to index for a single query, by their first letters.
//!
//! A word's forms, its completions and its stem all start as it does. So most queries get the same
//! results from an index that has no word with another initial, and is quicker to make.

use super::query::Term;

/// A set of first letters. It may hold more than it was given, since only a letter's low byte counts.
#[derive(PartialEq)]
pub(super) struct Initials([bool; 256]);

impl Initials {
    pub(super) const ALL: Self = Self([true; 256]);

    /// Those of the words of `terms`, and the dot of a name such as `.NET`.
    pub(super) fn of(terms: &[Term]) -> Self {
        let mut initials = Self([false; 256]);
        for word in terms.iter().flat_map(|term| &term.words).map(String::as_str).chain(["."]) {
            initials.0[slot(word)] = true;
        }
        initials
    }

    pub(super) fn has_that_of(&self, word: &str) -> bool {
        self.0[slot(word)]
    }
}

#[inline]
fn slot(word: &str) -> usize {
    usize::from(word.chars().next().unwrap_or_default() as u8)
}

#[cfg(test)]
mod tests {
    use std::sync::{Arc, LazyLock};

    use proptest::prelude::*;
    use proptest::strategy::ValueTree;
    use proptest::test_runner::TestRunner;
    use serde_json::json;
    use talkwiki_parser::Document;

    use crate::index::Index;
    use crate::search::SearchIndex;
    use crate::{Config, Hit, Layer, PageFile, SearchFilter, Theme};

    /// Few letters, so that words are often each other's forms, completions and typos. Those that
    /// start with `qu` fill several shards.
    const WORD: &str = "(qu[adsy]{2}|qu[adsy]{1,3}|de[adsy]{0,3}|[.]?[adsyéš]{1,5}|[ad]{1,2}[_ ]?[DS][ay]|[水火木]{1,3})(|s|ed|ing)";

    static INDEXES: LazyLock<(Index, SearchIndex)> = LazyLock::new(|| {
        let mut runner = TestRunner::deterministic();
        let words = prop::collection::vec(WORD, 3000).new_tree(&mut runner).unwrap().current();
        let page = prop::collection::vec(prop::sample::select(words), 600);
        let files = Vec::from_iter((0..60).map(|number| {
            let text = page.new_tree(&mut runner).unwrap().current().join(" ");
            Arc::new(PageFile::new(Document::parse(&format!("pages/{number}.md"), text.as_bytes())))
        }));
        let (config, layers) = (Config::default(), [Layer::built_in("plain").unwrap()]);
        let theme = Theme::load(&layers, &config, &mut Vec::new()).unwrap();
        let index =
            Index::new(config.into(), theme.into(), Arc::default(), &files, Vec::new(), false);
        let whole = SearchIndex::new(&index);
        (index, whole)
    });

    fn search_once(query: &str) -> Option<(usize, Vec<Hit>)> {
        SearchIndex::search_once(&INDEXES.0, query, &SearchFilter::default(), 0..5)
    }

    #[test]
    fn only_a_typo_or_shards_full_of_completions_need_all_words() {
        let needs_all = |query| search_once(query).is_none();
        assert_eq!(["xeading", "qu"].map(needs_all), [true; 2]);
        assert_eq!(["deading", "quad sad", "\"sad day\""].map(needs_all), [false; 3]);
    }

    proptest! {
        #![proptest_config(ProptestConfig::with_cases(24))]

        #[test]
        fn a_single_query_gets_what_the_whole_index_gives(
            words in prop::collection::vec(("[x\"]?", WORD), 1..4),
        ) {
            let words = Vec::from_iter(words.into_iter().map(|(before, word)| before + &word));
            let (query, (index, whole)) = (words.join(" "), &*INDEXES);
            let expected = whole.search(index, &query, &[], &SearchFilter::default(), 0..5);
            if let Some(found) = search_once(&query) {
                prop_assert_eq!(json!(found), json!(expected));
            }
        }
    }
}
