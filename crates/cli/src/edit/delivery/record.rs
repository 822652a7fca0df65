//! Accepts a change for delivery, or refuses it while its writer still has the text.

use std::path::Path;

use talkwiki_parser::{Code, Diagnostic, Severity};

use super::Outbox;
use super::journal::{FileVersions, Pending};
use crate::edit::disk::{self, Lock};
use crate::failure::Result;
use crate::git::Metadata;

/// A change that is to be written and committed.
pub struct NewChange<'a> {
    pub metadata: Metadata,
    /// Each path from the wiki's root, with its new contents, or `None` to delete it.
    pub files: &'a [(String, Option<Vec<u8>>)],
    /// Those of the paths that the commit can do without.
    pub optional_paths: &'a [String],
}

impl Outbox {
    /// Notes `change` in the journal and writes its files. Gives its id, and a warning for each
    /// optional file that its commit will leave out.
    pub fn record(&self, lock: &Lock, change: NewChange<'_>) -> Result<(String, Vec<Diagnostic>)> {
        self.repository.check_can_commit()?;
        let mut files = Vec::new();
        for (path, after) in change.files {
            let before = disk::read_exactly(&self.wiki, path)?;
            files.push(FileVersions { path: self.real_path(path)?, before, after: after.clone() });
        }
        let names = files.iter().map(|file| format!("HEAD:{}", self.path_in_git(&file.path)));
        let committed = self.repository.stored_forms(&Vec::from_iter(names))?;

        let (mut to_commit, mut warnings) = (Vec::new(), Vec::new());
        for ((file, committed), (path, _)) in files.into_iter().zip(committed).zip(change.files) {
            match self.obstacle(&file, committed)? {
                None => to_commit.push(file),
                Some(mut problem) if change.optional_paths.contains(path) => {
                    problem.severity = Severity::Warning;
                    problem.hint =
                        "its links are mended on disk, and left out of the commit".to_owned();
                    warnings.push(problem);
                }
                Some(problem) => return Err(problem.into()),
            }
        }
        let pending = Pending::new(change.metadata, to_commit);
        self.journal.put_pending(&pending)?;
        lock.apply(change.files).inspect_err(|_| drop(self.journal.remove_pending(&pending.id)))?;
        Ok((pending.id, warnings))
    }

    /// Why a commit cannot hold the change to `file` and nothing else. `committed` is the stored
    /// form of the file in `HEAD`.
    fn obstacle(
        &self,
        file: &FileVersions,
        committed: Option<Vec<u8>>,
    ) -> Result<Option<Diagnostic>> {
        let shown = self.wiki.shown(&file.path);
        let problem = |message: String, hint| Some(Diagnostic::new(Code::Usage, "", message, hint));
        if committed.is_none() && self.repository.ignores(&self.path_in_git(&file.path)) {
            let hint = "choose another name, or change the `.gitignore` that lists it";
            return Ok(problem(format!("git ignores `{shown}`, so it cannot be committed"), hint));
        }
        if committed == file.before {
            return Ok(None);
        }
        if file.before.is_none() {
            let hint = "restore it with git, or commit its deletion";
            return Ok(problem(format!("`{shown}` is committed, but is not on disk"), hint));
        }
        let head = self.repository.resolve("HEAD");
        let (patch, entries) = self.patch_of(std::slice::from_ref(file), head.as_deref())?;
        // What a move deletes, it also adds, so all of that must be committed already.
        let deletes_uncommitted_text = patch
            .files
            .iter()
            .any(|file| file.after.is_none() && entries.get(&file.path) != file.before.as_ref());
        if !deletes_uncommitted_text && patch.apply_to_entries(&self.repository, &entries)?.is_ok()
        {
            return Ok(None);
        }
        let message = format!("this builds on text in `{shown}` that is not committed");
        Ok(problem(message, "commit or undo that text first; or leave out `--commit` and `--push`"))
    }

    /// `path` with its symbolic links resolved, since git knows a file by its real place.
    fn real_path(&self, path: &str) -> Result<String> {
        let (pages, on_disk) = (self.wiki.pages(), self.wiki.file(path));
        let resolve = |place: &Path| {
            let real = if place.is_dir() || place.is_symlink() {
                dunce::canonicalize(place).ok()
            } else {
                None
            };
            Some(
                real?
                    .iter()
                    .chain(on_disk.strip_prefix(place).ok()?)
                    .collect::<std::path::PathBuf>(),
            )
        };
        let real = on_disk.ancestors().find_map(resolve).unwrap_or_default();
        let is_in_another_repository = real
            .ancestors()
            .take_while(|folder| *folder != pages)
            .any(|folder| folder.join(".git").exists());
        match real.strip_prefix(&pages) {
            Ok(inside) if !is_in_another_repository => Ok(format!(
                "pages/{}",
                Vec::from_iter(inside.iter().map(|name| name.to_string_lossy())).join("/")
            )),
            _ => {
                let message = format!(
                    "`{}` is in another repository than the rest of the pages",
                    self.wiki.shown(path)
                );
                Err(Diagnostic::new(
                    Code::Usage,
                    "",
                    message,
                    "leave out `--commit` and `--push`, and commit it there",
                )
                .into())
            }
        }
    }
}
