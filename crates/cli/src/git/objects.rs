//! Reads and writes git's blobs and trees, without touching the working tree.
//!
//! A file has two forms. The *working form* is what is on disk. The *stored form* is what git keeps,
//! after line ends are converted and filters such as git-crypt or LFS have run.

use std::collections::HashMap;
use std::path::PathBuf;

use tempfile::TempDir;

use super::{Error, Git, Repository, Result};

const FILE_MODE: &str = "100644";
const EXECUTABLE_MODE: &str = "100755";
/// More paths than this may not fit on a command line.
const PATHS_PER_COMMAND: usize = 200;

/// What a tree or the index has at one path: a file, a link or a submodule.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Entry {
    pub mode: String,
    pub id: String,
}

impl Entry {
    pub fn is_file(&self) -> bool {
        self.mode == FILE_MODE || self.mode == EXECUTABLE_MODE
    }
}

/// A path from the top of the repository, with its new entry, or `None` to delete it.
pub type Update = (String, Option<Entry>);

/// An index of talkwiki's own, which is deleted when it is dropped.
pub(super) struct ScratchIndex(TempDir);

impl ScratchIndex {
    pub fn new() -> Result<Self> {
        Ok(Self(tempfile::tempdir()?))
    }

    pub fn path(&self) -> PathBuf {
        self.0.path().join("index")
    }

    /// Makes `git` use this index.
    pub fn with(&self, git: Git) -> Git {
        git.env("GIT_INDEX_FILE", self.path())
    }
}

impl Repository {
    /// What the commit or tree `revision` has at those of `paths` that it has.
    pub fn entries(&self, revision: &str, paths: &[&str]) -> Result<HashMap<String, Entry>> {
        self.list(&["ls-tree", "-z", revision], paths, 2)
    }

    /// What the index has at those of `paths` that it has.
    pub(super) fn staged_entries(&self, paths: &[&str]) -> Result<HashMap<String, Entry>> {
        self.list(&["ls-files", "-z", "--stage"], paths, 1)
    }

    fn list(
        &self,
        command: &[&str],
        paths: &[&str],
        id_column: usize,
    ) -> Result<HashMap<String, Entry>> {
        let mut entries = HashMap::new();
        for paths in paths.chunks(PATHS_PER_COMMAND) {
            let listing = self.git(command).args(["--"]).args(paths).text()?;
            entries.extend(listing.split('\0').filter_map(|line| {
                let (facts, path) = line.split_once('\t')?;
                let (mode, id) = (facts.split(' ').next()?, facts.split(' ').nth(id_column)?);
                Some((path.to_owned(), Entry { mode: mode.to_owned(), id: id.to_owned() }))
            }));
        }
        Ok(entries)
    }

    /// The stored form of each blob id or `COMMIT:PATH`, or `None` where there is no such file.
    pub fn stored_forms(&self, names: &[String]) -> Result<Vec<Option<Vec<u8>>>> {
        let lines: String = names.iter().map(|name| name.replace('\n', " ") + "\n").collect();
        let output = self.git(&["cat-file", "--batch"]).input(lines).output()?;
        let mut rest = output.as_slice();
        // Each answer is a line that ends in a size, and then that many bytes; or one that says "missing".
        let mut next = || {
            let (header, after) = rest.split_at(memchr::memchr(b'\n', rest)? + 1);
            let header = String::from_utf8_lossy(header);
            let size = header.trim_end().rsplit(' ').next()?.parse::<usize>().ok();
            rest = after.get(size.map_or(0, |size| size + 1)..)?;
            Some(size.map(|size| after[..size].to_vec()))
        };
        let blobs: Option<_> = names.iter().map(|_| next()).collect();
        blobs.ok_or_else(|| Error("`git cat-file` gave too short an answer".to_owned()))
    }

    /// The working form of the blob id or `COMMIT:PATH` in `name`, if it were at `path`.
    pub fn working_form(&self, name: &str, path: &str) -> Result<Vec<u8>> {
        self.git(&["cat-file", "--filters", &format!("--path={path}"), name]).output()
    }

    /// Stores `bytes`, the working form of a new version of the file that `path` has as `previous`.
    pub fn store(&self, path: &str, bytes: &[u8], previous: Option<&Entry>) -> Result<Entry> {
        // `git add` leaves line ends alone in a file that is committed with CRLF, but this command does not.
        let has_crlf = |bytes: &[u8]| memchr::memmem::find(bytes, b"\r\n").is_some();
        let keeps_crlf = match previous.filter(|_| has_crlf(bytes)) {
            Some(Entry { id, .. }) => {
                let stored = self.git(&["cat-file", "blob", id]).output()?;
                has_crlf(&stored) && stored == self.working_form(id, path)?
            }
            None => false,
        };
        let conversion =
            if keeps_crlf { "--no-filters".to_owned() } else { format!("--path={path}") };
        let id = self.git(&["hash-object", "-w", "--stdin", &conversion]).input(bytes).text()?;
        let mode = previous.filter(|entry| entry.is_file()).map_or(FILE_MODE, |entry| &entry.mode);
        Ok(Entry { mode: mode.to_owned(), id })
    }

    /// The command that puts `updates` into an index.
    pub(super) fn update_index(&self, updates: &[Update]) -> Git {
        // A deletion needs an id of the right length, which depends on the repository's hash.
        let id_length = match updates.iter().find_map(|(_, entry)| entry.as_ref()) {
            Some(entry) => entry.id.len(),
            None => self.empty_tree().map_or(0, |id| id.len()),
        };
        let line = |(path, entry): &Update| match entry {
            Some(Entry { mode, id }) => format!("{mode} {id}\t{path}\0"),
            None => format!("0 {}\t{path}\0", "0".repeat(id_length)),
        };
        self.git(&["update-index", "-z", "--index-info"])
            .input(String::from_iter(updates.iter().map(line)))
    }

    pub fn empty_tree(&self) -> Result<String> {
        self.git(&["hash-object", "-t", "tree", "--stdin"]).input([]).text()
    }

    /// The tree of the commit or tree `base`, with `updates`.
    pub fn tree_with(&self, base: &str, updates: &[Update]) -> Result<String> {
        let index = ScratchIndex::new()?;
        index.with(self.git(&["read-tree", base])).output()?;
        index.with(self.update_index(updates)).output()?;
        index.with(self.git(&["write-tree"])).text()
    }
}
