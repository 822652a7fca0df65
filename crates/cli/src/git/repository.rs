//! Finds the repository around a folder, and says what state it is in.

use std::fs;
use std::path::{Path, PathBuf};

use talkwiki_parser::{Code, Diagnostic};

use super::{Error, Git};
use crate::failure::{Failure, refusal};

/// The repository that a folder is in.
#[derive(Clone)]
pub struct Repository {
    /// The top of its working tree.
    pub top: PathBuf,
    /// The folder's path in it: empty, or ending in `/`.
    pub prefix: String,
    pub is_shallow: bool,
    /// git's folder for this working tree.
    pub git_folder: PathBuf,
    /// git's folder for what all of the repository's working trees share.
    pub common_folder: PathBuf,
}

impl Repository {
    /// `None` if there is no repository, or no git. The error says why git will not read one.
    pub fn around(folder: &Path) -> Result<Option<Self>, Diagnostic> {
        let questions = [
            "--is-shallow-repository",
            "--show-toplevel",
            "--absolute-git-dir",
            "--git-common-dir",
            "--show-prefix",
        ];
        let answers = match Git::new(folder, &["rev-parse"]).args(questions).text() {
            Ok(answers) => answers,
            Err(Error(said))
                if said.is_empty() || said.contains("not a git repository (or any") =>
            {
                return Ok(None);
            }
            Err(error) => return Err(unreadable(&error)),
        };
        let mut answers = answers.lines();
        let mut next = || answers.next().unwrap_or_default();
        let real = |path: &str| dunce::canonicalize(folder.join(path)).unwrap_or(path.into());
        Ok(Some(Self {
            is_shallow: next() == "true",
            top: real(next()),
            git_folder: real(next()),
            common_folder: real(next()),
            prefix: next().to_owned(),
        }))
    }

    /// A command that runs at the top of the working tree, and reads no path as a pattern.
    pub fn git(&self, arguments: &[&str]) -> Git {
        Git::new(&self.top, &["--literal-pathspecs"]).args(arguments)
    }

    /// The commit that `revision` names, if there is one.
    pub fn resolve(&self, revision: &str) -> Option<String> {
        self.git(&["rev-parse", "--quiet", "--verify", revision]).text().ok()
    }

    /// Refuses while git is in the middle of an operation that can be aborted, since aborting
    /// discards what was written meanwhile.
    pub fn check_can_write(&self) -> Result<(), Diagnostic> {
        let has = |name: &str| self.git_folder.join(name).exists();
        // These two are not files if references are kept in a reftable, but the message is.
        let has_reference = |name: &str| has("MERGE_MSG") && self.resolve(name).is_some();
        let operation = if has("rebase-merge") || has("rebase-apply") {
            "rebase"
        } else if has("MERGE_HEAD") {
            "merge"
        } else if has_reference("REVERT_HEAD") {
            "revert"
        } else if has("sequencer") || has_reference("CHERRY_PICK_HEAD") {
            "cherry-pick"
        } else {
            return Ok(());
        };
        Err(refusal(
            format!(
                "a {operation} is in progress in the repository, and aborting it would lose this change"
            ),
            format!("finish it, or run `git {operation} --abort`; then try again"),
        ))
    }

    /// Refuses unless a commit that is made now would stay on a branch. Gives that branch's name.
    pub fn check_can_commit(&self) -> Result<String, Diagnostic> {
        self.check_can_write()?;
        if self.git_folder.join("BISECT_LOG").exists() {
            return Err(refusal(
                "a bisect is in progress in the repository, so a commit would be on no branch",
                "run `git bisect reset`; then try again",
            ));
        }
        self.branch().ok_or_else(|| {
            refusal(
                "no branch is checked out where the pages are, so a commit could be lost",
                format!("run `git switch BRANCH` in `{}`; then try again", self.top.display()),
            )
        })
    }

    /// `None` if `HEAD` is detached.
    fn branch(&self) -> Option<String> {
        // A browser waits for this answer, and the file gives it sooner than git. With a reftable,
        // the file names no real branch.
        let in_file = fs::read_to_string(self.git_folder.join("HEAD")).unwrap_or_default();
        let reference = match in_file.trim_end().strip_prefix("ref: ") {
            Some(reference) if !reference.ends_with("/.invalid") => reference.to_owned(),
            _ => self.git(&["symbolic-ref", "--quiet", "HEAD"]).text().ok()?,
        };
        reference.strip_prefix("refs/heads/").map(str::to_owned)
    }

    /// Whether a `.gitignore` keeps the untracked file at `path` out of commits.
    pub fn ignores(&self, path: &str) -> bool {
        // This command takes no `--literal-pathspecs`, so `./` keeps a leading colon plain.
        Git::new(&self.top, &["check-ignore", "--quiet", &format!("./{path}")]).output().is_ok()
    }
}

/// Says why git will not read a repository.
pub(super) fn unreadable(Error(said): &Error) -> Diagnostic {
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

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let hint = "run `git status` to see what is wrong with the clone";
        refusal(format!("git failed: {error}"), hint).into()
    }
}
