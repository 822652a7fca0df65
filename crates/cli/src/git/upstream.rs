//! The branch that posts are pushed to.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::replay::replay;
use super::{Repository, ask, attempt, text};

/// How the subjects of talkwiki's commits start. Other commits are the user's to push.
const OWN_SUBJECTS: [&str; 2] = ["talk(", "wiki("];

pub struct Upstream {
    top: PathBuf,
    remote: String,
    /// The branch's full name on the remote, and that of its copy here.
    branch: String,
    copy: String,
}

/// What a push would make of the upstream.
pub struct Offer {
    head: String,
    /// The upstream's newest commit, and the same with talkwiki's own on top.
    newest: String,
    tip: String,
    /// Whether the branch here has nothing that `tip` lacks.
    is_complete: bool,
}

impl Offer {
    pub fn is_news(&self) -> bool {
        self.tip != self.newest
    }
}

impl Upstream {
    /// That of the current branch in `folder`. Each error here is a cause in words.
    pub fn of(folder: &Path) -> Result<Self, String> {
        let repository = Repository::around(folder).map_err(|fault| fault.message)?;
        let top = repository.ok_or("the pages are in no git repository")?.top;
        let head =
            ask(&top, &["symbolic-ref", "--quiet", "HEAD"]).ok_or("no branch is checked out")?;
        let format = "--format=%(upstream:remotename)%00%(upstream:remoteref)%00%(upstream)";
        let facts = ask(&top, &["for-each-ref", format, &head]).unwrap_or_default();
        match facts.split('\0').collect::<Vec<_>>()[..] {
            [remote, branch, copy] if !copy.is_empty() => {
                Ok(Self { remote: remote.into(), branch: branch.into(), copy: copy.into(), top })
            }
            _ => {
                Err("this branch has no upstream, which `git push -u origin HEAD` would give it"
                    .into())
            }
        }
    }

    pub fn fetch(&self) -> Result<(), String> {
        let wanted = format!("+{}:{}", self.branch, self.copy);
        self.git(&[
            "fetch",
            "--quiet",
            "--no-write-fetch-head",
            "--no-recurse-submodules",
            "--",
            &self.remote,
            &wanted,
        ])
        .map(drop)
    }

    /// Applies talkwiki's commits that are only here to the upstream as it was last fetched.
    pub fn offer(&self) -> Result<Offer, String> {
        let [head, newest] =
            [self.git(&["rev-parse", "HEAD"])?, self.git(&["rev-parse", &self.copy])?];
        let log = |range: String| {
            self.git(&[
                "log",
                "--reverse",
                "--no-show-signature",
                "--format=%H%x00%P%x00%at %ae%x00%s",
                &range,
            ])
        };
        let (ahead, behind) =
            (log(format!("{newest}..{head}"))?, log(format!("{head}..{newest}"))?);
        let likeness = |line: &'_ str| line.splitn(3, '\0').last().unwrap_or_default().to_owned();
        let delivered: HashSet<_> = behind.lines().map(likeness).collect();
        let (mut tip, mut is_complete) = (newest.clone(), true);
        for line in ahead.lines() {
            let [commit, parents, _, subject] = line.splitn(4, '\0').collect::<Vec<_>>()[..] else {
                continue;
            };
            if parents.contains(' ') || !OWN_SUBJECTS.iter().any(|start| subject.starts_with(start))
            {
                is_complete = false;
            } else if parents == tip {
                tip = commit.to_owned();
            } else {
                // What was pushed before may have been changed there since, and must not block the rest.
                let is_delivered = |_: &String| delivered.contains(&likeness(line));
                tip = replay(&self.top, commit, &tip)
                    .or_else(|cause| Some(tip).filter(is_delivered).ok_or(cause))?;
            }
        }
        Ok(Offer { head, newest, tip, is_complete })
    }

    pub fn push(&self, offer: &Offer) -> Result<(), String> {
        self.git(&[
            "push",
            "--quiet",
            "--",
            &self.remote,
            &format!("{}:{}", offer.tip, self.branch),
        ])
        .map(drop)
    }

    /// Whether `offer` was refused because of another push, which may still hold the branch's lock,
    /// or have brought the very same commit. Then a new offer is worth trying.
    pub fn has_overtaken(&self, offer: &Offer, cause: &str) -> bool {
        cause.contains(".lock': File exists")
            || self.git(&["rev-parse", &self.copy]).is_ok_and(|newest| newest != offer.newest)
    }

    /// Brings the branch and the files here to what the upstream now has. `false` if that would
    /// touch other work: commits of the user's, or changes to the same files.
    pub fn adopt(&self, Offer { head, tip, is_complete, .. }: &Offer) -> bool {
        let take = || {
            // Otherwise a file that was only touched would count as changed.
            let _ = self.git(&["update-index", "-q", "--refresh"]);
            self.git(&["read-tree", "-m", "-u", head, tip])?;
            self.git(&["update-ref", "-m", "talkwiki: follow the upstream", "HEAD", tip, head])
        };
        let is_merging = || self.git(&["rev-parse", "--quiet", "--verify", "MERGE_HEAD"]).is_ok();
        head == tip
            || *is_complete
                && self.git(&["rev-parse", "HEAD"]).as_ref() == Ok(head)
                && !is_merging()
                && take().is_ok()
    }

    fn git(&self, arguments: &[&str]) -> Result<String, String> {
        attempt(&self.top, arguments).map(|answer| text(&answer))
    }
}
