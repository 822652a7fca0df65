//! The commits of a branch, each with who made it and which posts it added and removed.

use std::collections::HashSet;
use std::path::Path;
use std::sync::Arc;

use talkwiki_parser::FileName;
use talkwiki_render::{Config, PageFile};
use unicode_normalization::UnicodeNormalization;

use super::posts::{Difference, PostRecord, Posts};
use crate::failure::{Result, refusal};
use crate::git::{self, Identity};

pub struct Commit {
    /// The author and the co-authors.
    pub people: Vec<Identity>,
    pub changes: Difference,
}

/// The talk files that differ between `revision` and the disk, or that git does not track.
pub fn changed_on_disk(
    pages: &Path,
    revision: &str,
    files: &[Arc<PageFile>],
) -> Result<Vec<String>> {
    let mut changed = talk_files(pages, &[&DIFF[..], &[revision, "--", "."]].concat())?;
    let tracked: HashSet<String> =
        talk_files(pages, &["ls-files", "-z"])?.iter().map(|path| path.nfc().collect()).collect();
    let on_disk = files
        .iter()
        .filter(|file| file.document().talk().is_some())
        .map(|file| file.path().to_owned());
    changed.extend(on_disk.filter(|path| !tracked.contains(&path.nfc().collect::<String>())));
    changed.sort_unstable();
    changed.dedup();
    Ok(changed)
}

/// On a Mac, git and the disk may spell one accent in two ways.
pub fn is_same_file(one: &str, other: &str) -> bool {
    one == other || !one.is_ascii() && one.nfc().eq(other.nfc())
}

/// The commits since `merge_base`, the newest first. A merge counts as adding only the posts that
/// none of its parents has, and as removing only those that all of them had.
pub fn since(pages: &Path, merge_base: &str, config: &Config) -> Result<Vec<Commit>> {
    let format = "--format=%H %P%n%an <%ae>%n%(trailers:key=Co-authored-by,valueonly,unfold)";
    let range = format!("{merge_base}..HEAD");
    let log = output(
        pages,
        &[
            "log",
            "-z",
            "--no-show-signature",
            "--full-history",
            "--topo-order",
            format,
            &range,
            "--",
            ".",
        ],
    )?;
    let commits = log.split_terminator('\0').map(|entry| {
        let mut lines = entry.lines().filter(|line| !line.is_empty());
        let mut hashes = lines.next().unwrap_or_default().split_whitespace();
        let (hash, mut changes) = (hashes.next().unwrap_or_default(), None::<Difference>);
        for parent in hashes {
            let paths = talk_files(pages, &[&DIFF[..], &[parent, hash, "--", "."]].concat())?;
            let mut own = Posts::at(pages, parent, &paths, config)
                .difference(&Posts::at(pages, hash, &paths, config));
            if let Some(other) = changes {
                let shared = |own: &mut Vec<PostRecord>, other: &[PostRecord]| {
                    own.retain(|post| other.iter().any(|o| o.is_same_post(post)))
                };
                shared(&mut own.added, &other.added);
                shared(&mut own.removed, &other.removed);
                shared(&mut own.decided, &other.decided);
            }
            changes = Some(own);
        }
        Ok(Commit {
            people: lines.map(Identity::parse).collect(),
            changes: changes.unwrap_or_default(),
        })
    });
    commits.collect()
}

/// The command that lists the files which differ between two revisions.
const DIFF: [&str; 6] =
    ["diff", "-z", "--name-only", "--no-renames", "--relative", "--no-ext-diff"];

/// The talk files among the paths that git lists.
fn talk_files(pages: &Path, arguments: &[&str]) -> Result<Vec<String>> {
    let listed = output(pages, arguments)?;
    let talks = listed
        .split_terminator('\0')
        .filter(|path| FileName::parse(path).is_some_and(|name| name.is_talk));
    Ok(talks.map(|path| format!("pages/{path}")).collect())
}

fn output(pages: &Path, arguments: &[&str]) -> Result<String> {
    let failed = || {
        refusal(
            format!("`git {}` failed", arguments[0]),
            "run `git status` to see what is wrong with the clone",
        )
    };
    Ok(String::from_utf8_lossy(&git::run(pages, arguments).ok_or_else(failed)?).into_owned())
}
