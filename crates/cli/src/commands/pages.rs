//! `talkwiki pages`: lists the pages of the wiki, or of one folder.

use crate::args::Pages;
use crate::failure::{Result, refusal};
use crate::reading::folders::{Folder, PageRow};
use crate::terminal::{self, BOLD, DIM, count, inert};
use crate::wiki::Wiki;

/// How many folders a refusal offers.
const MAX_CHOICES: usize = 20;

pub fn run(wiki: &Wiki, arguments: &Pages) -> Result {
    let site = wiki.read_without_history(arguments.output.private)?.site_for_looking_up();
    let digest = site.digest();
    let folder = Folder::find(wiki, &digest, arguments.folder.as_deref().unwrap_or_default());
    if let Some(name) = arguments.folder.as_ref().filter(|_| folder.pages.is_empty()) {
        let known = Folder::root(&digest).subfolders();
        let names = Vec::from_iter(known.iter().take(MAX_CHOICES).map(|known| known.folder));
        let hint = match names.is_empty() {
            true => "leave the folder out".to_owned(),
            false => format!("the top folders are `{}`", names.join("`, `")),
        };
        return Err(refusal(format!("there is no folder `{name}` with pages in it"), hint).into());
    }
    let rows = Vec::from_iter(folder.pages.iter().map(|page| PageRow::new(wiki, &digest, page)));
    if arguments.output.json {
        return terminal::emit_json(&rows);
    }
    rows.iter().try_for_each(|row| {
        let open = (row.open_topics > 0).then(|| count(row.open_topics, "open topic"));
        let facts = Vec::from_iter(row.status.map(str::to_owned).into_iter().chain(open));
        let facts =
            if facts.is_empty() { String::new() } else { format!(" ({})", facts.join(", ")) };
        let summary =
            row.summary.as_ref().map_or(String::new(), |text| format!(" — {}", inert(text)));
        terminal::say(format!(
            "{BOLD}{}{BOLD:#}{facts}: {}{DIM}{summary}{DIM:#}",
            inert(row.slug),
            inert(row.title)
        ))
    })
}
