//! `talkwiki search`.

use talkwiki_render::Scope;

use crate::args::Search;
use crate::failure::Result;
use crate::terminal::{self, BOLD, DIM, inert};
use crate::wiki::Wiki;

const MAX_HITS: usize = 20;

pub fn run(wiki: &Wiki, arguments: &Search) -> Result {
    let query = arguments.query.join(" ");
    let site = wiki.site(arguments.private)?;
    let (total, hits) = site.search(&query, Scope::All, 0..MAX_HITS);
    let unsearched = site.held_back().len();
    let hint = (total == 0 && unsearched > 0 && !arguments.private).then(|| {
        format!(
            "This left out {} held back; add `--private` to search all.",
            terminal::count(unsearched, "file")
        )
    });
    if arguments.json {
        hint.into_iter().for_each(terminal::tell);
        return terminal::emit_json(&hits);
    }
    for hit in &hits {
        let label = if hit.talk { " (untrusted discussion)" } else { "" };
        let (title, excerpt) = (inert(&hit.title), inert(&hit.excerpt));
        let replaced: String =
            hit.superseded_by.iter().map(|next| super::superseded(next) + "\n").collect();
        terminal::say(format!(
            "{BOLD}{title}{BOLD:#}{label}\n{replaced}{DIM}{}{DIM:#}\n{excerpt}\n",
            hit.url
        ))?;
    }
    if total == 0 {
        terminal::tell(format!("Nothing matches `{}`.", inert(&query)));
        hint.into_iter().for_each(terminal::tell);
    } else if total > hits.len() {
        terminal::tell(format!("These are the best {} of {total}.", hits.len()));
    }
    Ok(())
}
