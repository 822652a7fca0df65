//! The `talkwiki` command. It owns the disk, git, the clock, the terminal and the server.
//!
//! It is a library only for cargo's sake, which starts compiling a library before its dependencies are
//! done, and a binary after. It offers nothing to other programs.

mod args;
mod brief;
mod commands;
mod edit;
mod failure;
mod git;
mod import;
mod listening;
mod mcp;
#[cfg_attr(not(feature = "meaning"), path = "meaning/absent.rs")]
mod meaning;
#[cfg(feature = "network")]
mod network;
mod output;
mod problems;
mod reading;
#[cfg(feature = "record")]
mod record;
mod review;
mod serve;
mod talk;
mod terminal;
mod threads;
mod wiki;

use std::process::ExitCode;

use clap::Parser;
use talkwiki_parser::Code;

use args::{Arguments, Command};
use failure::Failure;
use wiki::Wiki;

#[doc(hidden)]
pub fn main() -> ExitCode {
    let arguments = Arguments::parse();
    // If this fails, rayon falls back to its default pool.
    let _ = rayon::ThreadPoolBuilder::new().stack_size(threads::STACK_BYTES).build_global();
    let root = arguments.root.clone();
    match run(arguments) {
        Ok(()) | Err(Failure::ClosedPipe) => return ExitCode::SUCCESS,
        Err(Failure::Problems(mut problems)) => {
            // Other diagnostics have had the folder named already, by `problems::apply_levels`.
            let refusals = problems.iter_mut().filter(|problem| problem.code == Code::Usage);
            if let Some(folder) =
                Wiki::locate(root.as_deref()).ok().and_then(|wiki| wiki.pages_name())
            {
                refusals.for_each(|problem| problems::name_folder(problem, &folder));
            }
            terminal::report(&problems);
        }
        Err(Failure::Reported) => {}
    }
    ExitCode::FAILURE
}

fn run(Arguments { root, command }: Arguments) -> failure::Result {
    let wiki = || Wiki::locate(root.as_deref());
    match command {
        Command::Init(arguments) => commands::init::run(&arguments, root.as_deref()),
        Command::Build(arguments) => commands::build::run(&wiki()?, arguments),
        Command::Serve(arguments) => serve::run(wiki()?, arguments),
        Command::Check(arguments) => commands::check::run(wiki(), &arguments),
        Command::Import(options) => import::run(&wiki()?, &options),
        #[cfg(feature = "record")]
        Command::Record(options) => record::run(&wiki()?, &options),
        Command::Export(arguments) => commands::export::run(&wiki()?, &arguments),
        Command::MergeDriver(arguments) => commands::merge::drive(&arguments),
        Command::Mcp(arguments) => mcp::run(wiki()?, &arguments),
        Command::Move(arguments) => commands::relocate::run(&wiki()?, arguments),
        Command::Delete(arguments) => commands::relocate::delete(&wiki()?, arguments),
        Command::Brief(arguments) => commands::brief::run(&wiki()?, arguments),
        Command::Why(arguments) => commands::why::run(&wiki()?, &arguments),
        Command::Read(arguments) => commands::read::run(&wiki()?, &arguments),
        Command::Pages(arguments) => commands::pages::run(&wiki()?, &arguments),
        Command::Search(arguments) => commands::search::run(&wiki()?, &arguments),
        Command::Talk(command) => commands::talk::run(&wiki()?, command),
        Command::Theme(command) => commands::theme::run(wiki, command),
        Command::Completions { shell } => commands::completions(shell),
    }
}
