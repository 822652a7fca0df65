//! The one place that starts git. It never prompts, always ends, ignores the variables of a hook
//! that started talkwiki, and reports no credentials.

use std::ffi::OsStr;
use std::fmt;
use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::time::{Duration, Instant};

use super::process;

/// Set for git and its hooks, so that a talkwiki that a hook starts does not wait for its parent.
pub const STARTED_BY_TALKWIKI: &str = "TALKWIKI_IS_PARENT";

const DEADLINE: Duration = Duration::from_secs(600);
const POLL_INTERVAL: Duration = Duration::from_millis(200);
const MAX_SUMMARY_CHARS: usize = 600;

/// git gives these to its hooks. They describe its own work, not the repository around a folder.
const HOOK_VARIABLES: [&str; 6] = [
    "GIT_INDEX_FILE",
    "GIT_PREFIX",
    "GIT_COMMON_DIR",
    "GIT_OBJECT_DIRECTORY",
    "GIT_ALTERNATE_OBJECT_DIRECTORIES",
    "GIT_QUARANTINE_PATH",
];
const AUTHOR_VARIABLES: [&str; 3] = ["GIT_AUTHOR_NAME", "GIT_AUTHOR_EMAIL", "GIT_AUTHOR_DATE"];
const LOCATION_VARIABLES: [&str; 2] = ["GIT_DIR", "GIT_WORK_TREE"];

/// How the lines start that git prints about a transfer, or as advice for a terminal.
const NOISE: [&str; 11] = [
    "Enumerating objects",
    "Counting objects",
    "Delta compression",
    "Compressing objects",
    "Writing objects",
    "Receiving objects",
    "Unpacking objects",
    "Resolving deltas",
    "Total ",
    "hint:",
    "To ",
];

pub type Result<T = ()> = std::result::Result<T, Error>;

/// What git said when it failed, without credentials. It is empty if git is not installed.
#[derive(Debug, Clone)]
pub struct Error(pub String);

impl fmt::Display for Error {
    /// The message on one line, without progress reports.
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines =
            self.0.split(['\r', '\n']).map(|line| line.trim_start_matches("remote:").trim());
        let is_telling =
            |line: &&str| !line.is_empty() && !NOISE.iter().any(|noise| line.starts_with(noise));
        match Vec::from_iter(lines.filter(is_telling)).join(" ") {
            summary if summary.is_empty() => {
                out.write_str("git or one of its hooks failed silently")
            }
            summary => out.write_str(&String::from_iter(summary.chars().take(MAX_SUMMARY_CHARS))),
        }
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        Self(error.to_string())
    }
}

/// A git command that is ready to run.
pub struct Git {
    command: Command,
    input: Option<Vec<u8>>,
    lock: Option<File>,
    silence_limit: Option<Duration>,
}

impl Git {
    pub fn new(folder: &Path, arguments: &[&str]) -> Self {
        let mut command = Command::new("git");
        command.current_dir(folder).args(arguments).envs([
            // In English, its refusals can be told apart.
            ("LANGUAGE", "en"),
            ("LC_MESSAGES", "C"),
            ("GIT_TERMINAL_PROMPT", "0"),
            ("GCM_INTERACTIVE", "never"),
            ("SSH_ASKPASS_REQUIRE", "never"),
            (STARTED_BY_TALKWIKI, "1"),
        ]);
        let is_in_commit_hook = std::env::var_os("GIT_INDEX_FILE").is_some();
        // With both, as absolute paths, a user points at a repository that git could not find.
        let is_location_deliberate = LOCATION_VARIABLES
            .iter()
            .all(|name| std::env::var_os(name).is_some_and(|path| Path::new(&path).is_absolute()));
        let unwanted = HOOK_VARIABLES
            .iter()
            .chain(AUTHOR_VARIABLES.iter().filter(|_| is_in_commit_hook))
            .chain(LOCATION_VARIABLES.iter().filter(|_| !is_location_deliberate))
            .chain(&["SSH_ASKPASS", "GPG_TTY"]);
        for name in unwanted {
            command.env_remove(name);
        }
        Self { command, input: None, lock: None, silence_limit: None }
    }

