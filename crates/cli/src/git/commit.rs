//! Commits some files, and nothing else that the working tree or the index holds.

use std::fmt;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::{ask, command, finish};

/// For an author whom git has no address for.
const NO_ADDRESS: &str = "noreply@talkwiki.invalid";

/// Someone as git knows them.
#[derive(Debug, Clone, Serialize, Deserialize)]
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

#[derive(Serialize, Deserialize)]
pub struct Commit {
    /// Under the folder that it is made in.
    pub paths: Vec<String>,
    pub message: String,
    pub author: Identity,
}

impl Commit {
    /// Commits the files as they are on disk, unless git has them so. The error is what git said.
    pub fn make(&self, folder: &Path) -> Result<(), String> {
        let run = |arguments: &[&str], paths: &[&str]| {
            let mut git =
                command(folder, &[&["--literal-pathspecs"], arguments, &["--"], paths].concat());
            git.env("GIT_AUTHOR_NAME", &self.author.name)
                .env("GIT_AUTHOR_EMAIL", &self.author.email);
            if arguments[0] == "commit" {
                as_committer(&mut git, folder, &self.author);
            }
            finish(&mut git)
        };
        let mut paths = Vec::from_iter(self.paths.iter().map(String::as_str));
        // A file that was never committed, and has now been moved away, is nothing to git.
        let tracked = String::from_utf8_lossy(&run(&["ls-files", "-z"], &paths)?).into_owned();
        paths.retain(|path| {
            folder.join(path).exists() || tracked.split('\0').any(|known| known == *path)
        });
        if paths.is_empty() {
            return Ok(());
        }
        run(&["add", "--all"], &paths)?;
        if run(&["diff", "--cached", "--quiet", "--no-ext-diff"], &paths).is_ok() {
            return Ok(());
        }
        run(&["commit", "--quiet", "--only", "--message", &self.message], &paths).map(drop)
    }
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
