//! Finds the decisions, open topics and pages that cover some files.

use std::cmp::Reverse;

use serde::Serialize;

use super::{Digest, Item, Subject};
use crate::index::PageId;
use crate::index::decisions::Decision;
use crate::index::sources::Source;
use crate::index::topics::is_settled;
use crate::path_pattern::PathPattern;

/// What covers some files. In each list, what names one of them most narrowly comes first.
#[derive(Debug, Clone, Default, Serialize)]
#[non_exhaustive]
pub struct Coverage {
    /// The decisions that are in force.
    pub decisions: Vec<Item>,
    /// The topics that are open or blocked.
    pub open_topics: Vec<Item>,
    /// The articles, apart from the records among the decisions.
    pub pages: Vec<Item>,
}

/// How closely something covers the files that were asked about.
#[derive(Clone)]
struct Match<'a> {
    specificity: (bool, usize, usize),
    /// Whether a topic names the files itself, and not through its article.
    is_direct: bool,
    paths: Vec<&'a str>,
}

impl<'a> Match<'a> {
    fn among(paths: &'a [String], patterns: &[PathPattern], is_direct: bool) -> Option<Self> {
        let mut covered = Vec::from_iter(paths.iter().filter_map(|path| {
            let covering = patterns.iter().filter(|pattern| pattern.covers(path));
            Some((covering.map(|pattern| pattern.specificity(path)).max()?, path.as_str()))
        }));
        covered.sort_by_key(|&(specificity, _)| Reverse(specificity));
        let specificity = covered.first()?.0;
        Some(Self {
            specificity,
            is_direct,
            paths: covered.into_iter().map(|(_, path)| path).collect(),
        })
    }
}

impl Digest<'_> {
    /// What covers `paths`, which are sorted and run from the repository's top. `prefix` is the path
    /// of `pages/` from there.
    pub fn covering(&self, paths: &[String], prefix: &str) -> Coverage {
        let index = self.index;
        let patterns =
            |sources: Vec<Source>| Vec::from_iter(sources.into_iter().map(|source| source.pattern));
        // Whoever is about to change an article should meet its discussion too.
        let with_own_file = |page: PageId, mut patterns: Vec<PathPattern>| {
            let own = index.pages[page].article().map(|file| file.path_in_repository(prefix));
            patterns.extend(
                own.filter(|own| paths.binary_search(own).is_ok())
                    .map(|own| PathPattern::literal(&own)),
            );
            patterns
        };
        let mut of_page = vec![None; index.pages.len()];
        for &page in &self.pages {
            let covered = with_own_file(page, patterns(index.sources(page, prefix)));
            of_page[page] = Match::among(paths, &covered, false);
        }

        let (mut decisions, mut open_topics, mut pages) = (Vec::new(), Vec::new(), Vec::new());
        for &topic in &self.topics {
            let (list, subject) = if Decision::Topic(topic).stands(index) {
                (&mut decisions, Subject::Decision(Decision::Topic(topic)))
            } else if !is_settled(topic.get(index)) {
                (&mut open_topics, Subject::Post(topic, 0))
            } else {
                continue;
            };
            let found = match patterns(index.topic_sources(topic)) {
                own if own.is_empty() => of_page[topic.page].clone(),
                own => Match::among(paths, &with_own_file(topic.page, own), true),
            };
            list.extend(found.map(|found| (found, subject)));
        }
        for (page, found) in of_page.into_iter().enumerate() {
            let Some(found) = found else { continue };
            match Decision::Record(page) {
                record if record.stands(index) => {
                    decisions.push((Match { is_direct: true, ..found }, Subject::Decision(record)));
                }
                _ => pages.push((found, Subject::Page(page))),
            }
        }
        Coverage {
            decisions: self.ranked(decisions),
            open_topics: self.ranked(open_topics),
            pages: self.ranked(pages),
        }
    }

    fn ranked(&self, mut found: Vec<(Match<'_>, Subject)>) -> Vec<Item> {
        found.sort_by_key(|(found, _)| Reverse((found.specificity, found.is_direct)));
        let item = |(found, subject): (Match<'_>, Subject)| Item {
            paths: found.paths.into_iter().map(str::to_owned).collect(),
            ..self.item(subject)
        };
        found.into_iter().map(item).collect()
    }
}
