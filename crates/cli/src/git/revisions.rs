//! The earlier versions of a file.

use std::collections::BTreeSet;

use talkwiki_parser::Time;

use super::{Patch, Repository, Result};

#[derive(Clone)]
pub struct Revision {
    pub id: String,
    pub author: String,
    pub time: Option<Time>,
    pub subject: String,
    /// What the file was called then, from the top of the repository.
    pub path: String,
}

impl Repository {
    /// The commits that changed the file at `path`, under any name, the newest first.
    ///
    /// `git log --follow` is not used: it also follows copies, into files that may be excluded, and
    /// it loses a page whose links were rewritten as it moved.
    pub fn revisions(&self, path: &str) -> Result<Vec<Revision>> {
        let (mut revisions, mut next) = (Vec::new(), Some(("HEAD".to_owned(), path.to_owned())));
        while let Some((start, path)) = next.take() {
            let (own, is_complete) = self.revisions_since_added(&start, &path)?;
            if let Some(first) = own.last().filter(|_| is_complete) {
                let parent = format!("{}^", first.id);
                // This fails for a first commit, which has no parent.
                next = Patch::between(self, &parent, &first.id).ok().map(|patch| {
                    let added = patch.files.into_iter().find(|file| file.path == path);
                    (parent, added.map_or(path, |file| file.old_path))
                });
            }
            revisions.extend(own);
        }
        Ok(revisions)
    }

    /// The commits from `start` back to the one that added `path`, and whether that one was found.
    fn revisions_since_added(&self, start: &str, path: &str) -> Result<(Vec<Revision>, bool)> {
        // Each `-c` undoes a setting that a user may have made.
        let options = "-c log.showSignature=false -c log.showRoot=true -c log.follow=false log -z --topo-order \
                       --name-status --no-renames --no-color --encoding=UTF-8 --format=%x01%H%x02%at%x02%aN%x02%s";
        let log =
            self.git(&[]).args(options.split_whitespace()).args([start, "--", path]).text()?;
        let mut revisions = Vec::new();
        for record in log.split("\0\u{1}") {
            let (header, status) = record.split_once('\0').unwrap_or((record, ""));
            let fields = Vec::from_iter(header.trim_start_matches('\u{1}').splitn(4, '\u{2}'));
            let ([id, time, author, subject], status) = (&fields[..], status.trim_start()) else {
                continue;
            };
            // A merge has no status, since it lists no files.
            if status.starts_with(['A', 'M', 'T']) {
                revisions.push(Revision {
                    id: (*id).to_owned(),
                    time: time.parse().ok().and_then(Time::from_unix),
                    author: (*author).to_owned(),
                    subject: (*subject).to_owned(),
                    path: path.to_owned(),
                });
            }
            if status.starts_with('A') {
                return Ok((revisions, true));
            }
        }
        Ok((revisions, false))
    }

    /// The working form of each file, given as a commit and a path, or `None` where there was none.
    pub fn files_at(&self, files: &[(&str, String)]) -> Result<Vec<Option<Vec<u8>>>> {
        let name = |commit: &str, path: &str| format!("{commit}:{path}");
        let stored = self
            .stored_forms(&Vec::from_iter(files.iter().map(|(commit, path)| name(commit, path))))?;
        if !self.may_convert(files)? {
            return Ok(stored);
        }
        let convert = |(stored, (commit, path)): (Option<Vec<u8>>, &(&str, String))| {
            let git = self.git(&["cat-file", "--filters", &name(commit, path)]);
            // The filter may have been added or removed since.
            stored.map(|_| git.env("GIT_ATTR_SOURCE", commit).output()).transpose()
        };
        stored.into_iter().zip(files).map(convert).collect()
    }

    /// Whether attributes may give any of `files` a filter or an encoding. Converting is slow, as it
    /// takes a process for each file.
    fn may_convert(&self, files: &[(&str, String)]) -> Result<bool> {
        let mut names = BTreeSet::new();
        for (commit, path) in files {
            let folders = path.match_indices('/').map(|(slash, _)| &path[..=slash]).chain([""]);
            names.extend(folders.map(|folder| format!("{commit}:{folder}.gitattributes")));
        }
        let mut attributes =
            Vec::from_iter(self.stored_forms(&Vec::from_iter(names))?.into_iter().flatten());
        if let Some((_, path)) = files.first() {
            attributes.push(self.git(&["check-attr", "--all", "--", path]).output()?);
        }
        let converts =
            |text: &str| text.contains("filter") || text.contains("working-tree-encoding");
        Ok(attributes.iter().any(|bytes| converts(&String::from_utf8_lossy(bytes))))
    }
}
