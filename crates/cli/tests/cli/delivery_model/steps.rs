//! What can happen next: a write through one of the front ends, or something that a user does in git.

use std::process::Stdio;
use std::time::{Duration, Instant};

use serde_json::json;

use super::world::{Checked, NAMES, PRIVATE, World, Write, words_in};
use crate::support::mcp::Client;
use crate::support::server::Server;
use crate::support::{Run, between, run};

const FLAGS: [&str; 5] = ["--push", "--push", "--push", "--commit", "--commit"];

impl World {
    pub fn step(&mut self) -> Checked {
        let clone = self.random.usize(..2);
        let pages = self.pages(clone);
        let page = self.random.choice(pages).unwrap();
        let is_talkwikis = self.random.u8(..100) < 58;
        match (is_talkwikis, self.random.u8(..12)) {
            (true, 0..4) => self.post(clone, &page)?,
            (true, 4..6) => self.edit_over_mcp(clone, &page),
            (true, 6..8) => self.write_in_browser(clone, &page),
            (true, 8) => self.relocate(clone, &page),
            (true, 9) => self.remove_a_post(clone, &page),
            (true, _) => self.post_and_be_killed(clone, &page),
            (false, action) => self.use_git(clone, &page, action),
        }
        self.check(is_talkwikis.then_some(clone))
    }

    /// Ends whatever was in the way. A write in each clone must then get through, with all that waited.
    pub fn recover(&mut self) -> Checked {
        for clone in 0..2 {
            self.note(clone, "mends everything");
            self.abort(clone);
            self.clones[clone].hook("/.git/hooks/pre-commit", "");
            self.git(clone, "config --unset remote.origin.uploadpack");
            self.check(None)?;
            let word = self.new_word(clone, true);
            let mut agent = Client::start(&mut self.talkwiki(clone, &["mcp", "--edit", "--push"]));
            let result =
                agent.call("write_page", json!({"page": format!("last{clone}"), "markdown": word}));
            self.check(Some(clone))?;
            if !self.accepted.contains(&word) {
                return Err(format!("rule 6: {word} was held up by other changes: {result:?}"));
            }
            self.check_all_are_on_a_branch(clone)?;
        }
        Ok(())
    }

    fn note(&mut self, clone: usize, what: impl AsRef<str>) {
        self.story.push(format!("{}: {}", NAMES[clone], what.as_ref().replace('\n', " ")));
    }

    fn new_word(&mut self, clone: usize, asked_for_commit: bool) -> String {
        let word = format!("write{}x", self.writes.len());
        self.writes.push(Write {
            word: word.clone(),
            clone,
            is_confirmed: false,
            asked_for_commit,
        });
        word
    }

    fn confirm(&mut self, is_confirmed: bool) {
        self.writes.last_mut().unwrap().is_confirmed = is_confirmed;
    }

    fn command(&mut self, clone: usize, line: &str) -> Run {
        let ran = run(&mut self.talkwiki(clone, &Vec::from_iter(line.split_whitespace())));
        self.note(clone, format!("{line} => {} {}", ran.code, ran.stderr));
        ran
    }

    fn post(&mut self, clone: usize, page: &str) -> Checked {
        let flag = self.random.choice([&FLAGS[..], &[""]].concat()).unwrap();
        let word = self.new_word(clone, !flag.is_empty());
        // The upstream's hook refuses these.
        let text =
            if self.random.u8(..8) == 0 { format!("{word}-forbidden") } else { word.clone() };
        let action = if self.random.bool() {
            format!("new {page} Topic{}", self.writes.len())
        } else {
            format!("reply {page} t")
        };
        let ran = self.command(clone, &format!("talk {action} -m {text} {flag}"));
        self.confirm(ran.code == 0 || ran.stderr.contains("nothing is lost"));
        let has_arrived = self.upstream_git("log -p main").contains(&word);
        if flag == "--push" && (ran.code == 0) != has_arrived {
            return Err(format!(
                "rule 5: the exit code was {}, but whether {word} arrived is {has_arrived}",
                ran.code
            ));
        }
        Ok(())
    }

    /// `text` with its line that starts with "One" or "Two" changed to hold `word`.
    fn edited(&mut self, text: &str, word: &str) -> String {
        let start = self.random.choice(["One", "Two"]).unwrap();
        let edit = |line: &str| {
            if line.starts_with(start) { format!("{start} {word}\n") } else { format!("{line}\n") }
        };
        text.lines().map(edit).collect()
    }

