//! The command line's front end: one module for each command.

mod annotations;
pub mod brief;
pub mod build;
pub mod check;
pub mod export;
pub mod init;
mod instructions;
pub mod merge;
pub mod pages;
pub mod read;
pub mod relocate;
pub mod search;
pub mod talk;
pub mod theme;
pub mod why;
mod writing;

use std::path::Path;

use clap::CommandFactory;
use talkwiki_render::Successor;

use crate::args::Arguments;
use crate::failure::Result;
use crate::terminal::{BOLD, inert};
use crate::{edit, terminal};

pub fn completions(shell: clap_complete::Shell) -> Result {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "talkwiki", &mut script);
    terminal::emit(script)
}

/// Writes a file, unless anything is at `path` already. Prints `created` or `kept`.
fn create_new(path: &Path, shown: &str, contents: &[u8]) -> Result {
    let outcome = if edit::create_new(path, contents)? { "created" } else { "   kept" };
    terminal::say(format!("{outcome} {shown}"))
}

/// The line that says what replaces a topic or a decision record, and where that is.
fn superseded(next: &Successor) -> String {
    let place = next
        .page
        .as_ref()
        .zip(next.id.as_ref())
        .map(|(page, id)| format!("{page} {id}"))
        .or(next.page.clone())
        .or(next.url.clone());
    let place = place.map_or(String::new(), |place| format!(" ({})", inert(&place)));
    format!("{BOLD}Superseded{BOLD:#} by {}{place}", inert(&next.title))
}
