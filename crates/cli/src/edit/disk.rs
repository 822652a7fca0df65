//! The only code that writes a wiki's files.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::Path;

use crate::failure::{IoContext, Result, io_problem, refusal};
use crate::git;
use crate::wiki::Wiki;

/// The right to write under `pages/`. The system frees it if its holder is killed.
pub struct Lock {
    wiki: Wiki,
    held: File,
}

impl Lock {
    /// Waits for any other writer to finish.
    pub fn take(wiki: &Wiki) -> Result<Self> {
        let pages = wiki.file("pages");
        // Locking the folder itself leaves no file behind, but only Unix can.
        let file = if cfg!(unix) {
            File::open(&pages)
        } else {
            let hash = xxhash_rust::xxh3::xxh3_64(pages.as_os_str().as_encoded_bytes());
            let path = std::env::temp_dir().join(format!("talkwiki-{hash:x}.lock"));
            File::options().create(true).write(true).truncate(false).open(path)
        };
        let held = file.cannot("lock", "pages")?;
        if std::env::var_os(git::STARTED_BY_TALKWIKI).is_none() {
            held.lock().cannot("lock", "pages")?;
        } else if held.try_lock().is_err() {
            let message =
                "this was started by a hook of talkwiki's own commit, which it would wait for";
            return Err(refusal(
                message,
                format!("have the hook stop if `{}` is set", git::STARTED_BY_TALKWIKI),
            )
            .into());
        }
        Ok(Self { wiki: wiki.clone(), held })
    }

    /// The open file that the lock belongs to.
    pub fn file(&self) -> &File {
        &self.held
    }

    /// Creates the file at `path` from the wiki's root, or swaps its contents, in one step. It keeps
    /// its permissions.
    pub fn write(&self, path: impl AsRef<Path>, bytes: &[u8]) -> io::Result<()> {
        replace_file(&self.wiki.file(path), bytes)
    }

    /// Writes and deletes files, and undoes it all if one fails. Deleting comes last, so even a kill
    /// loses no text.
    pub fn apply(&self, files: &[(String, Option<Vec<u8>>)]) -> Result {
        // On a disk that ignores letter case, deleting `faq.md` would delete the new `FAQ.md`.
        let respelling = |old: &String| {
            let is_same_name = |new: &String| new.to_lowercase() == old.to_lowercase();
            files
                .iter()
                .find(|(new, contents)| contents.is_some() && is_same_name(new))
                .map(|(new, _)| new)
        };
        let (mut renames, mut steps) = (Vec::new(), Vec::new());
        for file @ (path, contents) in files {
            match contents.is_none().then(|| respelling(path)).flatten() {
                Some(new) => renames.push((self.wiki.file(path), self.wiki.file(new))),
                None => steps.push(file),
            }
        }
        let renamed =
            renames.iter().try_for_each(|(old, new)| fs::rename(old, new).cannot("rename", old));
        let applied = renamed.map_err(Into::into).and_then(|()| self.set_all(steps));
        if applied.is_err() {
            renames.iter().for_each(|(old, new)| drop(fs::rename(new, old)));
        }
        applied
    }

    fn set_all(&self, mut files: Vec<&(String, Option<Vec<u8>>)>) -> Result {
        let set = |path: &str, contents: Option<&[u8]>| match contents {
            Some(bytes) => self.write(path, bytes),
            None => self.remove(path),
        };
        files.sort_by_cached_key(|(path, contents)| {
            (contents.is_none(), self.wiki.file(path).exists())
        });
        let mut undo: Vec<(&str, Option<Vec<u8>>)> = Vec::new();
        for (path, contents) in files {
            let old = fs::read(self.wiki.file(path)).ok();
            if let Err(error) = set(path, contents.as_deref()) {
                undo.iter().rev().for_each(|(path, old)| drop(set(path, old.as_deref())));
                return Err(io_problem("write", path, &error).into());
            }
            undo.push((path, old));
        }
        Ok(())
    }

    /// Deletes a file, and the folders under `pages/` that it leaves empty.
    fn remove(&self, path: &str) -> io::Result<()> {
        let file = self.wiki.file(path);
        fs::remove_file(&file)?;
        let _ = file
            .ancestors()
            .skip(1)
            .take(path.matches('/').count().saturating_sub(1))
            .try_for_each(fs::remove_dir);
        Ok(())
    }

    /// Writes a file unless one is there already.
    pub fn write_if_missing(&self, path: &Path, bytes: &[u8]) -> io::Result<()> {
        if self.wiki.file(path).exists() { Ok(()) } else { self.write(path, bytes) }
    }
}

/// The file at `path` from the wiki's root, if there is one.
pub(super) fn read(wiki: &Wiki, path: &str) -> Result<Option<Vec<u8>>> {
    let on_disk = wiki.file(path);
    match fs::read(&on_disk) {
        Ok(bytes) => Ok(Some(bytes)),
        Err(error) if error.kind() == ErrorKind::NotFound && !on_disk.is_symlink() => Ok(None),
        Err(error) => Err(io_problem("read", path, &error).into()),
    }
}

/// Like [`read`], but a file whose name is in another letter case is another file, as it is to git.
pub(super) fn read_exactly(wiki: &Wiki, path: &str) -> Result<Option<Vec<u8>>> {
    let on_disk = wiki.file(path);
    let name = |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let (asked, real) = (name(&on_disk), dunce::canonicalize(&on_disk).map(|real| name(&real)));
    if real.is_ok_and(|real| real != asked && real.to_lowercase() == asked.to_lowercase()) {
        return Ok(None);
    }
    read(wiki, path)
}

/// Creates the file at `path`, or swaps its contents, in one step. It keeps its permissions.
pub fn replace_file(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let path = dunce::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    if let Some(folder) = path.parent().filter(|folder| !folder.is_dir()) {
        fs::create_dir_all(folder)?;
    }
    // There is one writer at a time, so one name will do. The next writer clears what a kill left.
    let draft = path.with_file_name(".talkwiki.tmp");
    let _ = fs::remove_file(&draft);
    let written = File::create_new(&draft).and_then(|mut file| {
        file.write_all(bytes)?;
        if let Ok(metadata) = fs::metadata(&path) {
            file.set_permissions(metadata.permissions())?;
            // A power cut must not trade the old contents for none.
            file.sync_all()?;
        }
        Ok(())
    });
    written.and_then(|()| fs::rename(&draft, &path)).inspect_err(|_| drop(fs::remove_file(&draft)))
}

/// Writes a file, unless anything is at `path` already. Returns whether it did.
pub fn create_new(path: &Path, contents: &[u8]) -> Result<bool> {
    if let Some(folder) = path.parent() {
        fs::create_dir_all(folder).cannot("create", folder)?;
    }
    match File::create_new(path) {
        Err(error) if error.kind() == ErrorKind::AlreadyExists => Ok(false),
        created => {
            created.and_then(|mut file| file.write_all(contents)).cannot("write", path)?;
            Ok(true)
        }
    }
}

/// Adds `line` to the end of a file, which need not exist.
pub fn append_line(path: &Path, line: &str) -> Result {
    let old = fs::read(path).unwrap_or_default();
    let gap = if old.is_empty() || old.ends_with(b"\n") { "" } else { "\n" };
    let file = File::options().create(true).append(true).open(path);
    Ok(file.and_then(|mut file| writeln!(file, "{gap}{line}")).cannot("write", path)?)
}
