//! Tells which pages have fallen behind the files that they cover, and which cover nothing any more.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::{Bound, Range};

use talkwiki_parser::{Code, Diagnostic, FileName, RecordStatus, Time};

use super::sources::Source;
use super::topics::{TopicRef, is_current};
use super::{Index, PageId};
use crate::PageFile;

/// What git and the disk say about the files that a wiki covers. Paths run from the repository's top.
#[derive(Debug, Default, PartialEq, Eq)]
#[doc(hidden)]
pub struct Codebase {
    /// The path of `pages/`: empty, or ending in `/`.
    pub prefix: String,
    /// The last commit to each covered file and each page. A shallow clone gives none.
    pub commits: BTreeMap<String, LastCommit>,
    /// The pages that have been edited since their last commit.
    pub edited: BTreeSet<String>,
    /// The patterns that name no file.
    pub missing: BTreeSet<String>,
}

/// The last commit that changed a file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[doc(hidden)]
pub struct LastCommit {
    /// Its position in the log, where 0 is the newest. Unlike a date, this orders any two commits.
    pub age: usize,
    /// When it was written.
    pub time: Time,
    /// The date of that time where its author was.
    pub day: Time,
}

/// How a page has fallen behind.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Staleness {
    /// The day of the latest change.
    pub changed: Time,
    /// The files that have changed, the latest first.
    pub files: Vec<String>,
    /// Where the page names the first of them.
    range: Range<usize>,
}

impl Index {
    /// How the article of `page` has fallen behind `codebase`, if it has.
    pub(crate) fn staleness(&self, page: PageId, codebase: &Codebase) -> Option<Staleness> {
        if codebase.commits.is_empty() {
            return None;
        }
        let file = self.pages[page].article().filter(|file| !is_history(file))?;
        let sources = self.sources(page, &codebase.prefix);
        let mut changed = Vec::new();
        for Source { pattern, range } in &sources {
            let from_base = (Bound::Included(pattern.base()), Bound::Unbounded);
            let commits = codebase.commits.range::<str, _>(from_base);
            for (path, commit) in commits.take_while(|(path, _)| path.starts_with(pattern.base())) {
                if pattern.covers(path)
                    && self.is_unreviewed(file, commit, codebase)
                    && !self.is_wiki_file(path, &codebase.prefix)
                {
                    changed.push((commit, path, range));
                }
            }
        }
        changed.sort_by_key(|&(commit, path, _)| (commit.age, path));
        changed.dedup_by_key(|(_, path, _)| *path);
        let &(latest, _, range) = changed.first()?;
        Some(Staleness {
            changed: latest.day,
            files: changed.iter().map(|(_, path, _)| (*path).clone()).collect(),
            range: range.clone(),
        })
    }

    /// Whether `commit` came after the `reviewed:` date of `file`, or without one, its last edit.
    fn is_unreviewed(&self, file: &PageFile, commit: &LastCommit, codebase: &Codebase) -> bool {
        let path = file.path_in_repository(&codebase.prefix);
        let (is_edited, last_edit) = (codebase.edited.contains(&path), codebase.commits.get(&path));
        let follows_edit = match last_edit {
            Some(edit) => commit.age < edit.age,
            // The pages are a repository of their own, so only times can be compared.
            None => self.history.of(file.path()).is_some_and(|(_, edit)| commit.time > edit.time),
        };
        match file.front_matter().reviewed {
            None => follows_edit && !is_edited,
            Some(reviewed) if reviewed.clock().is_some() => commit.time > reviewed,
            // A date cannot tell what came first on that day, but the review's own commit can.
            Some(reviewed) if commit.day.date() == reviewed.date() => {
                follows_edit && !is_edited && last_edit.is_some_and(|edit| edit.day == commit.day)
            }
            Some(reviewed) => commit.day.date() > reviewed.date(),
        }
    }

    /// The wiki's own files make no page stale, since a glob could then publish a private name.
    fn is_wiki_file(&self, path: &str, prefix: &str) -> bool {
        if !prefix.is_empty() {
            return path.starts_with(prefix);
        }
        let is_named_after = |held_back: &String| {
            let name = held_back.trim_start_matches("pages/");
            path.starts_with(FileName::parse(name).map_or(name, |name| name.stem))
        };
        FileName::parse(path).is_some() || self.held_back.iter().any(is_named_after)
    }

    /// The listed pages that are stale, the most recently overtaken first.
    pub(super) fn stale_pages(&self, listed: &[PageId]) -> Vec<(PageId, Staleness)> {
        let stale =
            listed.iter().filter_map(|&page| Some((page, self.staleness(page, &self.codebase)?)));
        let mut stale = Vec::from_iter(stale);
        stale.sort_by_key(|(_, staleness)| Reverse(staleness.changed));
        stale
    }

    /// Reports that `page` is stale, and each pattern of it or its topics that names no file.
    pub(super) fn lint_sources(&self, page: PageId) -> Vec<Diagnostic> {
        let codebase = &*self.codebase;
        let main = &*self.pages[page].main;
        let mut found =
            Vec::from_iter(self.staleness(page, codebase).map(|stale| stale.note(main)));
        if codebase.missing.is_empty() {
            return found;
        }
        let mut report_missing = |file: &PageFile, sources: Vec<Source>, hint: &str| {
            for Source { pattern, range } in sources {
                if codebase.missing.contains(pattern.as_str()) {
                    let message = format!("no file of the repository fits `{}`", pattern.as_str());
                    found.push(file.document().source.diagnostic(
                        Code::MissingSource,
                        range,
                        message,
                        hint,
                    ));
                }
            }
        };
        if !is_history(main) {
            let hint =
                "say where it has moved, or take it out; `sources:` start at the repository's top";
            report_missing(main, self.sources(page, &codebase.prefix), hint);
        }
        for position in 0..self.pages[page].topics().len() {
            let topic = TopicRef { page, position };
            if is_current(topic.get(self)) {
                let hint = "add a post whose `Applies-to:` names the files as they are now";
                report_missing(topic.origin(self).file, self.topic_sources(topic), hint);
            }
        }
        found
    }
}

impl Staleness {
    /// What has changed, as a sentence without its full stop.
    pub fn describe(&self) -> String {
        let (year, month, day) = self.changed.date();
        let others = match self.files.len() - 1 {
            0 => String::new(),
            1 => format!(", and so did `{}`", self.files[1]),
            others => format!(", and so did {others} other files"),
        };
        format!(
            "`{}` changed after this page was written or reviewed{others} ({year}-{month:02}-{day:02})",
            self.files[0]
        )
    }

    fn note(&self, file: &PageFile) -> Diagnostic {
        let hint = match file.front_matter().reviewed {
            Some(_) => "bring the page up to date, and set `reviewed:` to today's date",
            None => {
                "bring the page up to date, or if it still holds, add `reviewed:` with today's date"
            }
        };
        file.document().source.diagnostic(
            Code::StalePage,
            self.range.clone(),
            self.describe(),
            hint,
        )
    }
}

/// A record of a decision that is no longer in force is not meant to keep up with the code.
fn is_history(file: &PageFile) -> bool {
    file.record().is_some_and(|record| record.status >= RecordStatus::Rejected)
}
