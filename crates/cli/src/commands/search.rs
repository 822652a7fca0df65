//! `talkwiki search`.

use talkwiki_render::Scope;

use crate::args::Search;
use crate::failure::Result;
use crate::terminal::{self, BOLD, DIM, inert};
use crate::wiki::Wiki;

const MAX_HITS: usize = 20;

pub fn run(wiki: &Wiki, arguments: &Search) -> Result {
    let query = arguments.query.join(" ");
    let (total, hits) = wiki.site(false)?.search(&query, Scope::All, 0..MAX_HITS);
    if arguments.json {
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
    } else if total > hits.len() {
        terminal::tell(format!("These are the best {} of {total}.", hits.len()));
    }
    Ok(())
}
