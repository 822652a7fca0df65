//! `talkwiki merge-driver` and `talkwiki talk resolve`.

use std::fs;
use std::path::{Path, PathBuf};

use talkwiki_parser::talk;

use crate::args::MergeDriver;
use crate::edit::merging;
use crate::failure::{Failure, IoContext, Result};
use crate::git::Git;
use crate::terminal::{self, inert};
use crate::wiki::Wiki;

/// Merges a talk file for git, which expects the result in place of `ours`, and exit code 1 for a
/// conflict.
pub fn drive(MergeDriver { base, ours, theirs, path }: &MergeDriver) -> Result {
    let read = |path| fs::read(path).cannot("read", path);
    let merged = talk::merge(&read(base)?, &read(ours)?, &read(theirs)?).inspect_err(|_| {
        // Left as it is, the file would lose their side, so git merges it by lines instead.
        let _ = Git::new(Path::new("."), &["merge-file"]).args([ours, base, theirs]).output();
    })?;
    fs::write(ours, &merged.bytes).cannot("write", ours)?;
    let path = path.as_deref().unwrap_or_default();
    terminal::report(&merging::renumbering(path, &merged));
    if merged.has_conflicts {
        terminal::tell(
            "talkwiki: both sides changed the same part of this talk file, which `talkwiki talk resolve` \
             cannot settle either; keep what they meant between the markers",
        );
        return Err(Failure::Reported);
    }
    Ok(())
}

pub fn resolve(wiki: &Wiki, named: &[PathBuf]) -> Result {
    let files = merging::conflicted(wiki, named)?;
    if files.is_empty() {
        terminal::tell(
            "git knows of no conflict in a talk file. If markers were committed, undo that commit and merge again.",
        );
        return Ok(());
    }
    let mut is_done = true;
    for (path, stages) in &files {
        match merging::resolve(wiki, path, stages) {
            Ok(merged) => {
                terminal::report(&merging::renumbering(path, &merged));
                is_done &= !merged.has_conflicts;
                terminal::say(match merged.has_conflicts {
                    true => format!(
                        "conflict {}: both sides changed one part; keep what they meant between the markers, then `git add` it",
                        inert(path)
                    ),
                    false => format!("resolved {}", inert(path)),
                })?;
            }
            Err(Failure::Problems(problems)) => {
                terminal::report(&problems);
                is_done = false;
            }
            Err(other) => return Err(other),
        }
    }
    if !is_done {
        return Err(Failure::Reported);
    }
    terminal::tell(
        "Go on with `git rebase --continue` or `git commit`. `talkwiki init` has git merge like this by itself.",
    );
    Ok(())
}