    fn edit_over_mcp(&mut self, clone: usize, page: &str) {
        let (flag, word) = (self.random.choice(FLAGS).unwrap(), self.new_word(clone, true));
        let mut agent =
            Client::start(&mut self.talkwiki(clone, &["mcp", "--edit", "--private", flag]));
        let read = agent.call("read_page", json!({"page": page})).unwrap_or_default();
        let markdown = self.edited(read["markdown"].as_str().unwrap_or_default(), &word);
        let result = agent.call("write_page", json!({"page": page, "markdown": markdown}));
        self.confirm(result.is_ok() && markdown.contains(&word));
        self.note(clone, format!("mcp {flag} writes {word} in {page} => {result:?}"));
    }

    /// The server is always ended by a kill: as soon as it has answered, or once it has had its say.
    fn write_in_browser(&mut self, clone: usize, page: &str) {
        let word = self.new_word(clone, true);
        let base = self.read(clone, &format!("{page}.md"));
        let text = self.edited(&base, &word);
        let server = Server::spawn(
            &mut self.talkwiki(clone, &["serve", "--edit", "--push", "--private", "--port", "0"]),
        );
        let response = match self.random.bool() && text.contains(&word) {
            true => server.submit("edit", &[("page", page), ("base", &base), ("text", &text)]),
            false => server.submit(
                "post",
                &[("page", page), ("subject", "From the browser"), ("text", &word)],
            ),
        };
        self.confirm(response.status == 303);
        let (waits, started) = (self.random.bool() && response.status == 303, Instant::now());
        let is_busy = || {
            !self.upstream_git("log -p main").contains(&word)
                && !server.get("/a").text().contains("refusal trouble")
        };
        while waits && is_busy() && started.elapsed() < Duration::from_secs(10) {
            std::thread::sleep(Duration::from_millis(30));
        }
        let log = server.log();
        drop(server);
        self.wait_for_git(clone);
        self.note(
            clone,
            format!("browser writes {word} on {page}, waits: {waits} => {} {log}", response.status),
        );
    }

    fn relocate(&mut self, clone: usize, page: &str) {
        let flag = self.random.choice(FLAGS).unwrap();
        self.command(clone, &format!("move {page} moved{} {flag}", self.story.len()));
    }

    fn remove_a_post(&mut self, clone: usize, page: &str) {
        let shown = run(&mut self.talkwiki(clone, &["talk", "show", page, "--json"])).stdout;
        let ids = shown
            .split("\"id\": \"post-")
            .skip(1)
            .map(|rest| format!("post-{}", between(rest, "", "\"")));
        let Some(id) = self.random.choice(Vec::from_iter(ids)) else {
            return self.note(clone, "finds no post to remove");
        };
        let talk = format!("{page}.talk.md");
        let before = self.read(clone, &talk);
        self.command(clone, &format!("talk remove {page} {id} --reason Spam --push"));
        // A post that was never committed is nowhere once it is removed, as its remover wants.
        let after = self.read(clone, &talk);
        let is_removed =
            |write: &Write| before.contains(&write.word) && !after.contains(&write.word);
        for write in
            self.writes.iter_mut().filter(|write| !write.asked_for_commit && is_removed(write))
        {
            write.is_confirmed = false;
        }
    }

    fn post_and_be_killed(&mut self, clone: usize, page: &str) {
        let moments = [
            "post-index-change",
            "prepare-commit-msg",
            "post-commit",
            "pre-push",
            "reference-transaction",
        ];
        let (moment, word) = (self.random.choice(moments).unwrap(), self.new_word(clone, true));
        let (wiki, hook) = (&self.clones[clone], format!("/.git/hooks/{moment}"));
        wiki.hook(
            &hook,
            "until [ -s ../victim ]; do sleep 0.01; done; kill -9 $(cat ../victim); rm \"$0\"",
        );
        wiki.write("/../victim", "");
        let mut command =
            self.talkwiki(clone, &["talk", "new", page, "Killed", "-m", &word, "--push"]);
        let mut child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        wiki.write("/../victim", child.id().to_string());
        let status = child.wait().unwrap();
        let _ = std::fs::remove_file(wiki.path(&hook));
        self.wait_for_git(clone);
        self.confirm(status.success());
        self.note(clone, format!("posts {word} on {page}, to be killed at {moment} => {status}"));
    }