    pub fn args(mut self, arguments: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Self {
        self.command.args(arguments);
        self
    }

    pub fn env(mut self, name: &str, value: impl AsRef<OsStr>) -> Self {
        self.command.env(name, value);
        self
    }

    pub fn input(mut self, bytes: impl Into<Vec<u8>>) -> Self {
        self.input = Some(bytes.into());
        self
    }

    /// For a command that writes the user's files and reads no input. It shares the lock on `file`, so
    /// that if talkwiki is killed, the next writer still waits for git to end.
    pub fn holding(mut self, file: &File) -> Self {
        self.lock = file.try_clone().ok();
        self
    }

    /// For a command that starts other programs, such as ssh or a hook. They get no terminal to
    /// prompt on, and are all stopped once they have printed nothing for `silence_limit`.
    pub fn supervised(mut self, silence_limit: Duration) -> Self {
        self.silence_limit = Some(silence_limit);
        self
    }

    /// Runs the command, and gives its output as text without the last line end.
    pub fn text(self) -> Result<String> {
        let output = self.output()?;
        Ok(String::from_utf8_lossy(&output).trim_end_matches(['\n', '\r']).to_owned())
    }

    /// Runs the command, and gives its output.
    pub fn output(mut self) -> Result<Vec<u8>> {
        // A pipe would end git halfway through a push if talkwiki were killed, and a program that a
        // hook or ssh left running would hold it open.
        let mut messages = tempfile::tempfile().ok();
        let stderr =
            messages.as_ref().map(File::try_clone).transpose()?.map_or(Stdio::null(), Stdio::from);
        let stdin = match self.input {
            Some(_) => Stdio::piped(),
            None => self.lock.map_or(Stdio::null(), Stdio::from),
        };
        self.command.stdin(stdin).stdout(Stdio::piped()).stderr(stderr);
        let mut child = process::spawn(self.command, self.silence_limit.is_some())
            .map_err(|_| Error(String::new()))?;
        let (stdin, stdout) = process::take_pipes(&mut child);
        if let Some((mut pipe, input)) = stdin.zip(self.input) {
            std::thread::Builder::new().spawn(move || pipe.write_all(&input))?;
        }
        let (sender, finished) = mpsc::channel();
        std::thread::Builder::new().spawn(move || {
            let mut output = Vec::new();
            let read = stdout.map_or(Ok(0), |mut pipe| pipe.read_to_end(&mut output));
            sender.send(read.map(|_| output))
        })?;

        let (started, mut last_message, mut message_bytes) = (Instant::now(), Instant::now(), 0);
        let output = loop {
            if let Ok(output) = finished.recv_timeout(POLL_INTERVAL) {
                break output?;
            }
            let length = messages
                .as_ref()
                .and_then(|file| file.metadata().ok())
                .map_or(0, |file| file.len());
            if length != message_bytes {
                (last_message, message_bytes) = (Instant::now(), length);
            }
            if last_message.elapsed() > self.silence_limit.unwrap_or(DEADLINE)
                || started.elapsed() > DEADLINE
            {
                process::stop(&mut child);
                let seconds = started.elapsed().as_secs();
                return Err(Error(format!(
                    "git gave no answer, and was stopped after {seconds} s"
                )));
            }
        };
        if child.wait()?.success() {
            return Ok(output);
        }
        let mut said = Vec::new();
        if let Some(file) = &mut messages {
            file.rewind().and_then(|()| file.read_to_end(&mut said))?;
        }
        said.extend(output);
        Err(Error(without_credentials(String::from_utf8_lossy(&said).trim_end())))
    }
}

/// `text` with the user name, password and query taken out of each URL.
fn without_credentials(text: &str) -> String {
    let clean = |word: &str| {
        let Some((scheme, rest)) = word.split_once("://") else { return word.to_owned() };
        let place = rest.rsplit('@').next().unwrap_or_default();
        let ending =
            &place[place.trim_end_matches(|c: char| c.is_whitespace() || "':".contains(c)).len()..];
        match place.split_once('?') {
            Some((before_query, _)) => format!("{scheme}://{before_query}{ending}"),
            None => format!("{scheme}://{place}"),
        }
    };
    text.split_inclusive(char::is_whitespace).map(clean).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_url_loses_its_credentials_and_nothing_else() {
        for (said, shown) in [
            ("for 'http://TOKEN@host:1': no", "for 'http://host:1': no"),
            ("at https://ann:p/a@ss@host/w.git\nnext", "at https://host/w.git\nnext"),
            ("to 'https://host/w.git?token=SECRET': no", "to 'https://host/w.git': no"),
            ("ann@example.org and git@host:w.git", "ann@example.org and git@host:w.git"),
        ] {
            assert_eq!(without_credentials(said), shown);
        }
    }

    #[test]
    #[cfg(unix)]
    fn a_silent_command_is_stopped_and_a_lingering_child_is_not_waited_for() {
        let run = |script: &str| {
            let alias = format!("alias.try=!{script}");
            let git = Git::new(Path::new("."), &["-c", &alias, "try"]);
            git.supervised(Duration::from_secs(2)).text().map_err(|error| error.to_string())
        };
        assert!(run("sleep 60").unwrap_err().contains("was stopped"));
        assert_eq!(run("(sleep 5 >/dev/null &); echo done").unwrap(), "done");
    }
}
