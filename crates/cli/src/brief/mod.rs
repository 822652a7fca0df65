//! The brief: what an agent should know before it starts, within a budget of bytes.
//!
//! 1. Each section ranks its entries, the most useful first.
//! 2. [`budget`] decides how many of each fit.
//! 3. The brief is written as text or JSON, and says how to get what was left out.

mod budget;

use std::collections::HashSet;

use serde_json::{Map, Value, json};
use talkwiki_parser::Time;
use talkwiki_render::{Coverage, Item, Site, UNTRUSTED_NOTICE};

use crate::failure::{Result, refusal};
use crate::reading::folders::Folder;
use crate::reading::items::{self, LEGEND};
use crate::terminal::{count, inert};
use budget::Claim;

pub const DEFAULT_BUDGET: usize = 8000;
/// How many changes are given when no time is.
const LATEST_CHANGES: usize = 10;
/// A wiki with more pages than this is mapped by its folders, and by titles without summaries.
const MAX_PAGES_IN_DETAIL: usize = 40;
const MAX_AUTHOR_BYTES: usize = 60;

pub struct Request<'a> {
    /// The files that the reader is about to change, sorted, from the repository's top.
    pub paths: &'a [String],
    /// The path of the pages' folder from that top.
    pub prefix: &'a str,
    pub budget: usize,
    pub since: Option<Time>,
    /// Whose inbox to give, if anyone's.
    pub author: Option<&'a str>,
    pub format: Format,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Text,
    Json,
    /// JSON that names MCP's tools, and not commands.
    Mcp,
}

/// What is fixed about a section.
struct Kind {
    key: &'static str,
    heading: &'static str,
    /// The percentages of the budget that it gets before any is shared out: for what covers the
    /// paths, and for the rest.
    shares: [usize; 2],
    /// The command and the MCP tool that give what is left out.
    more: [&'static str; 2],
}

const DECISIONS: Kind = Kind {
    key: "decisions",
    heading: "Standing decisions",
    shares: [60, 35],
    more: [
        "talkwiki why PATH, or talkwiki search WORDS --status decided",
        "why, or search with status: decided",
    ],
};
const AWAITING: Kind = Kind {
    key: "awaiting",
    heading: "Awaiting",
    shares: [0, 20],
    more: ["talkwiki talk inbox", "inbox"],
};
const OPEN_TOPICS: Kind = Kind {
    key: "open_topics",
    heading: "Open topics",
    shares: [15, 0],
    more: ["talkwiki why PATH", "why"],
};
const CHANGES: Kind = Kind {
    key: "changes",
    heading: "Latest changes",
    shares: [0, 15],
    more: ["talkwiki talk list --since T, or git log", "list_topics with since"],
};
const FOLDERS: Kind = Kind {
    key: "folders",
    heading: "Folders",
    shares: [0, 10],
    more: ["talkwiki pages", "read_page with list: true"],
};
const PAGES: Kind = Kind {
    key: "pages",
    heading: "Pages",
    shares: [10, 20],
    more: ["talkwiki pages [FOLDER]", "read_page with list: true"],
};

struct Section {
    kind: &'static Kind,
    /// Each as it would be written, as far as the whole budget could hold them.
    entries: Vec<String>,
    /// How many entries there are, with those that were never written.
    total: usize,
    /// How many of the first entries cover the paths.
    covering: usize,
}

/// Writes the brief, with its last line end.
pub fn write(site: &Site, request: &Request<'_>) -> Result<String> {
    let mut sections = sections(site, request);
    let frame = request.render(&sections, &vec![0; sections.len()]).len();
    let room = request.budget.checked_sub(frame).ok_or_else(|| {
        refusal(
            format!("a brief does not fit in {} bytes", request.budget),
            format!("allow at least {frame}"),
        )
    })?;
    let claims = sections.iter().map(|section| Claim {
        // A line end or a comma follows each entry.
        costs: section.entries.iter().map(|entry| entry.len() + 1).collect(),
        urgent: section.covering,
        shares: section.kind.shares,
    });
    let counts = budget::share_out(room, &Vec::from_iter(claims));
    // Pages are chosen by their links, and are easier to scan by address.
    if let Some((pages, &count)) = sections.last_mut().zip(counts.last()) {
        pages.entries[pages.covering.min(count)..count].sort();
    }
    Ok(request.render(&sections, &counts))
}

fn sections(site: &Site, request: &Request<'_>) -> Vec<Section> {
    let digest = site.digest();
    let Coverage { decisions, open_topics, pages, .. } = match request.paths {
        [] => Coverage::default(),
        paths => digest.covering(paths, request.prefix),
    };
    let is_large = digest.pages().count() > MAX_PAGES_IN_DETAIL;
    let map = digest.pages_by_links().map(|mut page| {
        page.text.take_if(|_| is_large);
        page
    });
    let changes =
        digest.changes(request.since).take(request.since.map_or(LATEST_CHANGES, |_| usize::MAX));
    let folders = if is_large { Folder::root(&digest).subfolders() } else { Vec::new() };
    let folder_entries = folders.iter().map(|found| match request.format {
        Format::Text => format!("- {}/ ({})", inert(found.folder), count(found.pages, "page")),
        Format::Json | Format::Mcp => json!(found).to_string(),
    });
    let nothing = || std::iter::empty();
    vec![
        request.section(&DECISIONS, decisions, digest.decisions()),
        match request.author {
            Some(author) => request.section(&AWAITING, Vec::new(), digest.awaiting(author)),
            None => request.section(&AWAITING, Vec::new(), nothing()),
        },
        request.section(&OPEN_TOPICS, open_topics, nothing()),
        request.section(&CHANGES, Vec::new(), changes),
        Section {
            kind: &FOLDERS,
            entries: folder_entries.collect(),
            total: folders.len(),
            covering: 0,
        },
        request.section(&PAGES, pages, map),
    ]
}

impl Request<'_> {
    /// A section of the items that cover the paths, and then of the rest of `all`.
    fn section(
        &self,
        kind: &'static Kind,
        covering: Vec<Item>,
        all: impl ExactSizeIterator<Item = Item>,
    ) -> Section {
        let known: HashSet<_> = covering.iter().map(|item| item.address.clone()).collect();
        let (total, mut bytes) = (all.len().max(covering.len()), 0);
        let entries =
            (covering.into_iter().chain(all.filter(|item| !known.contains(&item.address))))
                .map(|item| self.entry(item))
                .take_while(|entry| {
                    bytes += entry.len();
                    bytes <= self.budget
                });
        Section { kind, entries: entries.collect(), total, covering: known.len() }
    }

