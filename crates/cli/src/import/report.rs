//! Counts what became of each conversation of an import, and prints that as a table or as JSON.

use std::collections::{BTreeMap, HashSet};

use serde::Serialize;
use talkwiki_parser::transcript::Role;

use super::Options;
use super::outline::FileOutline;
use crate::failure::Result;
use crate::terminal::{self, BOLD, inert, say};

/// With more pages than this, only a dry run lists them.
const MAX_LISTED: usize = 10;
pub const OTHER_KIND: &str = "a file of another kind";

#[derive(Serialize)]
#[serde(tag = "outcome", content = "detail", rename_all = "lowercase")]
pub enum Outcome {
    /// A page was created at this path.
    Imported(String),
    /// The page at this path was changed.
    Updated(String),
    /// The item was left out for this reason.
    Skipped(&'static str),
    /// The item could not be imported, for this reason.
    Failed(String),
}

#[derive(Serialize)]
struct Row {
    source: String,
    title: String,
    #[serde(flatten)]
    outcome: Outcome,
    #[serde(flatten)]
    outline: Option<FileOutline>,
}

impl Row {
    fn failure(&self, cause: &str) -> String {
        format!(
            "{}{}{}: {cause}",
            self.source,
            if self.title.is_empty() { "" } else { ", " },
            self.title
        )
    }
}

#[derive(Default, Serialize)]
pub struct Report {
    imported: usize,
    updated: usize,
    skipped: usize,
    failed: usize,
    masked: usize,
    left_out: BTreeMap<&'static str, usize>,
    ignored: BTreeMap<String, usize>,
    unknown: BTreeMap<String, usize>,
    warnings: Vec<String>,
    items: Vec<Row>,
}

impl Report {
    pub fn add(&mut self, source: &str, title: String, outcome: Outcome) {
        self.add_outlined(source, title, outcome, None);
    }

    pub fn add_outlined(
        &mut self,
        source: &str,
        title: String,
        outcome: Outcome,
        outline: Option<FileOutline>,
    ) {
        *match outcome {
            Outcome::Imported(_) => &mut self.imported,
            Outcome::Updated(_) => &mut self.updated,
            Outcome::Skipped(_) => &mut self.skipped,
            Outcome::Failed(_) => &mut self.failed,
        } += 1;
        self.items.push(Row { source: source.to_owned(), title, outcome, outline });
    }

    pub fn warn(&mut self, warning: String) {
        if self.warnings.last() != Some(&warning) {
            self.warnings.push(warning);
        }
    }

    pub fn count_omissions(
        &mut self,
        left_out: &[Role],
        unknown: &BTreeMap<String, usize>,
        ignored: &BTreeMap<String, usize>,
    ) {
        left_out.iter().for_each(|role| *self.left_out.entry(role.name()).or_default() += 1);
        for (totals, counts) in [(&mut self.unknown, unknown), (&mut self.ignored, ignored)] {
            counts
                .iter()
                .for_each(|(kind, count)| *totals.entry(kind.clone()).or_default() += count);
        }
    }

    /// Adds to the number of masked credentials, if the item that had them was written.
    pub fn count_masked(&mut self, count: usize, outcome: &Outcome) {
        if matches!(outcome, Outcome::Imported(_) | Outcome::Updated(_)) {
            self.masked += count;
        }
    }

    pub fn has_only_skipped(&self) -> bool {
        self.skipped == self.items.len()
    }

    pub fn has_failures(&self) -> bool {
        self.failed > 0
    }

