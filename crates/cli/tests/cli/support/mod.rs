//! A wiki in a temporary folder, and the binary run on it.

pub mod mcp;
#[cfg(all(unix, feature = "record"))]
pub mod proxy;
pub mod server;
#[cfg(feature = "meaning")]
pub mod toy_model;
mod upstream;

use std::collections::BTreeMap;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;

pub const ANN: &str = "— *ann · 2026-04-22T14:00Z*";
pub const BO: &str = "— *bo · 2026-04-23T09:05Z*";

pub struct Wiki {
    /// Holds the wiki, and has room beside it.
    pub outside: tempfile::TempDir,
    pub root: PathBuf,
}

#[derive(Debug)]
pub struct Run {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

/// The files of a folder.
#[derive(Debug, PartialEq)]
pub struct Files(pub BTreeMap<String, Vec<u8>>);

pub fn repository_file(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}

/// A command that sees nothing of the settings of whoever runs the tests.
pub fn isolated(program: impl AsRef<std::ffi::OsStr>, folder: &Path) -> Command {
    let mut command = Command::new(program);
    command.current_dir(folder).stdin(Stdio::null());
    for name in [
        "CF_PAGES",
        "CF_PAGES_BRANCH",
        "CF_PAGES_URL",
        "SOURCE_DATE_EPOCH",
        "WORKERS_CI",
        "TALKWIKI_AUTHOR",
        "EDITOR",
        "VISUAL",
        "CLICOLOR_FORCE",
        "GIT_DIR",
    ] {
        command.env_remove(name);
    }
    command.env("GIT_CONFIG_GLOBAL", folder.join("no-such-file")).env("GIT_CONFIG_NOSYSTEM", "1");
    command
}

pub fn run(command: &mut Command) -> Run {
    finish(command.output().unwrap())
}

fn finish(output: std::process::Output) -> Run {
    let text = |bytes| String::from_utf8(bytes).unwrap();
    let run = Run {
        code: output.status.code().unwrap_or(-1),
        stdout: text(output.stdout),
        stderr: text(output.stderr),
    };
    assert!(!run.stderr.contains("panicked"), "{}", run.stderr);
    run
}

impl Wiki {
    /// Paths are under `pages/`, unless they start with `/`, which stands for the wiki's root.
    pub fn new(files: &[(&str, &str)]) -> Self {
        let outside = tempfile::tempdir().unwrap();
        let root = dunce::canonicalize(outside.path()).unwrap().join("wiki");
        fs::create_dir_all(root.join("pages")).unwrap();
        let wiki = Self { outside, root };
        files.iter().for_each(|(path, text)| wiki.write(path, text));
        wiki
    }

    /// A repository with no `pages/`, unless one of `files` is in it.
    pub fn repository(files: &[(&str, &str)]) -> Self {
        let wiki = Self::new(&[]);
        fs::remove_dir(wiki.path("")).unwrap();
        files.iter().for_each(|(path, text)| wiki.write(path, text));
        wiki
    }

    pub fn example(name: &str) -> Self {
        Self::copy_of(&format!("examples/{name}"))
    }

    /// A copy of the wiki at `folder` in this repository.
    pub fn copy_of(folder: &str) -> Self {
        let wiki = Self::new(&[]);
        let files = Files::of(&repository_file(folder)).0;
        files
            .iter()
            .filter(|(path, _)| !path.starts_with("dist/"))
            .for_each(|(path, bytes)| wiki.write(&format!("/{path}"), bytes));
        wiki
    }

    pub fn path(&self, path: &str) -> PathBuf {
        path.strip_prefix('/')
            .map_or_else(|| self.root.join("pages").join(path), |path| self.root.join(path))
    }

    pub fn write(&self, path: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(path).parent().unwrap()).unwrap();
        fs::write(self.path(path), contents).unwrap();
    }

    pub fn read(&self, path: &str) -> String {
        fs::read_to_string(self.path(path)).unwrap()
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = isolated(env!("CARGO_BIN_EXE_talkwiki"), &self.root);
        command.args(arguments).env("XDG_CACHE_HOME", self.cache());
        command
    }

    pub fn cache(&self) -> PathBuf {
        self.outside.path().join("cache")
    }

    pub fn run(&self, arguments: &[&str]) -> Run {
        run(&mut self.command(arguments))
    }

    /// Runs `talk`, with the words of `line` as arguments and `_` for a space in one.
    #[track_caller]
    pub fn talk(&self, line: &str) -> Run {
        let words: Vec<_> = line.split(' ').map(|word| word.replace('_', " ")).collect();
        self.run(&[&["talk"], &Vec::from_iter(words.iter().map(String::as_str))[..]].concat())
    }

    pub fn run_with_input(&self, arguments: &[&str], input: impl AsRef<[u8]>) -> Run {
        let mut command = self.command(arguments);
        let mut child = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        child.stdin.take().unwrap().write_all(input.as_ref()).unwrap();
        finish(child.wait_with_output().unwrap())
    }

