//! Lists commits, and says which lines one of them changed.

use std::collections::HashMap;

use super::commit::CHANGE_TRAILER;
use super::{Identity, Metadata, Repository, Result};

/// Lines that start so say nothing of what a change is about, and two changes may share them.
const BOOKKEEPING: [&str; 6] =
    ["— *", "schema:", "talk_for:", "last_updated", "updated:", "lastmod"];

#[derive(Clone)]
pub struct Commit {
    pub hash: String,
    pub parents: Vec<String>,
    pub metadata: Metadata,
}

impl Commit {
    /// The id in its [`CHANGE_TRAILER`]. A commit that several were squashed into has none.
    pub fn change_id(&self) -> Option<&str> {
        let lines = self.metadata.message.lines();
        match Vec::from_iter(lines.filter_map(|line| line.strip_prefix(CHANGE_TRAILER)))[..] {
            [id] if id.bytes().all(|byte| byte.is_ascii_hexdigit()) && !id.is_empty() => Some(id),
            _ => None,
        }
    }
}

/// The lines of prose that a commit added and removed, sorted. A line that only moved is in neither.
pub struct ChangedLines {
    pub added: Vec<String>,
    pub removed: Vec<String>,
    /// How many files it touched, with a rename as two.
    files: usize,
}

impl ChangedLines {
    /// Whether these are no more than the changes in `other`.
    pub fn is_within(&self, other: &Self) -> bool {
        let is_subset =
            |own: &[String], all: &[String]| own.iter().all(|line| all.binary_search(line).is_ok());
        self.files <= other.files
            && is_subset(&self.added, &other.added)
            && is_subset(&self.removed, &other.removed)
    }
}

impl Repository {
    /// The commits that `revisions` select, as for `git log`, with parents before their children.
    pub fn log(&self, options: &[&str], revisions: &[String]) -> Result<Vec<Commit>> {
        let format = "--format=%H%n%P%n%an <%ae>%n%ad%n%B";
        let fixed = ["log", "-z", "--reverse", "--topo-order", "--date=raw", "--encoding=UTF-8"];
        let log = self
            .git(&fixed)
            .args(["--no-show-signature", "--no-notes", format])
            .args(options)
            .args(["--stdin"])
            .input(String::from_iter(revisions.iter().map(|revision| format!("{revision}\n"))))
            .text()?;
        let commit = |record: &str| {
            let mut lines = record.splitn(5, '\n');
            let (hash, parents) = (lines.next()?.to_owned(), lines.next()?);
            let (author, date) = (Identity::parse(lines.next()?), lines.next()?.to_owned());
            let message = lines.next().unwrap_or_default().trim_end().to_owned();
            Some(Commit {
                hash,
                parents: parents.split_whitespace().map(str::to_owned).collect(),
                metadata: Metadata { message, author, date: Some(date) },
            })
        };
        Ok(log.split('\0').filter_map(commit).collect())
    }

    /// What `commit` changed, compared with its first parent.
    pub fn changed_lines(&self, commit: &Commit) -> Result<ChangedLines> {
        let diff = self
            .git(&["diff-tree", "-p", "-U0", "--root", "--text", "--textconv", "--no-color"])
            .args(commit.parents.first())
            .args([&commit.hash, "--"])
            .text()?;
        let (mut balance, mut is_in_hunk) = (HashMap::<&str, isize>::new(), false);
        for line in diff.lines() {
            is_in_hunk = line.starts_with("@@") || is_in_hunk && !line.starts_with("diff ");
            let (step, text) = match line.split_at_checked(1) {
                Some(("+", text)) if is_in_hunk => (1, text.trim()),
                Some(("-", text)) if is_in_hunk => (-1, text.trim()),
                _ => continue,
            };
            let is_bookkeeping = BOOKKEEPING.iter().any(|start| text.starts_with(start));
            if text.contains(char::is_alphanumeric) && !is_bookkeeping {
                *balance.entry(text).or_default() += step;
            }
        }
        let with_sign = |sign: isize| {
            let lines = balance.iter().filter(|(_, count)| count.signum() == sign);
            let mut lines = Vec::from_iter(lines.map(|(line, _)| (*line).to_owned()));
            lines.sort_unstable();
            lines
        };
        let files = diff.lines().filter(|line| line.starts_with("diff --git ")).count();
        Ok(ChangedLines { added: with_sign(1), removed: with_sign(-1), files })
    }
}
