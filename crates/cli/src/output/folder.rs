//! Writes a build into the output folder.
//!
//! A build writes what changed into a staging folder, and moves it into place only if nothing went
//! wrong. The manifest says which files are talkwiki's. While files move, the manifest lists the
//! old outputs and the new, so whenever a build is killed, the next one can tidy up after it.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, BufWriter, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

use talkwiki_parser::Diagnostic;

use super::contents::Contents;
use super::manifest::Manifest;
use super::{STATE_FOLDER, guard};
use crate::failure::IoContext;
use crate::terminal;
use crate::wiki::Wiki;

pub struct OutputFolder {
    path: PathBuf,
    sources: Wiki,
    /// The outputs of earlier builds that are still there.
    existing: BTreeSet<String>,
    staged: AtomicUsize,
    /// Held until the build ends, so that two builds take turns.
    _lock: File,
}

/// What a build did to the folder.
pub struct Changes {
    pub written: usize,
    pub removed: usize,
}

impl OutputFolder {
    /// Takes over the folder at `path`, unless it holds sources or anyone else's files.
    pub fn open(wiki: &Wiki, path: &Path, theme_folders: &[PathBuf]) -> Result<Self, Diagnostic> {
        let path = guard::check_place(wiki, path, theme_folders)?;
        let state = path.join(STATE_FOLDER);
        // Check before locking, so that not even a lock file is written into someone else's folder.
        if !state.is_dir() {
            guard::own_files(&path, Manifest::default()).or_else(|problem| {
                if state.is_dir() { Ok(BTreeSet::new()) } else { Err(problem) }
            })?;
        }
        fs::create_dir_all(&state).cannot("create", &state)?;
        let lock = lock(&state.join("lock"))?;
        let existing = guard::own_files(&path, Manifest::read(&state))?;
        let folder = Self {
            path,
            sources: wiki.clone(),
            existing,
            staged: AtomicUsize::new(0),
            _lock: lock,
        };
        folder.clear_staging().cannot("remove", folder.staging())?;
        Ok(folder)
    }

    /// Writes `output` to the staging folder for [`Self::commit`], unless the folder already has the same bytes.
    pub fn stage(&self, path: &str, output: &Contents<'_>) -> Result<(), Diagnostic> {
        if self.existing.contains(path) && self.is_current(path, output).unwrap_or(false) {
            return Ok(());
        }
        let staged = self.staging().join(path);
        let created = File::create(&staged).or_else(|_| {
            fs::create_dir_all(staged.parent().unwrap_or(&staged))?;
            File::create(&staged)
        });
        let written = match output {
            Contents::Pieces(pieces) => created.and_then(|file| write_pieces(file, pieces)),
            Contents::Copy(source) => {
                let mut source = File::open(self.sources.file(source)).cannot("read", source)?;
                created.and_then(|mut file| io::copy(&mut source, &mut file).map(drop))
            }
        };
        self.staged.fetch_add(1, Ordering::Relaxed);
        written.cannot("write", self.path.join(path))
    }

    /// Makes `outputs` the folder's contents.
    pub fn commit(self, outputs: BTreeSet<&str>) -> Result<Changes, Diagnostic> {
        let stale: Vec<_> = self
            .existing
            .iter()
            .map(String::as_str)
            .filter(|path| !outputs.contains(path))
            .collect();
        Manifest::write(&self.path.join(STATE_FOLDER), outputs.iter().chain(&stale).copied())?;
        for path in &stale {
            let file = self.path.join(path);
            fs::remove_file(&file).cannot("remove", &file)?;
            // This stops at the first folder that still holds something.
            let _ = file
                .ancestors()
                .skip(1)
                .take(path.matches('/').count())
                .try_for_each(fs::remove_dir);
        }
        if self.staging().is_dir() {
            move_contents(&self.staging(), &self.path)?;
        }
        if !stale.is_empty() {
            Manifest::write(&self.path.join(STATE_FOLDER), outputs.into_iter())?;
        }
        Ok(Changes { written: self.staged.load(Ordering::Relaxed), removed: stale.len() })
    }

