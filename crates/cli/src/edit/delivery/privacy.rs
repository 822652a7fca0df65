//! Keeps a push from publishing what is held back here.
//!
//! Whether a file is published depends on other files: a discussion is private if its article is.
//! A push sends talkwiki's commits and not the user's, so the upstream may lack the very line that
//! holds a file back. This indexes the wiki as the upstream would have it, and compares.

use std::collections::BTreeSet;

use talkwiki_parser::FileName;
use talkwiki_render::Site;

use super::Outbox;
use super::ahead::Owed;
use super::replay::Replay;
use crate::failure::Result;
use crate::wiki::{Loaded, is_ignored};

/// Paths from the wiki's root.
type Paths = BTreeSet<String>;

pub(super) struct PrivacyCheck<'a> {
    outbox: &'a Outbox,
    upstream: &'a str,
    /// Read only if a push is partial.
    here: Option<WorkingTree>,
}

struct WorkingTree {
    loaded: Loaded,
    site: Site,
    paths: Paths,
    held_back: Paths,
}

impl<'a> PrivacyCheck<'a> {
    pub fn new(outbox: &'a Outbox, upstream: &'a str) -> Self {
        Self { outbox, upstream, here: None }
    }

    /// The ids of the changes in `replay` that would publish something that is held back here.
    pub fn leaks(&mut self, replay: &Replay<'_>) -> Result<Vec<String>> {
        let outbox = self.outbox;
        let Some((last, _)) = replay.applied.last() else { return Ok(Vec::new()) };
        if outbox.is_working_tree(&replay.tip)? {
            return Ok(Vec::new());
        }
        let here = match &mut self.here {
            Some(here) => here,
            unread => unread.insert(WorkingTree::read(outbox)?),
        };
        let published = here.published_at(outbox, &replay.tip)?;
        let mut leaks = Vec::new();
        for (change, written) in &replay.applied {
            for path in written.iter().filter_map(|path| outbox.path_in_wiki(path)) {
                // The upstream may lack the setting that excludes a file here.
                if here.excludes(&path)
                    || published.contains(&path) && here.holds_back(outbox, &path, change)?
                {
                    leaks.push(change.id.clone());
                }
            }
        }
        // A change can also publish a file that it does not write, by linking to it or by moving its page.
        let exposed = Vec::from_iter(published.intersection(&here.held_back));
        if leaks.is_empty() && !exposed.is_empty() {
            let published_before = here.published_at(outbox, self.upstream)?;
            leaks.extend(
                exposed
                    .iter()
                    .any(|path| !published_before.contains(*path))
                    .then(|| last.id.clone()),
            );
        }
        Ok(leaks)
    }
}

impl WorkingTree {
    fn read(outbox: &Outbox) -> Result<Self> {
        let loaded = outbox.wiki.read(false)?;
        let (site, (pages, others)) = (loaded.site(), loaded.files.split(false));
        let paths = pages.iter().map(|file| file.path().to_owned()).chain(others);
        let paths = paths.filter(|path| path.starts_with("pages/")).collect();
        Ok(Self { held_back: held_back(&site), paths, site, loaded })
    }

    fn excludes(&self, path: &str) -> bool {
        self.loaded.settings.layout.excludes(path.strip_prefix("pages/").unwrap_or(path))
    }

    /// Whether the text that `change` writes to `path` is held back here.
    fn holds_back(&self, outbox: &Outbox, path: &str, change: &Owed) -> Result<bool> {
        if self.paths.contains(path) {
            return Ok(self.held_back.contains(path));
        }
        // The file has moved, here or there, so it is judged as it was when the change was made.
        let published = self.published_at(outbox, &change.commit.hash)?;
        let (_, patch) = outbox.patch_in(&change.commit)?;
        let written = patch.files.iter().filter(|file| file.after.is_some());
        let written = Paths::from_iter(written.filter_map(|file| outbox.path_in_wiki(&file.path)));
        let is_held_back = |own: &str| !published.contains(own) || self.held_back.contains(own);
        Ok(if written.contains(path) {
            is_held_back(path)
        } else {
            written.iter().any(|own| is_held_back(own))
        })
    }

    /// The files that a build of `commit` would publish.
    fn published_at(&self, outbox: &Outbox, commit: &str) -> Result<Paths> {
        let is_read = |path: &String| !path.split('/').any(is_ignored) && !self.excludes(path);
        let in_commit = outbox.list_paths(&["ls-tree", "-r", "-z", "--name-only", commit])?;
        let in_commit = Paths::from_iter(in_commit.into_iter().filter(is_read));
        let mut changes =
            Vec::from_iter(self.paths.difference(&in_commit).map(|path| (path.clone(), None)));
        for path in outbox.paths_changed_since(commit)?.intersection(&in_commit) {
            let in_git = outbox.path_in_git(path);
            let bytes = match FileName::parse(path) {
                Some(_) => {
                    outbox.repository.working_form(&format!("{commit}:{in_git}"), &in_git)?
                }
                // Of an attachment, only the name counts.
                None => Vec::new(),
            };
            changes.push((path.clone(), Some(bytes)));
        }
        Ok(&in_commit - &held_back(&self.loaded.site_with(&self.site, &changes, false)))
    }
}

fn held_back(site: &Site) -> Paths {
    site.held_back()
        .iter()
        .cloned()
        .chain(site.held_back_attachments().map(str::to_owned))
        .collect()
}

impl Outbox {
    /// Whether `commit` has the tracked files and the pages exactly as they are on disk.
    fn is_working_tree(&self, commit: &str) -> Result<bool> {
        let is_same = self
            .repository
            .git(&["diff", "--quiet", "--no-ext-diff", commit, "--"])
            .output()
            .is_ok();
        Ok(is_same && self.list_paths(&["ls-files", "-z", "--others", "--directory"])?.is_empty())
    }

    fn paths_changed_since(&self, commit: &str) -> Result<Paths> {
        self.list_paths(&["diff", "-z", "--name-only", "--no-renames", "--no-relative", commit])
    }

    /// The paths in the pages' folder that `command` prints.
    fn list_paths(&self, command: &[&str]) -> Result<Paths> {
        let folder = format!("./{}", self.repository.prefix);
        let listing = self.repository.git(command).args(["--", &folder]).text()?;
        Ok(listing.split_terminator('\0').filter_map(|path| self.path_in_wiki(path)).collect())
    }
}