    /// The git that a killed talkwiki had started goes on for a moment.
    fn wait_for_git(&self, clone: usize) {
        let root = &self.clones[clone].root;
        let Ok(processes) = std::fs::read_dir("/proc") else {
            return std::thread::sleep(Duration::from_secs(1));
        };
        for working_folder in processes.flatten().map(|process| process.path().join("cwd")) {
            while std::fs::read_link(&working_folder).is_ok_and(|folder| folder.starts_with(root)) {
                std::thread::sleep(Duration::from_millis(10));
            }
        }
    }

    fn abort(&self, clone: usize) {
        for operation in ["merge", "rebase", "revert"] {
            self.git(clone, &format!("{operation} --abort"));
        }
    }

    fn use_git(&mut self, clone: usize, page: &str, action: u8) {
        let (path, number, coin) = (format!("{page}.md"), self.story.len(), self.random.bool());
        let text = self.read(clone, &path);
        let is_busy = ["MERGE_HEAD", "rebase-merge"]
            .iter()
            .any(|name| self.clones[clone].path(&format!("/.git/{name}")).exists());
        let is_clean = self.git(clone, "status --porcelain --untracked-files=no").stdout.is_empty();
        let commit_page = format!("commit --no-verify -qm Mine -- pages/{path}");
        let what = match action {
            _ if is_busy => {
                self.abort(clone);
                "aborts".to_owned()
            }
            0 => {
                let edited = self.edited(&text, &format!("own{number}x"));
                self.overwritten.extend(words_in(&text).filter(|word| !edited.contains(word)));
                self.clones[clone].write(&path, edited);
                self.git(clone, &commit_page);
                format!("edits and commits {page}")
            }
            10 if is_clean
                && coin
                && self.git(clone, "rev-list @{upstream}..").stdout.lines().count() > 0 =>
            {
                self.clones[clone].write("/notes.txt", format!("own{number}x"));
                self.git(clone, "add notes.txt");
                self.git(clone, "commit --no-verify -q --amend --no-edit");
                "amends the last commit".to_owned()
            }
            1 => {
                let path = if coin { path } else { format!("untracked{number}.md") };
                let old = self.read(clone, &path);
                self.clones[clone]
                    .write(&path, format!("{old}\nOn [it]({page}.md): dirty{number}x\n"));
                format!("leaves work in {path}")
            }
            2 if !text.starts_with("---") => {
                self.clones[clone].write(&path, format!("{PRIVATE}{text}"));
                coin.then(|| self.git(clone, &commit_page));
                format!("makes {page} private, and commits: {coin}")
            }
            3 if is_clean
                && self.git(clone, "log -1 --format=%s").stdout.starts_with(['t', 'w']) =>
            {
                let diff = self.git(clone, "show -U0").stdout;
                let added = diff.lines().filter(|line| line.starts_with('+')).flat_map(words_in);
                let is_reverted = self.git(clone, "revert --no-edit HEAD").code == 0;
                self.reverted.extend(added.filter(|_| is_reverted));
                self.abort(clone);
                "reverts the last commit".to_owned()
            }
            4 | 5 if self.upstream_git("rev-list start..main").lines().count() > 0 => {
                self.upstream_git("update-ref refs/heads/main main~1");
                "purges the upstream's last commit".to_owned()
            }
            6 if is_clean && coin => {
                let side = self.git(clone, "commit-tree HEAD^{tree} -p HEAD -m Side").stdout;
                self.git(clone, &format!("merge --no-commit --no-ff {}", side.trim()));
                "begins a merge".to_owned()
            }
            6 | 7 if is_clean => {
                self.git(clone, "rebase --exec false HEAD~1");
                "begins a rebase".to_owned()
            }
            8 => {
                self.clones[clone].hook("/.git/hooks/pre-commit", if coin { "exit 1" } else { "" });
                format!("has a failing hook: {coin}")
            }
            9 => {
                self.git(
                    clone,
                    if coin {
                        "config remote.origin.uploadpack false"
                    } else {
                        "config --unset remote.origin.uploadpack"
                    },
                );
                format!("has no remote: {coin}")
            }
            _ if is_clean => {
                let is_pulled = self.git(clone, "pull -q --rebase").code == 0;
                self.abort(clone);
                let is_pushed = is_pulled && coin && self.git(clone, "push -q").code == 0;
                format!("pulls: {is_pulled}, and pushes: {is_pushed}")
            }
            _ => "does nothing".to_owned(),
        };
        self.note(clone, what);
    }
}