    pub fn show(&self, options: &Options) -> Result {
        if options.json {
            return terminal::emit_json(self);
        }
        let lists_pages = options.dry_run || self.imported + self.updated <= MAX_LISTED;
        let mut reasons = BTreeMap::new();
        let (mut imported, mut updated, mut failed) = (Vec::new(), Vec::new(), Vec::new());
        for row in &self.items {
            match &row.outcome {
                Outcome::Imported(path) => imported.extend(lists_pages.then(|| path.clone())),
                Outcome::Updated(path) => updated.extend(lists_pages.then(|| path.clone())),
                Outcome::Skipped(reason) => *reasons.entry(*reason).or_insert(0) += 1,
                Outcome::Failed(cause) => failed.push(row.failure(cause)),
            }
        }
        let skipped = reasons
            .iter()
            .map(|(reason, count)| format!("{count} × {reason}{}", self.sources_skipped_as(reason)))
            .collect();
        let table = [
            ("Imported", self.imported, imported),
            ("Updated", self.updated, updated),
            ("Skipped", self.skipped, skipped),
            ("Failed", self.failed, failed),
        ];
        for (label, count, details) in table {
            say(format!("{BOLD}{label:9}{count:6}{BOLD:#}"))?;
            details.iter().try_for_each(|detail| say(format!("  {}", inert(detail))))?;
        }
        let outlines =
            self.items.iter().filter_map(|row| Some(row.outline.as_ref()?.describe(&row.source)));
        outlines
            .chain(self.omissions())
            .chain(self.advice(options))
            .try_for_each(|line| say(format!("\n{}", inert(&line))))
    }

    /// Prints a report under `--watch`: each page that was written, and each message that is not
    /// yet in `already_shown`. JSON takes one line.
    pub fn show_changes(&self, options: &Options, already_shown: &mut HashSet<String>) -> Result {
        if options.json {
            return say(serde_json::to_string(self).unwrap_or_default());
        }
        for row in &self.items {
            let (label, detail) = match &row.outcome {
                Outcome::Imported(path) => ("Imported", path.clone()),
                Outcome::Updated(path) => ("Updated", path.clone()),
                Outcome::Failed(cause) if already_shown.insert(row.failure(cause)) => {
                    ("Failed", row.failure(cause))
                }
                Outcome::Failed(_) | Outcome::Skipped(_) => continue,
            };
            say(format!("{BOLD}{label:9}{BOLD:#}{}", inert(&detail)))?;
        }
        // Omissions are shown only once, since their counts would differ with every line that a log
        // gains.
        let omissions = self.omissions().filter(|_| already_shown.is_empty());
        let messages = Vec::from_iter(omissions).into_iter().chain(self.advice(options));
        messages
            .filter(|line| already_shown.insert(line.clone()))
            .try_for_each(|line| say(inert(&line)))
    }

    /// Names the first files that were not read, since one of them may be what the user meant.
    fn sources_skipped_as(&self, reason: &str) -> String {
        let rows = self.items.iter().filter(|row| {
            reason == OTHER_KIND && matches!(row.outcome, Outcome::Skipped(OTHER_KIND))
        });
        let mut names = Vec::from_iter(
            rows.map(|row| row.source.rsplit('/').next().unwrap_or_default()).take(MAX_LISTED + 1),
        );
        names.iter_mut().skip(MAX_LISTED).for_each(|name| *name = "…");
        if names.is_empty() { String::new() } else { format!(": {}", names.join(", ")) }
    }

    fn omissions(&self) -> impl Iterator<Item = String> {
        fn list(heading: &str, counts: &BTreeMap<impl std::fmt::Display, usize>) -> Option<String> {
            let parts =
                Vec::from_iter(counts.iter().map(|(kind, count)| format!("{count} {kind}")));
            (!parts.is_empty()).then(|| format!("{heading}: {}.", parts.join(", ")))
        }
        let lines = [
            list("Messages left out, which `--all` keeps", &self.left_out),
            list("Records that hold no message", &self.ignored),
            list("Kinds of message that are not known", &self.unknown),
        ];
        lines.into_iter().flatten()
    }

    fn advice(&self, options: &Options) -> Vec<String> {
        let made_pages = self.imported > 0 && options.into.is_none() && !options.dry_run;
        let lines = [
            (self.masked > 0).then(|| format!("Masked {}; `--keep-secrets` keeps them.", terminal::count(self.masked, "credential"))),
            options.dry_run.then(|| "This was a dry run; nothing was written.".to_owned()),
            (made_pages && options.public).then(|| "The new pages are public. `talkwiki check` warns of likely credentials in them.".to_owned()),
            (made_pages && !options.public).then(|| {
                "The new pages are private. Read them with `talkwiki serve --private`.\n\
                 To publish one, change its `access: private` to `access: public`.".to_owned()
            }),
        ];
        self.warnings.iter().cloned().chain(lines.into_iter().flatten()).collect()
    }
}
