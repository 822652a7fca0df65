//! What talkwiki asks of git. A wiki needs neither git nor a repository.

mod commit;
mod history;
mod replay;
mod revisions;
mod upstream;

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use talkwiki_parser::{Code, Diagnostic};

pub use commit::{Commit, Identity};
pub use history::{head_files, history};
pub use revisions::{Revision, blobs, revisions};
pub use upstream::Upstream;

/// The repository that a folder is in.
pub struct Repository {
    /// The top of its working tree.
    pub top: PathBuf,
    /// The folder's path in it: empty, or ending in `/`.
    pub prefix: String,
    pub is_shallow: bool,
}

impl Repository {
    /// `None` if there is no repository, or no git. The error says why git will not read one.
    pub fn around(folder: &Path) -> Result<Option<Self>, Diagnostic> {
        match attempt(
            folder,
            &["rev-parse", "--is-shallow-repository", "--show-toplevel", "--show-prefix"],
        ) {
            Ok(answer) => {
                let answer = text(&answer);
                let mut lines = answer.lines();
                let mut next = || lines.next().unwrap_or_default();
                let (is_shallow, top) = (next() == "true", PathBuf::from(next()));
                Ok(Some(Self {
                    top: dunce::canonicalize(&top).unwrap_or(top),
                    prefix: next().to_owned(),
                    is_shallow,
                }))
            }
            Err(cause) if cause.is_empty() || cause.contains("not a git repository (or any") => {
                Ok(None)
            }
            Err(cause) => Err(fault(&cause)),
        }
    }
}

/// git, ready to run in `folder`. It speaks English, so that its refusals can be told apart.
pub fn command(folder: &Path, arguments: &[&str]) -> Command {
    let mut git = Command::new("git");
    git.current_dir(folder)
        .args(arguments)
        .stdin(Stdio::null())
        .env("LANGUAGE", "en")
        .env("LC_MESSAGES", "C");
    git
}

/// Runs git in `folder`. The error is what it said, or empty if it is missing.
pub fn attempt(folder: &Path, arguments: &[&str]) -> Result<Vec<u8>, String> {
    finish(&mut command(folder, arguments))
}

fn finish(git: &mut Command) -> Result<Vec<u8>, String> {
    let output = git.output().map_err(|_| String::new())?;
    if output.status.success() {
        Ok(output.stdout)
    } else {
        Err(text(&[output.stderr, output.stdout].concat()))
    }
}

/// The same, where failing is an answer too.
pub fn run(folder: &Path, arguments: &[&str]) -> Option<Vec<u8>> {
    attempt(folder, arguments).ok()
}

/// The same, for an answer that is text.
pub fn ask(folder: &Path, arguments: &[&str]) -> Option<String> {
    run(folder, arguments).map(|bytes| text(&bytes))
}

fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).trim_end_matches(['\n', '\r']).to_owned()
}

fn fault(said: &str) -> Diagnostic {
    let cause = said.lines().next().unwrap_or_default().trim_start_matches("fatal: ");
    let hint = match said.lines().map(str::trim).find(|line| line.contains("--add safe.directory"))
    {
        Some(command) => format!("if you trust the repository, run `{command}`"),
        None => "run `git status` to see what is wrong with the clone".to_owned(),
    };
    Diagnostic::new(
        Code::Git,
        "",
        format!("git cannot read the repository, so no page has its history: {cause}"),
        hint,
    )
}
