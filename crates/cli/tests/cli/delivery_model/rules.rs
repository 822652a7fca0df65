//! The promises, numbered as in the manual's "Committing and pushing".

use super::world::{Checked, NAMES, Words, World, words_in};

impl World {
    /// `writer` is the clone in which talkwiki has just run, unless the step was a user's.
    pub fn check(&mut self, writer: Option<usize>) -> Checked {
        let files = self.upstream_git("grep -E (write|dirty|own)[0-9] main");
        let history = Words::from_iter(words_in(&self.upstream_git("log -p main")));
        if let Some(clone) = writer {
            self.check_what_was_pushed(clone, &files, &history)?;
            self.check_commits_are_single(clone)?;
        }
        self.upstream_words = words_in(&files).collect();
        self.accepted.extend(history);
        (0..2).try_for_each(|clone| self.check_none_is_lost(clone))
    }

    /// `files` has each line of the upstream that holds a word, after its file's name.
    fn check_what_was_pushed(&self, clone: usize, files: &str, history: &Words) -> Checked {
        for word in history.difference(&self.accepted) {
            if !word.starts_with("write") {
                return Err(format!("rule 2: the user's {word} was pushed"));
            }
            if self.reverted.contains(word) {
                return Err(format!("rule 3: the reverted {word} was pushed"));
            }
        }
        for (line, word) in
            files.lines().flat_map(|line| words_in(line).map(move |word| (line, word)))
        {
            if self.upstream_words.contains(&word) {
                continue;
            }
            if self.accepted.contains(&word) || files.matches(&word).count() > 1 {
                return Err(format!("rule 3: {word} was sent again"));
            }
            let page = line.trim_start_matches("main:pages/").split('.').next().unwrap();
            let is_private_there =
                self.upstream_git(&format!("show main:pages/{page}.md")).contains("private: true");
            let is_in = |page: &String| {
                [".md", ".talk.md"]
                    .iter()
                    .any(|ending| self.read(clone, &format!("{page}{ending}")).contains(&word))
            };
            let here = self.pages(clone).into_iter().find(is_in);
            if !is_private_there
                && here.is_some_and(|page| {
                    self.read(clone, &format!("{page}.md")).contains("private: true")
                })
            {
                return Err(format!("rule 4: {word} is private here, and public there"));
            }
        }
        let modes = self.upstream_git("ls-tree --format=%(objectmode) main deploy.sh link vendor");
        if modes != "100755\n120000\n160000\n" {
            return Err(format!("rule 2: the modes are now {modes}"));
        }
        Ok(())
    }

    fn check_commits_are_single(&self, clone: usize) -> Checked {
        let log = self
            .git(
                clone,
                "log -p -U0 --branches --remotes --grep=^talk( --grep=^wiki( --format=%x00%an -- pages",
            )
            .stdout;
        for commit in log.split('\0').skip(1) {
            let with = |sign: char| {
                Words::from_iter(
                    commit.lines().filter(|line| line.starts_with(sign)).flat_map(words_in),
                )
            };
            let author = commit.lines().next().unwrap();
            let is_own = |word: &String| {
                self.writes.iter().any(|write| write.word == *word && NAMES[write.clone] == author)
            };
            let added = &with('+') - &with('-');
            if added.len() > 1 || !added.iter().all(is_own) {
                return Err(format!("rule 2: a commit by {author} adds {added:?}"));
            }
        }
        Ok(())
    }

    fn check_none_is_lost(&self, clone: usize) -> Checked {
        let on_disk = self.git(clone, "grep --untracked -h write[0-9]").stdout;
        let overwritten = Vec::from_iter(self.overwritten.iter().cloned()).join(" ");
        self.check_all_are_in(clone, &(on_disk + &overwritten), false)
    }

    pub fn check_all_are_on_a_branch(&self, clone: usize) -> Checked {
        self.check_all_are_in(clone, "", true)
    }

    /// Each confirmed write that the upstream has not had must be on a branch, or else in `elsewhere`.
    fn check_all_are_in(&self, clone: usize, elsewhere: &str, only_commits: bool) -> Checked {
        let kept =
            Words::from_iter(words_in(&(self.git(clone, "log -p --branches").stdout + elsewhere)));
        let writes = self.writes.iter().filter(|write| write.clone == clone && write.is_confirmed);
        let mut writes = writes.filter(|write| write.asked_for_commit || !only_commits);
        match writes
            .find(|write| !kept.contains(&write.word) && !self.accepted.contains(&write.word))
        {
            Some(lost) => Err(format!("rule 1: {} is lost", lost.word)),
            None => Ok(()),
        }
    }
}
