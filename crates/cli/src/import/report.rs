//! What became of each conversation.

use std::collections::BTreeMap;

use serde::Serialize;
use talkwiki_parser::transcript::Role;

use super::Options;
use crate::failure::Result;
use crate::terminal::{self, BOLD, inert, say};

/// With more pages than this, only a dry run lists them.
const MAX_LISTED: usize = 10;

#[derive(Serialize)]
#[serde(tag = "outcome", content = "detail", rename_all = "lowercase")]
pub enum Outcome {
    /// With the path of the page.
    Imported(String),
    Updated(String),
    /// With the reason.
    Skipped(&'static str),
    Failed(String),
}

#[derive(Serialize)]
struct Row {
    source: String,
    title: String,
    #[serde(flatten)]
    outcome: Outcome,
}

#[derive(Default, Serialize)]
pub struct Report {
    imported: usize,
    updated: usize,
    skipped: usize,
    failed: usize,
    left_out: BTreeMap<&'static str, usize>,
    unknown: BTreeMap<String, usize>,
    warnings: Vec<String>,
    items: Vec<Row>,
}

impl Report {
    pub fn add(&mut self, source: &str, title: String, outcome: Outcome) {
        *match outcome {
            Outcome::Imported(_) => &mut self.imported,
            Outcome::Updated(_) => &mut self.updated,
            Outcome::Skipped(_) => &mut self.skipped,
            Outcome::Failed(_) => &mut self.failed,
        } += 1;
        self.items.push(Row { source: source.to_owned(), title, outcome });
    }

    pub fn warn(&mut self, warning: String) {
        self.warnings.push(warning);
    }

    pub fn count_omissions(&mut self, left_out: &[Role], unknown: &BTreeMap<String, usize>) {
        left_out.iter().for_each(|role| *self.left_out.entry(role.name()).or_default() += 1);
        for (kind, count) in unknown {
            *self.unknown.entry(kind.clone()).or_default() += count;
        }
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
        for Row { source, title, outcome } in &self.items {
            match outcome {
                Outcome::Imported(path) => imported.extend(lists_pages.then(|| path.clone())),
                Outcome::Updated(path) => updated.extend(lists_pages.then(|| path.clone())),
                Outcome::Skipped(reason) => *reasons.entry(*reason).or_insert(0) += 1,
                Outcome::Failed(cause) if title.is_empty() => {
                    failed.push(format!("{source}: {cause}"))
                }
                Outcome::Failed(cause) => failed.push(format!("{source}, {title}: {cause}")),
            }
        }
        let skipped = reasons.iter().map(|(reason, count)| format!("{count} × {reason}")).collect();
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
        self.advice(options).iter().try_for_each(|line| say(format!("\n{}", inert(line))))
    }

    fn advice(&self, options: &Options) -> Vec<String> {
        fn list(counts: &BTreeMap<impl std::fmt::Display, usize>) -> Option<String> {
            let parts: Vec<_> =
                counts.iter().map(|(kind, count)| format!("{count} {kind}")).collect();
            (!parts.is_empty()).then(|| parts.join(", "))
        }
        let made_pages = self.imported > 0 && options.into.is_none() && !options.dry_run;
        let lines = [
            list(&self.left_out).map(|list| format!("Messages left out, which `--all` keeps: {list}.")),
            list(&self.unknown).map(|list| format!("Kinds of message that are not known: {list}.")),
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
