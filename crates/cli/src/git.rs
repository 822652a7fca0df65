//! What talkwiki asks of git. A wiki needs neither git nor a repository.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::Arc;

use talkwiki_parser::{Code, Diagnostic, Time};
use talkwiki_render::{Change, History};

/// Runs git in `folder`. `None` if it is missing or fails.
pub fn run(folder: &Path, arguments: &[&str]) -> Option<Vec<u8>> {
    let mut git = Command::new("git");
    git.current_dir(folder).args(arguments).stdin(Stdio::null()).stderr(Stdio::null());
    git.output().ok().filter(|output| output.status.success()).map(|output| output.stdout)
}

/// The same, for an answer that is text.
pub fn ask(folder: &Path, arguments: &[&str]) -> Option<String> {
    Some(
        String::from_utf8_lossy(&run(folder, arguments)?).trim_end_matches(['\n', '\r']).to_owned(),
    )
}

/// The file that git appends to whenever `HEAD` moves.
pub fn head_log(folder: &Path) -> Option<PathBuf> {
    ask(folder, &["rev-parse", "--absolute-git-dir"])
        .map(|git| Path::new(&git).join("logs").join("HEAD"))
}

/// The last change to each file under `pages`, from one pass over the log.
pub fn history(pages: &Path) -> (History, Option<Diagnostic>) {
    let mut history = History::default();
    let Some(answer) = ask(pages, &["rev-parse", "--is-shallow-repository", "--show-prefix"])
    else {
        return (history, None);
    };
    let (is_shallow, prefix) = answer.split_once('\n').unwrap_or((&answer, ""));
    let is_shallow = is_shallow == "true";
    history.prefix = prefix.to_owned();

    // Each option undoes a setting that a user may have made.
    let options = "-c log.showSignature=false -c log.follow=false -c log.showRoot=true log -z --name-only \
                   --no-renames --relative --no-color --encoding=UTF-8 --format=%x01%at%x02%P%x02%aN -- .";
    let log = run(pages, &options.split_whitespace().collect::<Vec<_>>()).unwrap_or_default();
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