    /// Builds, and expects no warning.
    #[track_caller]
    pub fn build(&self) -> Files {
        self.run(&["build", "--strict"]).succeeded();
        self.dist()
    }

    /// Builds, and expects a warning under each of `codes` and no other.
    #[track_caller]
    pub fn build_warning(&self, codes: &[&str]) -> (Files, Run) {
        let run = self.run(&["build"]).succeeded();
        assert_eq!(run.codes("warning"), codes, "{}", run.stderr);
        (self.dist(), run)
    }

    pub fn dist(&self) -> Files {
        Files::of(&self.path("/dist"))
    }

    #[track_caller]
    pub fn git(&self, arguments: &[&str]) -> String {
        run(isolated("git", &self.root).args(arguments)).succeeded().stdout
    }

    #[track_caller]
    pub fn clone_shallowly(&self, to: &str) {
        self.git(&["clone", "-q", "--depth", "1", &format!("file://{}", self.root.display()), to]);
    }

    pub fn start_repository(&self) {
        self.git(&["init", "-q", "-b", "main"]);
        self.git(&["config", "user.name", "ann"]);
        self.git(&["config", "user.email", "ann@example.org"]);
    }

    #[track_caller]
    pub fn commit(&self, author: &str, date: &str) {
        self.git(&["add", "-A", "--", ".", ":!dist"]);
        let author = format!("--author={author} <{}@example.org>", author.to_lowercase());
        self.git(&["commit", "-q", "-m", "Change", &author, &format!("--date={date}T12:00:00Z")]);
    }
}

impl Run {
    #[track_caller]
    pub fn succeeded(self) -> Self {
        assert_eq!(self.code, 0, "{}{}", self.stdout, self.stderr);
        self
    }

    /// Expects exit code 1, and each of `parts` on stderr.
    #[track_caller]
    pub fn failed(self, parts: &[&str]) -> Self {
        assert_eq!(self.code, 1, "{}{}", self.stdout, self.stderr);
        has(&self.stderr, parts);
        self
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|_| panic!("{self:?}"))
    }

    /// The rule of each diagnostic of this severity.
    pub fn codes(&self, severity: &str) -> Vec<&str> {
        let after =
            self.stderr.lines().filter_map(|line| line.strip_prefix(severity)?.strip_prefix('['));
        after.map(|rest| rest.split(']').next().unwrap()).collect()
    }
}

impl Files {
    pub fn of(folder: &Path) -> Self {
        let entries = walkdir::WalkDir::new(folder)
            .into_iter()
            .flatten()
            .filter(|entry| entry.file_type().is_file());
        let name =
            |path: &Path| path.strip_prefix(folder).unwrap().to_string_lossy().replace('\\', "/");
        Self(entries.map(|entry| (name(entry.path()), fs::read(entry.path()).unwrap())).collect())
    }

    pub fn has(&self, path: &str) -> bool {
        self.0.contains_key(path)
    }

    #[track_caller]
    pub fn text(&self, path: &str) -> &str {
        let bytes =
            self.0.get(path).unwrap_or_else(|| panic!("no {path} among {:?}", self.0.keys()));
        std::str::from_utf8(bytes).unwrap()
    }

    #[track_caller]
    pub fn json(&self, path: &str) -> Value {
        serde_json::from_str(self.text(path)).unwrap()
    }

    /// A page without the header, navigation and footer around it.
    #[track_caller]
    pub fn main(&self, path: &str) -> &str {
        between(self.text(path), "<main", "</main>")
    }

    /// An article's rendered text alone.
    #[track_caller]
    pub fn body(&self, path: &str) -> &str {
        between(self.text(path), "data-search-body>", "</article>").trim()
    }

    /// The files whose name or contents hold `marker`, in any letter case.
    pub fn holding(&self, marker: &str) -> Vec<&str> {
        let holds = |bytes: &[u8]| String::from_utf8_lossy(bytes).to_lowercase().contains(marker);
        self.0
            .iter()
            .filter(|(name, bytes)| holds(name.as_bytes()) || holds(bytes))
            .map(|(name, _)| &**name)
            .collect()
    }
}

#[track_caller]
pub fn between<'a>(text: &'a str, start: &str, end: &str) -> &'a str {
    let after = text.split_once(start).unwrap_or_else(|| panic!("no {start} in {text}")).1;
    after.split(end).next().unwrap()
}

/// Every value of `attribute` in `html`.
pub fn values<'a>(html: &'a str, attribute: &str) -> Vec<&'a str> {
    html.split(&format!(" {attribute}=\""))
        .skip(1)
        .map(|rest| rest.split('"').next().unwrap())
        .collect()
}

#[track_caller]
pub fn has(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "no {part:?} in:\n{text}");
    }
}

#[track_caller]
pub fn lacks(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(!text.contains(part), "{part:?} is in:\n{text}");
    }
}

#[track_caller]
pub fn in_order(text: &str, parts: &[&str]) {
    parts.iter().fold(text, |rest, part| {
        rest.split_once(part).unwrap_or_else(|| panic!("no {part:?} next in:\n{text}")).1
    });
}
