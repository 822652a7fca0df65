//! One module for each command.

mod build;
mod check;
mod export;
mod init;
mod merge;
mod search;
mod talk;
mod theme;

use std::fs::{self, File};
use std::io::{ErrorKind, Write};
use std::path::Path;

use clap::CommandFactory;
use talkwiki_parser::Diagnostic;
use talkwiki_render::{Page, Site};

use crate::args::{Arguments, Command};
use crate::failure::{IoContext, Result, refusal};
use crate::terminal;
use crate::wiki::Wiki;

pub fn run(Arguments { root, command }: Arguments) -> Result {
    let wiki = || Wiki::locate(root.as_deref());
    match command {
        Command::Init(arguments) => init::run(&arguments, root.as_deref()),
        Command::Build(arguments) => build::run(&wiki()?, arguments),
        Command::Serve(arguments) => crate::serve::run(wiki()?, arguments),
        Command::Check(arguments) => check::run(wiki(), &arguments),
        Command::Import(arguments) => crate::import::run(&wiki()?, &arguments),
        Command::Export(arguments) => export::run(&wiki()?, &arguments),
        Command::MergeDriver { base, ours, theirs } => merge::run(&base, &ours, &theirs),
        Command::Mcp(arguments) => crate::mcp::run(wiki()?, &arguments),
        Command::Search(arguments) => search::run(&wiki()?, &arguments),
        Command::Talk(command) => talk::run(&wiki()?, command),
        Command::Theme(command) => theme::run(wiki, command),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "talkwiki", &mut script);
            terminal::emit(script)
        }
    }
}

/// The page that the user calls `name`.
pub fn find_page<'a>(site: &'a Site, name: &str) -> std::result::Result<&'a Page, Diagnostic> {
    site.find_page(name).map_err(|likely| match likely.as_slice() {
        [] => refusal(
            format!("there is no page `{name}`"),
            "name it by its path under `pages/`, or by its title",
        ),
        [page] => refusal(format!("there is no page `{name}`"), format!("did you mean `{page}`?")),
        pages => refusal(
            format!("`{name}` fits several pages"),
            format!("choose one of `{}`", pages.join("`, `")),
        ),
    })
}

/// Writes a file, unless anything is at `path` already. Says which on stdout.
fn create_new(path: &Path, shown: &str, contents: &[u8]) -> Result {
    if let Some(folder) = path.parent() {
        fs::create_dir_all(folder).cannot("create", folder)?;
    }
    match File::create_new(path) {
        Err(error) if error.kind() == ErrorKind::AlreadyExists => {
            terminal::say(format!("   kept {shown}"))
        }
        created => {
            created.and_then(|mut file| file.write_all(contents)).cannot("write", path)?;
            terminal::say(format!("created {shown}"))
        }
    }
}
