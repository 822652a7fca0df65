//! `talkwiki talk inbox`: lists the topics that await someone.

use crate::args::TalkInbox;
use crate::edit::Author;
use crate::failure::Result;
use crate::terminal::{self, BOLD, DIM, inert};
use crate::wiki::Wiki;

pub fn run(wiki: &Wiki, TalkInbox { author, since, limit, json }: TalkInbox) -> Result {
    let name = Author::find(wiki, author, None, false)?.name;
    let mut rows = wiki.skimmed_site()?.inbox(&name, true);
    rows.retain(|row| row.last_activity >= since);
    rows.truncate(limit.unwrap_or(usize::MAX));
    if json {
        return terminal::emit_json(&rows);
    }
    if rows.is_empty() {
        terminal::tell(format!("Nothing awaits {}.", inert(&name)));
        return Ok(());
    }
    let entries = rows.iter().map(|row| {
        let status = if row.superseded_by.is_empty() { row.status } else { "superseded" };
        let last = row
            .last_author
            .as_ref()
            .map_or(String::new(), |name| format!(", last by {}", inert(name)));
        format!(
            "{BOLD}{}{BOLD:#} ({status})\n  {DIM}{} {} · {}{last}{DIM:#}\n  {DIM}│{DIM:#} {}",
            inert(&row.subject),
            row.page,
            row.id,
            row.reason.name(),
            inert(&row.excerpt),
        )
    });
    terminal::say(Vec::from_iter(entries).join("\n"))
}
