//! `talkwiki brief`: prints what an agent should know before it starts.

use crate::args::Brief;
use crate::brief::{self, Format, Request};
use crate::edit::Author;
use crate::failure::Result;
use crate::terminal;
use crate::wiki::{Checkout, Wiki};

pub fn run(wiki: &Wiki, arguments: Brief) -> Result {
    let (mut paths, mut prefix) = (Vec::new(), String::new());
    if !arguments.paths.is_empty() {
        let checkout = Checkout::of(wiki);
        paths = checkout.paths(&arguments.paths, dunce::canonicalize(".").ok().as_deref())?;
        prefix = checkout.prefix;
    }
    // A start-up hook may run where nobody is named, and the rest of the brief still helps.
    let author = Author::find(wiki, arguments.author, None, false).ok();
    let request = Request {
        paths: &paths,
        prefix: &prefix,
        budget: arguments.budget,
        since: arguments.since,
        author: author.as_ref().map(|author| author.name.as_str()),
        format: if arguments.output.json { Format::Json } else { Format::Text },
    };
    terminal::emit(brief::write(wiki.site(arguments.output.private)?, &request)?)
}
