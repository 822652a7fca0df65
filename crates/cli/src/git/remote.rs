//! The branch that `git push` would update, and the commands that reach it.

use std::time::Duration;

use super::commit::HOOK_SILENCE_LIMIT;
use super::{Error, Git, Repository, Result};

/// The reflog of the tracking branch is the record of what the upstream has had.
const KEEP_REFLOG: [&str; 2] = ["-c", "core.logAllRefUpdates=always"];

pub struct Destination<'a> {
    repository: &'a Repository,
    /// A remote's name, or a URL.
    remote: String,
    /// The remote again, or its push URL if that differs from the URL that it fetches from.
    fetch_source: String,
    /// The branch's full name on the remote.
    reference: String,
    /// The full name of the branch here that tracks it.
    tracking: String,
}

/// All of git's settings, with the later ones winning.
struct Config(Vec<(String, String)>);

impl Config {
    fn all(&self, key: &str) -> Vec<&str> {
        self.0.iter().filter(|(name, _)| name == key).map(|(_, value)| value.as_str()).collect()
    }

    fn get(&self, key: &str) -> Option<&str> {
        self.all(key).pop()
    }
}

impl<'a> Destination<'a> {
    /// Where `git push` would send the local `branch`, by the rules in git-config(1).
    pub fn of(repository: &'a Repository, branch: &str) -> Result<Self> {
        let listing = repository.git(&["config", "--list", "-z"]).text()?;
        let pairs = listing.split('\0').map(|pair| pair.split_once('\n').unwrap_or((pair, "true")));
        let config = Config(pairs.map(|(key, value)| (key.to_owned(), value.to_owned())).collect());
        let of_branch = |key: &str| config.get(&format!("branch.{branch}.{key}"));

        let upstream_remote = of_branch("remote").unwrap_or("origin");
        let remote =
            of_branch("pushremote").or(config.get("remote.pushdefault")).unwrap_or(upstream_remote);
        let upstream = of_branch("merge").filter(|_| remote == upstream_remote);
        let own = format!("refs/heads/{branch}");
        let refspecs = config.all(&format!("remote.{remote}.push"));
        let sets_up_remote = config.get("push.autosetupremote") == Some("true");
        let reference = match config.get("push.default").unwrap_or("simple") {
            _ if remote == "." => None,
            _ if !refspecs.is_empty() => refspecs.iter().find_map(|refspec| mapped(refspec, &own)),
            "current" | "matching" => Some(own),
            "upstream" | "tracking" => upstream.map(str::to_owned),
            "simple"
                if remote != upstream_remote
                    || upstream.map_or(sets_up_remote, |name| name == own) =>
            {
                Some(own)
            }
            _ => None,
        };
        let reference = reference.filter(|name| name.starts_with("refs/heads/")).ok_or_else(|| {
            Error(format!(
                "a plain `git push` would send `{branch}` to no branch; `git push -u origin HEAD` gives it an upstream"
            ))
        })?;

        let fetch_refspecs = config.all(&format!("remote.{remote}.fetch"));
        let tracking = fetch_refspecs.iter().find_map(|refspec| mapped(refspec, &reference));
        let tracking =
            tracking.filter(|name| name.starts_with("refs/remotes/")).unwrap_or_else(|| {
                let hash = xxhash_rust::xxh3::xxh3_64(format!("{remote} {reference}").as_bytes());
                format!("refs/talkwiki/{hash:016x}")
            });
        let push_url = config.all(&format!("remote.{remote}.pushurl")).first().copied();
        let fetch_source = push_url.unwrap_or(remote).to_owned();
        Ok(Self { repository, remote: remote.to_owned(), fetch_source, reference, tracking })
    }

    /// Fetches the branch, and gives its newest commit.
    pub fn fetch(&self, silence_limit: Duration) -> Result<String> {
        let options =
            ["--progress", "--no-tags", "--no-write-fetch-head", "--no-recurse-submodules"];
        let refspec = format!("+{}:{}", self.reference, self.tracking);
        let fetch = || {
            let git = self.git("fetch").args(options).args(["--", &self.fetch_source, &refspec]);
            git.supervised(silence_limit).output()
        };
        // The user's own fetch may have been updating the same reference.
        let fetched =
            fetch().or_else(|error| if error.0.contains("lock") { fetch() } else { Err(error) });
        if fetched.as_ref().is_err_and(|error| error.0.contains("couldn't find remote ref")) {
            let name = self.reference.trim_start_matches("refs/heads/");
            return Err(Error(format!(
                "the remote has no branch `{name}`; `git push` would make it"
            )));
        }
        fetched?;
        self.repository.git(&["rev-parse", "--verify", &self.tracking]).text()
    }

    /// Moves the remote branch from `expected` to `commit`, which descends from it. A plain push
    /// would also succeed if the branch had just been reset, and so bring back what was purged.
    pub fn push(&self, commit: &str, expected: &str) -> Result {
        let lease = format!("--force-with-lease={}:{expected}", self.reference);
        let refspec = format!("{commit}:{}", self.reference);
        let options = ["--progress", "--no-follow-tags", "--no-force-if-includes", &lease];
        let push = self.git("push").args(options).args(["--", &self.remote, &refspec]);
        push.supervised(HOOK_SILENCE_LIMIT).output()?;
        // git does this itself only for a branch that it would fetch by default.
        let _ = self.git("update-ref").args([&self.tracking, commit, expected]).output();
        Ok(())
    }

    /// Each commit that the remote branch has been seen at, as far as the reflog goes back.
    pub fn former_tips(&self) -> Vec<String> {
        let log = self.repository.git(&["rev-list", "--walk-reflogs", &self.tracking]).text();
        let mut tips = Vec::from_iter(log.unwrap_or_default().lines().map(str::to_owned));
        // Cloning writes no entry, so where the branch began is only the first entry's old value.
        tips.extend(self.repository.resolve(&format!("{}@{{{}}}", self.tracking, tips.len())));
        tips
    }

    fn git(&self, command: &str) -> Git {
        Git::new(&self.repository.top, &KEEP_REFLOG).args([command])
    }
}

/// The full name that `refspec` gives to the branch whose full name is `reference`.
fn mapped(refspec: &str, reference: &str) -> Option<String> {
    let refspec = refspec.trim_start_matches('+');
    let (source, target) = refspec.split_once(':').unwrap_or((refspec, refspec));
    let in_full = |name: &str| match name {
        "" | "HEAD" => reference.to_owned(),
        _ if name.starts_with("refs/") => name.to_owned(),
        _ => format!("refs/heads/{name}"),
    };
    let (source, target) = (in_full(source), in_full(target));
    match source.split_once('*') {
        Some((start, end)) => {
            Some(target.replacen('*', reference.strip_prefix(start)?.strip_suffix(end)?, 1))
        }
        None => (source == reference).then_some(target),
    }
}
