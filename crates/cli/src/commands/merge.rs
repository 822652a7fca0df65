//! `talkwiki merge-driver`. As git requires, the result replaces OURS, and a conflict exits with 1.

use std::fs;
use std::path::Path;

use crate::failure::{Failure, IoContext, Result};
use crate::terminal;

pub fn run(base: &Path, ours: &Path, theirs: &Path) -> Result {
    let read = |path| fs::read(path).cannot("read", path);
    let merged = talkwiki_parser::talk::merge(&read(base)?, &read(ours)?, &read(theirs)?)?;
    fs::write(ours, merged.bytes).cannot("write", ours)?;
    if merged.has_conflicts {
        terminal::tell("talkwiki: both sides changed the same part of this talk file");
        return Err(Failure::Reported);
    }
    Ok(())
}
