//! `talkwiki why`: prints the decisions, open topics and pages that cover some files.

use serde_json::json;
use talkwiki_render::{Coverage, Site, UNTRUSTED_NOTICE};

use crate::args::Why;
use crate::failure::Result;
use crate::reading::items::{self, LEGEND};
use crate::terminal::{self, count};
use crate::wiki::{Checkout, Loaded, Wiki};

pub fn run(wiki: &Wiki, arguments: &Why) -> Result {
    let checkout = Checkout::of(wiki);
    let mut paths = checkout.paths(&arguments.paths, dunce::canonicalize(".").ok().as_deref())?;
    checkout.add_changed_files(&mut paths, arguments.base.as_deref())?;
    let loaded = wiki.read_without_history(arguments.output.private)?;
    let site = loaded.site_for_looking_up();
    let digest = site.digest();
    let Coverage { decisions, open_topics, pages, .. } = digest.covering(&paths, &checkout.prefix);

    let lists =
        [("Standing decisions", &decisions), ("Open topics", &open_topics), ("Pages", &pages)];
    if arguments.output.json {
        terminal::emit_json(&json!({
            "notice": UNTRUSTED_NOTICE,
            "paths": paths,
            "decisions": decisions,
            "open_topics": open_topics,
            "pages": pages,
        }))?;
    } else if lists.iter().any(|(_, found)| !found.is_empty()) {
        let lists = String::from_iter(lists.map(|(heading, found)| items::list(heading, found)));
        terminal::emit(format!("{LEGEND}\n{lists}"))?;
    } else {
        let these = if let [path] = &paths[..] {
            format!("`{}`", terminal::inert(path))
        } else {
            format!("these {}", count(paths.len(), "file"))
        };
        terminal::tell(format!("No page or topic covers {these}."));
    }
    if decisions.is_empty() && digest.decisions().len() > 0 {
        terminal::tell(
            "Not every decision names its files; `talkwiki brief` and `talkwiki search` find the others.",
        );
    }
    if is_covered_in_private(&loaded, site, &paths, &checkout.prefix) {
        terminal::tell("A page that is held back covers this too; add `--private` to see it.");
    }
    Ok(())
}

fn is_covered_in_private(loaded: &Loaded, site: &Site, paths: &[String], prefix: &str) -> bool {
    let is_held_back =
        |path: &str| site.held_back().binary_search_by(|held| held.as_str().cmp(path)).is_ok();
    let held_back = loaded.files.parsed().filter(|file| is_held_back(file.path()));
    let mut patterns = held_back.flat_map(|file| file.source_patterns(site.config(), prefix));
    patterns.any(|pattern| paths.iter().any(|path| pattern.covers(path)))
}