    fn staging(&self) -> PathBuf {
        self.path.join(STATE_FOLDER).join("staging")
    }

    fn clear_staging(&self) -> io::Result<()> {
        fs::remove_dir_all(self.staging())
            .or_else(|error| if self.staging().exists() { Err(error) } else { Ok(()) })
    }

    fn is_current(&self, path: &str, output: &Contents<'_>) -> io::Result<bool> {
        let existing = File::open(self.path.join(path))?;
        match output {
            Contents::Pieces(pieces) => holds_just(existing, pieces),
            Contents::Copy(source) => {
                have_same_bytes(existing, File::open(self.sources.file(source))?)
            }
        }
    }
}

impl Drop for OutputFolder {
    fn drop(&mut self) {
        // What cannot be removed now is removed by the next build.
        let _ = self.clear_staging();
        let _ = fs::remove_file(self.path.join(STATE_FOLDER).join("draft"));
    }
}

fn lock(path: &Path) -> Result<File, Diagnostic> {
    // Windows will not lock a file that is open only for appending.
    let file = File::options()
        .create(true)
        .write(true)
        .truncate(false)
        .open(path)
        .cannot("create", path)?;
    match file.try_lock() {
        Ok(()) => {}
        Err(fs::TryLockError::WouldBlock) => {
            terminal::tell("Waiting for another build of this folder to finish");
            file.lock().cannot("lock", path)?;
        }
        // Some network drives have no locks.
        Err(fs::TryLockError::Error(error)) => {
            terminal::tell(format!(
                "The output folder cannot be locked ({error}), so run one build at a time"
            ));
        }
    }
    Ok(file)
}

fn write_pieces(mut file: File, pieces: &[Cow<'_, [u8]>]) -> io::Result<()> {
    if let [whole] = pieces {
        return file.write_all(whole);
    }
    let mut file = BufWriter::with_capacity(256 << 10, file);
    pieces.iter().try_for_each(|piece| file.write_all(piece))?;
    file.flush()
}

fn holds_just(file: File, pieces: &[Cow<'_, [u8]>]) -> io::Result<bool> {
    let mut file = BufReader::with_capacity(32 << 10, file);
    for piece in pieces {
        let mut rest = &**piece;
        while !rest.is_empty() {
            let found = file.fill_buf()?;
            let length = found.len().min(rest.len());
            if length == 0 || found[..length] != rest[..length] {
                return Ok(false);
            }
            file.consume(length);
            rest = &rest[length..];
        }
    }
    Ok(file.fill_buf()?.is_empty())
}

fn have_same_bytes(mut one: impl Read, mut other: impl Read) -> io::Result<bool> {
    let (mut ours, mut theirs) = ([0; 32 << 10], [0; 32 << 10]);
    loop {
        let length = one.read(&mut ours)?;
        if length == 0 {
            return Ok(other.read(&mut theirs)? == 0);
        }
        other.read_exact(&mut theirs[..length])?;
        if ours[..length] != theirs[..length] {
            return Ok(false);
        }
    }
}

/// Moves all that is in `from` into `to`. A folder that `to` lacks moves whole, so a first build takes a handful of renames.
fn move_contents(from: &Path, to: &Path) -> Result<(), Diagnostic> {
    for entry in fs::read_dir(from).cannot("read", from)? {
        let entry = entry.cannot("read", from)?;
        let (source, target) = (entry.path(), to.join(entry.file_name()));
        match (entry.file_type().is_ok_and(|kind| kind.is_dir()), target.is_dir()) {
            (true, true) => move_contents(&source, &target)?,
            // A file replaces a folder, which by now holds only empty folders and files like `.DS_Store`.
            (false, true) => fs::remove_dir_all(&target)
                .and_then(|()| fs::rename(&source, &target))
                .cannot("write", &target)?,
            (_, false) => fs::rename(&source, &target).cannot("write", &target)?,
        }
    }
    Ok(())
}
