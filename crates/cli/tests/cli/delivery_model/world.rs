//! The repositories, and the model of what has been written to them.

use std::collections::BTreeSet;
use std::process::Command;

use crate::support::{ANN, Run, Wiki, isolated, run};

pub const NAMES: [&str; 2] = ["ann", "bo"];
pub const PRIVATE: &str = "---\nprivate: true\n---\n";

/// Names the promise that was broken, and how.
pub type Checked = Result<(), String>;

/// Each text that is written is a word such as `write7x`, which is found nowhere else.
pub type Words = BTreeSet<String>;

/// A write that talkwiki was asked for.
pub struct Write {
    pub word: String,
    pub clone: usize,
    pub is_confirmed: bool,
    pub asked_for_commit: bool,
}

pub struct World {
    pub random: fastrand::Rng,
    pub clones: [Wiki; 2],
    pub writes: Vec<Write>,
    /// The words that the upstream has ever had, and those that its files have now.
    pub accepted: Words,
    pub upstream_words: Words,
    /// The words whose commits their user has reverted.
    pub reverted: Words,
    /// The words that a user has typed over. Only the journal may have one, until the next write.
    pub overwritten: Words,
    /// Each step so far, for the report of a failure.
    pub story: Vec<String>,
}

impl World {
    pub fn new(seed: u64) -> Self {
        let wiki = Wiki::with_upstream();
        wiki.write("/talkwiki.toml", "talk.moderators = ['ann', 'bo']\n[authors]\nann = 'ann@example.org'\nbo = 'bo@example.org'\n");
        for (page, other) in [("a", "b"), ("b", "c"), ("c", "a")] {
            wiki.write(
                &format!("{page}.md"),
                format!("One {page}\n\nTwo {page}\n\nSee [it]({other}.md).\n"),
            );
        }
        wiki.write("b.talk.md", format!("## T\n\nOn b\n{ANN}\n"));
        wiki.hook("/deploy.sh", "");
        std::os::unix::fs::symlink("deploy.sh", wiki.path("/link")).unwrap();
        std::fs::create_dir(wiki.path("/vendor")).unwrap();
        let submodule = format!("160000,{},vendor", wiki.git(&["rev-parse", "HEAD"]).trim());
        wiki.git(&["update-index", "--add", "--cacheinfo", &submodule]);
        wiki.commit("ann", "2026-01-02");
        wiki.git(&["push", "-q"]);
        wiki.git(&["-C", "../upstream", "tag", "start"]);
        wiki.hook(
            "/../upstream/hooks/update",
            "! git log -p $2..$3 | grep '^+.*forbidden' > /dev/null",
        );
        Self {
            random: fastrand::Rng::with_seed(seed),
            clones: {
                let other = wiki.colleague("bo");
                [wiki, other]
            },
            writes: Vec::new(),
            accepted: Words::new(),
            upstream_words: Words::new(),
            reverted: Words::new(),
            overwritten: Words::new(),
            story: Vec::new(),
        }
    }

    pub fn talkwiki(&self, clone: usize, arguments: &[&str]) -> Command {
        let binary =
            std::env::var("TALKWIKI_BINARY").unwrap_or(env!("CARGO_BIN_EXE_talkwiki").to_owned());
        let mut command = isolated(binary, &self.clones[clone].root);
        command.args(arguments);
        command
    }

    /// Runs git as a user would, who may find that it refuses.
    pub fn git(&self, clone: usize, line: &str) -> Run {
        run(isolated("git", &self.clones[clone].root)
            .env("GIT_EDITOR", "true")
            .args(line.split(' ')))
    }

    pub fn upstream_git(&self, line: &str) -> String {
        self.git(0, &format!("-C ../upstream {line}")).stdout
    }

    /// The names of the articles that a clone has on disk.
    pub fn pages(&self, clone: usize) -> Vec<String> {
        let entries = std::fs::read_dir(self.clones[clone].path("")).unwrap().flatten();
        let stems = entries
            .filter_map(|entry| Some(entry.file_name().to_str()?.strip_suffix(".md")?.to_owned()));
        let mut pages = Vec::from_iter(stems.filter(|stem| !stem.ends_with(".talk")));
        pages.sort();
        pages
    }

    /// The file at `path` under `pages/`, or nothing.
    pub fn read(&self, clone: usize, path: &str) -> String {
        std::fs::read_to_string(self.clones[clone].path(path)).unwrap_or_default()
    }
}

/// Each time that `text` has a word which starts with `write`, `dirty` or `own` and a number.
pub fn words_in(text: &str) -> impl Iterator<Item = String> {
    let is_marked = |word: &&str| {
        let after = |start| {
            word.strip_prefix(start)
                .is_some_and(|rest: &str| rest.starts_with(|c: char| c.is_ascii_digit()))
        };
        ["write", "dirty", "own"].into_iter().any(after)
    };
    text.split(|c: char| !c.is_ascii_alphanumeric()).filter(is_marked).map(str::to_owned)
}
