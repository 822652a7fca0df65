//! When each page last changed.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use talkwiki_parser::{Code, Diagnostic, Time};
use talkwiki_render::{Change, History};

use super::repository::unreadable;
use super::{Error, Git, Repository, ask};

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

/// The last change to each file under `pages`, from one pass over the log.
pub fn history(pages: &Path) -> (History, Option<Diagnostic>) {
    let mut history = History::default();
    let Repository { prefix, is_shallow, .. } = match Repository::around(pages) {
        Ok(Some(repository)) => repository,
        other => return (history, other.err()),
    };
    history.prefix = prefix;

    // Each option undoes a setting that a user may have made.
    let options = "-c log.showSignature=false -c log.follow=false -c log.showRoot=true log -z --name-only \
                   --no-renames --relative --no-color --encoding=UTF-8 --format=%x01%at%x02%P%x02%aN -- .";
    let log = match Git::new(pages, &[]).args(options.split_whitespace()).output() {
        Ok(log) => log,
        Err(Error(said)) if said.contains("does not have any commits yet") => Vec::new(),
        Err(error) => return (history, Some(unreadable(&error))),
    };
    history.changes = last_changes(&String::from_utf8_lossy(&log), is_shallow);
    let problem = is_shallow.then(|| {
        let message =
            "this git clone is shallow, so pages changed before its first commit have no date";
        let hint =
            "run `git fetch --unshallow` first, or set `fetch-depth: 0` for actions/checkout";
        Diagnostic::new(Code::ShallowClone, "", message, hint)
    });
    (history, problem)
}

fn last_changes(log: &str, is_shallow: bool) -> HashMap<String, Change> {
    let mut changes = HashMap::new();
    let mut commit = None;
    for field in log.split('\0').map(|field| field.trim_start_matches('\n')) {
        if let Some(header) = field.strip_prefix('\u{1}') {
            commit = change(header, is_shallow);
        } else if !field.is_empty() {
            changes.entry(format!("pages/{field}")).or_insert_with(|| commit.clone());
        }
    }
    changes.into_iter().filter_map(|(path, change)| Some((path, change?))).collect()
}

fn change(header: &str, is_shallow: bool) -> Option<Change> {
    let mut fields = header.splitn(3, '\u{2}');
    let (time, parents, author) = (fields.next()?, fields.next()?, fields.next()?);
    // Where a shallow history is cut off, every file looks new.
    let time =
        Time::from_unix(time.parse().ok()?).filter(|_| !is_shallow || !parents.is_empty())?;
    Some(Change { time, author: Arc::from(author) })
}
