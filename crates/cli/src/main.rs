//! The `talkwiki` command. It owns the disk, git, the clock, the terminal and the server.

mod args;
mod commands;
mod failure;
mod git;
mod hosting;
mod import;
mod mcp;
mod output;
mod rendering;
mod review;
mod serve;
mod talk;
mod terminal;
mod wiki;

use std::process::ExitCode;

use clap::Parser;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Formulas and templates recurse, within limits that the default stack is too small for.
const STACK_BYTES: usize = 16 << 20;

fn main() -> ExitCode {
    let arguments = args::Arguments::parse();
    // If this fails, rayon falls back to its default pool.
    let _ = rayon::ThreadPoolBuilder::new().stack_size(STACK_BYTES).build_global();
    match commands::run(arguments) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => failure.report(),
    }
}
