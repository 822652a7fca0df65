//! The error type of every command, and constructors for its usual diagnostics.

use std::io;
use std::path::Path;

use talkwiki_parser::{Code, Diagnostic};

pub type Result<T = ()> = std::result::Result<T, Failure>;

#[derive(Debug)]
pub enum Failure {
    /// These diagnostics have yet to be shown to the user.
    Problems(Vec<Diagnostic>),
    /// The user has been told already.
    Reported,
    /// The reader of stdout closed it, as `head` does. The command still succeeds.
    ClosedPipe,
}

impl From<Diagnostic> for Failure {
    fn from(problem: Diagnostic) -> Self {
        Self::Problems(vec![problem])
    }
}

impl From<Vec<Diagnostic>> for Failure {
    fn from(problems: Vec<Diagnostic>) -> Self {
        Self::Problems(problems)
    }
}

/// A usage error: the request cannot be met as it was made. `hint` says what to do instead.
pub fn refusal(message: impl Into<String>, hint: impl Into<String>) -> Diagnostic {
    Diagnostic::new(Code::Usage, "", message, hint)
}

/// The hint of `problem` without the parts that name a flag or a command, for someone in a browser.
pub fn hint_without_terminal(problem: &Diagnostic) -> String {
    let needs_terminal = |part: &&str| {
        ["`-", "`talk", "`git "].iter().any(|mark| part.contains(mark))
            && !part.contains("the server")
    };
    Vec::from_iter(problem.hint.split("; ").filter(|part| !needs_terminal(part))).join("; ")
}

/// Says that `action`, such as "read", failed for `path`.
pub fn io_problem(action: &str, path: impl AsRef<Path>, error: &io::Error) -> Diagnostic {
    use io::ErrorKind as Kind;
    let hint = match error.kind() {
        Kind::PermissionDenied | Kind::ReadOnlyFilesystem => {
            "check its permissions, and those of its folder"
        }
        Kind::StorageFull | Kind::QuotaExceeded | Kind::FileTooLarge => {
            "free some space, then run this again"
        }
        Kind::InvalidFilename => "give it a shorter or plainer name",
        Kind::NotFound => "check the path",
        Kind::IsADirectory | Kind::NotADirectory | Kind::AlreadyExists => {
            "move away what stands in its place"
        }
        _ => "check the file and its disk, then run this again",
    };
    let path = path.as_ref().display().to_string();
    Diagnostic::new(Code::Io, path, format!("cannot {action} this: {error}"), hint)
}

pub trait IoContext<T> {
    /// Names the path and what was being done to it.
    fn cannot(self, action: &str, path: impl AsRef<Path>) -> std::result::Result<T, Diagnostic>;
}

impl<T> IoContext<T> for io::Result<T> {
    fn cannot(self, action: &str, path: impl AsRef<Path>) -> std::result::Result<T, Diagnostic> {
        self.map_err(|error| io_problem(action, path, &error))
    }
}
