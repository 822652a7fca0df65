//! When each page last changed.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use talkwiki_parser::{Code, Diagnostic, Severity};
use talkwiki_render::{Change, History};

use super::last_changes::last_changes;
use super::repository::unreadable;
use super::{Error, Repository, ask};

/// The files to watch for new commits. However git stores its references, it changes one of them
/// whenever `HEAD` moves.
pub fn head_files(folder: &Path) -> Vec<PathBuf> {
    let folders =
        ask(folder, &["rev-parse", "--absolute-git-dir", "--git-common-dir"]).unwrap_or_default();
    let folders = folders.lines().filter_map(|git| dunce::canonicalize(folder.join(git)).ok());
    let mut files: Vec<_> = folders
        .flat_map(|git| {
            ["logs/HEAD", "reftable/tables.list", "COMMIT_EDITMSG"].map(|name| git.join(name))
        })
        .collect();
    files.sort();
    files.dedup();
    files
}

/// The last change to each file under `pages`, with those in its submodules.
pub fn history(pages: &Path) -> (History, Option<Diagnostic>) {
    let mut history = History::default();
    let repository = match Repository::around(pages) {
        Ok(Some(repository)) => repository,
        other => return (history, other.err()),
    };
    history.prefix.clone_from(&repository.prefix);
    let changes = match last_changes(&repository) {
        Ok(changes) => changes,
        Err(Error(said)) if said.contains("does not have any commits yet") => HashMap::new(),
        Err(error) => return (history, Some(unreadable(&error))),
    };
    let from_root = |(path, change): (String, Option<Change>)| {
        Some((["pages/", path.strip_prefix(&repository.prefix)?].concat(), change?))
    };
    history.changes = changes.into_iter().filter_map(from_root).collect();
    let mut problem = repository.is_shallow.then(|| {
        let message =
            "this git clone is shallow, so pages changed before its first commit have no date";
        let hint =
            "run `git fetch --unshallow` first, or set `fetch-depth: 0` for actions/checkout";
        Diagnostic::new(Code::ShallowClone, "", message, hint)
    });
    for path in submodules(&repository.top) {
        if let Some(inside) = path.strip_prefix(&repository.prefix) {
            problem = problem.or(add_submodule(&mut history, pages, inside));
        }
    }
    (history, problem)
}

/// Adds the changes of the submodule at `path` under `pages`. What it lacks is only a note, since it
/// may have no pages.
fn add_submodule(all: &mut History, pages: &Path, path: &str) -> Option<Diagnostic> {
    let (folder, file) = (pages.join(path), format!("pages/{path}"));
    // Only a real folder below this one is followed, so that no link can lead round in a circle.
    let real_pages = dunce::canonicalize(pages).ok()?;
    dunce::canonicalize(&folder)
        .ok()
        .filter(|real| *real != real_pages && real.starts_with(real_pages))?;
    let problem = if folder.join(".git").exists() {
        let (own, problem) = history(&folder);
        let moved = |(path, change): (String, Change)| (path.replacen("pages", &file, 1), change);
        all.changes.extend(own.changes.into_iter().map(moved));
        problem.map(|mut problem| {
            problem.file = file + problem.file.strip_prefix("pages").unwrap_or_default();
            problem
        })
    } else {
        let message = "this submodule is not checked out, so any pages in it are missing";
        let is_empty = folder.read_dir().is_ok_and(|mut entries| entries.next().is_none());
        is_empty.then(|| {
            Diagnostic::new(
                Code::Git,
                &file,
                message,
                "run `git submodule update --init --recursive` first",
            )
        })
    };
    problem.map(|mut note| {
        note.severity = Severity::Note;
        note
    })
}

/// The paths of the submodules of the working tree at `top`.
pub fn submodules(top: &Path) -> Vec<String> {
    let question =
        ["config", "-z", "--file", ".gitmodules", "--get-regexp", r"^submodule\..*\.path$"];
    let settings = top.join(".gitmodules").is_file().then(|| ask(top, &question)).flatten();
    let settings = settings.unwrap_or_default();
    settings
        .split('\0')
        .filter_map(|setting| Some(setting.split_once('\n')?.1.to_owned()))
        .collect()
}