    fn entry(&self, mut item: Item) -> String {
        if self.format == Format::Text {
            return items::describe(&item);
        }
        item.paths.truncate(items::MAX_PATHS);
        json!(item).to_string()
    }

    /// The brief with the first `counts` entries of each section.
    fn render(&self, sections: &[Section], counts: &[usize]) -> String {
        let author = self.author.map(|name| &name[..name.floor_char_boundary(MAX_AUTHOR_BYTES)]);
        let shown = sections.iter().zip(counts).map(|(section, &count)| {
            let more = section.kind.more[usize::from(self.format == Format::Mcp)];
            (section, &section.entries[..count], section.total - count, more)
        });
        if self.format != Format::Text {
            let (mut brief, mut omitted) =
                (json!({"notice": UNTRUSTED_NOTICE, "author": author}), Map::new());
            for (section, entries, left_out, more) in shown {
                let parsed =
                    entries.iter().filter_map(|entry| serde_json::from_str::<Value>(entry).ok());
                brief[section.kind.key] = parsed.collect();
                omitted.extend((left_out > 0).then(|| {
                    (section.kind.key.to_owned(), json!({"count": left_out, "see": more}))
                }));
            }
            brief["omitted"] = omitted.into();
            return format!("{brief}\n");
        }
        let mut text = format!("{LEGEND}\n");
        for (section, entries, left_out, more) in shown.filter(|(section, ..)| section.total > 0) {
            let whose = author
                .filter(|_| section.kind.key == AWAITING.key)
                .map(|name| format!(" {}", inert(name)));
            text += &format!("\n{}{}\n", section.kind.heading, whose.unwrap_or_default());
            text.extend(entries.iter().flat_map(|entry| [entry, "\n"]));
            text.extend((left_out > 0).then(|| format!("{left_out} more: {more}\n")));
        }
        text
    }
}
