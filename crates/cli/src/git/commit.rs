//! Commits some files, and nothing else that the working tree or the index holds.

use std::fmt;
use std::path::Path;

use super::{ask, command, finish};

/// For an author whom git has no address for.
const NO_ADDRESS: &str = "noreply@talkwiki.invalid";

/// Someone as git knows them.
#[derive(Debug, Clone)]
pub struct Identity {
    pub name: String,
    pub email: String,
}

impl Identity {
    pub fn new(name: &str, email: Option<&str>) -> Self {
        let plain = |text: &str| text.replace(['<', '>', '\n'], "").trim().to_owned();
        Self { name: plain(name), email: plain(email.unwrap_or(NO_ADDRESS)) }
    }

    /// Reads `Name <email>`.
    pub fn parse(text: &str) -> Self {
        let (name, email) = text.split_once('<').unwrap_or((text, ""));
        Self::new(name, email.split('>').next())
    }

    /// Whoever would author a commit in `folder`.
    pub fn current(folder: &Path) -> Option<Self> {
        ask(folder, &["var", "GIT_AUTHOR_IDENT"]).map(|text| Self::parse(&text))
    }
}

impl fmt::Display for Identity {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.email.as_str() {
            "" => write!(out, "{}", self.name),
            email => write!(out, "{} <{email}>", self.name),
        }
    }
}

/// Commits `paths` under `folder` as they are on disk. The error is what git said.
pub fn commit(
    folder: &Path,
    paths: &[&str],
    message: &str,
    author: &Identity,
) -> Result<(), String> {
    let run = |arguments: &[&str], paths: &[&str]| {
        let mut git =
            command(folder, &[&["--literal-pathspecs"], arguments, &["--"], paths].concat());
        git.env("GIT_AUTHOR_NAME", &author.name).env("GIT_AUTHOR_EMAIL", &author.email);
        if arguments[0] == "commit" {
            as_committer(&mut git, folder, author);
        }
        finish(&mut git)
    };
    // A file that was never committed, and has now been moved away, is nothing to git.
    let tracked = String::from_utf8_lossy(&run(&["ls-files", "-z"], paths)?).into_owned();
    let is_known =
        |path: &&str| folder.join(path).exists() || tracked.split('\0').any(|known| known == *path);
    let paths: Vec<_> = paths.iter().copied().filter(is_known).collect();
    run(&["add", "--all"], &paths)?;
    run(&["commit", "--quiet", "--only", "--message", message], &paths).map(drop)
}

/// Has `author` stand in as the committer where git knows nobody, as on a new server.
pub(super) fn as_committer<'a>(
    git: &'a mut std::process::Command,
    folder: &Path,
    author: &Identity,
) -> &'a mut std::process::Command {
    if ask(folder, &["var", "GIT_COMMITTER_IDENT"]).is_none() {
        git.env("GIT_COMMITTER_NAME", &author.name).env("GIT_COMMITTER_EMAIL", &author.email);
    }
    git
}
