//! What has become of the files that pages cover. Paths run from the top of the repository.

use std::collections::{BTreeMap, BTreeSet};

use talkwiki_parser::Time;
use talkwiki_render::LastCommit;

use super::{Repository, Result};

/// With more paths than this, git is given their top folders, which keeps its command line short.
const MAX_PATHS: usize = 200;

impl Repository {
    /// The last commit to each file at or under `paths`, from one pass over the log. A merged branch
    /// counts as one commit, so a page that changed with its code is not behind it.
    pub fn last_commits(&self, paths: &BTreeSet<&str>) -> Result<BTreeMap<String, LastCommit>> {
        // Each `-c` undoes a setting that a user may have made.
        let options = "-c log.showSignature=false -c log.follow=false -c log.showRoot=true \
                       -c log.diffMerges=first-parent log -z --first-parent -m --name-only --no-renames \
                       --no-color --date=short --format=%x01%at%x02%ad --";
        let log = self.git(&[]).args(options.split_whitespace()).args(pathspecs(paths)).text()?;
        let (mut commits, mut current, mut age) = (BTreeMap::new(), None, 0);
        for field in log.split('\0').map(|field| field.trim_start_matches('\n')) {
            if let Some(header) = field.strip_prefix('\u{1}') {
                current = commit(header, age);
                age += 1;
            } else if let Some(commit) =
                current.filter(|_| !field.is_empty() && !commits.contains_key(field))
            {
                commits.insert(field.to_owned(), commit);
            }
        }
        Ok(commits)
    }

    /// The tracked files at or under `paths` that differ from their last commit.
    pub fn edited_files(&self, paths: &BTreeSet<&str>) -> Result<BTreeSet<String>> {
        let options =
            "--no-optional-locks status -z --porcelain --no-renames --untracked-files=no --";
        let status =
            self.git(&[]).args(options.split_whitespace()).args(pathspecs(paths)).text()?;
        // Two letters and a space stand before each path.
        Ok(status.split('\0').filter_map(|entry| entry.get(3..)).map(str::to_owned).collect())
    }

    /// The commit at which this branch left `revision`.
    pub fn merge_base(&self, revision: &str) -> Result<String> {
        self.git(&["merge-base", "--end-of-options", revision, "HEAD"]).text()
    }

    /// The files on disk that differ from `commit`, new and deleted ones included.
    pub fn files_changed_since(&self, commit: &str) -> Result<Vec<String>> {
        let tracked =
            self.git(&["diff", "-z", "--name-only", "--no-renames", commit, "--"]).text()?;
        let new = self.git(&["ls-files", "-z", "--others", "--exclude-standard"]).text()?;
        Ok(tracked
            .split_terminator('\0')
            .chain(new.split_terminator('\0'))
            .map(str::to_owned)
            .collect())
    }
}

fn commit(header: &str, age: usize) -> Option<LastCommit> {
    let (seconds, day) = header.split_once('\u{2}')?;
    Some(LastCommit { age, time: Time::from_unix(seconds.parse().ok()?)?, day: Time::parse(day)? })
}

/// Arguments that select `paths`, and perhaps more. None selects everything.
fn pathspecs<'a>(paths: &BTreeSet<&'a str>) -> BTreeSet<&'a str> {
    let top_folders = || paths.iter().filter_map(|path| path.split('/').next()).collect();
    let chosen: BTreeSet<_> = if paths.len() > MAX_PATHS { top_folders() } else { paths.clone() };
    if chosen.len() > MAX_PATHS || chosen.contains("") { BTreeSet::new() } else { chosen }
}
