//! `talkwiki read`: prints an article, one of its sections, or its outline.

use talkwiki_render::{Page, Site};

use crate::args::Read;
use crate::failure::Result;
use crate::reading::items::{self, LEGEND};
use crate::reading::{self, Address, TRANSCRIPT_NOTICE, sections};
use crate::terminal::{self, count, inert};
use crate::wiki::Wiki;

/// Like `talk show`, this sees private pages too: whoever has the files may read them.
pub fn run(wiki: &Wiki, arguments: &Read) -> Result {
    let site = wiki.site(true)?;
    let Address { page, is_talk, anchor } = Address::find(site, &arguments.page)?;
    if is_talk || page.article().is_none() {
        return super::talk::print_discussion(site, page, anchor.as_deref(), false);
    }
    let text = sections::text(page);
    let range = match &anchor {
        Some(name) => sections::find(page, name)?.range,
        None => 0..text.len(),
    };
    // These go to stderr, so that stdout is the Markdown alone.
    notices(wiki, site, page).iter().for_each(|notice| terminal::tell(inert(notice)));
    let decisions = Vec::from_iter(site.digest().decisions_on(page));
    if !arguments.outline {
        if !decisions.is_empty() {
            let decisions = count(decisions.len(), "standing decision");
            terminal::tell(format!("This page has {decisions}, which `--outline` lists."));
        }
        return terminal::emit(inert(&text[range]).as_bytes());
    }

    let mut outline = format!("{} ({})\n", inert(page.title()), count(range.len(), "byte"));
    let inside = Vec::from_iter(
        sections::of(page).into_iter().filter(|section| range.contains(&section.range.start)),
    );
    let top_level = inside.iter().map(|section| section.level).min().unwrap_or_default();
    for section in inside {
        let indent = "  ".repeat(usize::from(section.level - top_level));
        outline += &inert(&format!(
            "{indent}- #{}: {} ({})\n",
            section.anchor,
            section.title,
            count(section.bytes, "byte")
        ));
    }
    if !decisions.is_empty() {
        outline += &format!("\n{LEGEND}\n{}", items::list("Standing decisions", &decisions));
    }
    terminal::emit(outline)
}

/// What the reader should know before trusting the article of `page`.
fn notices(wiki: &Wiki, site: &Site, page: &Page) -> Vec<String> {
    let is_transcript =
        page.article().is_some_and(|file| file.document().front_matter.is_transcript);
    let status = site.digest().page(page).and_then(|item| item.status);
    let notices = [
        is_transcript.then(|| TRANSCRIPT_NOTICE.to_owned()),
        status.map(|status| format!("This decision record is {}.", status.replace('-', " "))),
        reading::staleness(wiki, site, page)
            .map(|stale| format!("This may be out of date: {}.", stale.describe())),
    ];
    notices.into_iter().flatten().collect()
}
