//! Finds the commit that last changed each file of a folder. A move that changes no byte is no change.
//!
//! 1. One pass over the folder's log follows the moves inside it.
//! 2. A file that seems new may have come from elsewhere, as by `git mv docs pages` or `git subtree`.
//!    The commits that added such files are read whole, to learn where from.
//! 3. The log of each such place is read in the same way.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use talkwiki_parser::Time;
use talkwiki_render::Change;

use super::{Repository, Result};

/// The most logs that are read for moves from elsewhere. Further files have the date of their move.
const MAX_OTHER_LOGS: usize = 8;
/// git is slow to match many paths, so for more than this it is given their folder.
const MAX_PATHS: usize = 32;

/// Each option but those of the format undoes a setting that a user may have made.
const LOG: &str = "-c log.showSignature=false -c log.follow=false -c log.showRoot=true \
    -c diff.relative=false log -z --name-status -M100% -c --combined-all-paths --no-color \
    --encoding=UTF-8 --format=%x01%H%x02%at%x02%P%x02%aN";

/// The files of today, by the path that each had at some commit.
type Followed = HashMap<String, Vec<String>>;

/// The last change to each file in the repository's `prefix`, by its path from the top. It is `None`
/// if it lies beyond the cut of a shallow clone.
pub(super) fn last_changes(repository: &Repository) -> Result<HashMap<String, Option<Change>>> {
    let mut search = Search { repository, changes: HashMap::new(), added: BTreeMap::new() };
    let folder = if repository.prefix.is_empty() { "." } else { &repository.prefix };
    search.read(&search.log(&["--", folder], "")?, Followed::new(), true);

    let mut places = Vec::new();
    for _ in 0..MAX_OTHER_LOGS {
        // A partial clone may lack what lies outside the folder, and the dates so far still hold.
        places.extend(search.origins().unwrap_or_default());
        places.sort_by_key(|(_, followed)| followed.len());
        let Some((commit, followed)) = places.pop() else { break };
        let arguments = Vec::from_iter([&commit, "--"].into_iter().chain(paths_to_log(&followed)));
        let Ok(log) = search.log(&arguments, "") else { break };
        search.read(&log, followed, false);
    }
    Ok(search.changes)
}

struct Search<'a> {
    repository: &'a Repository,
    changes: HashMap<String, Option<Change>>,
    /// The files that seem new, by the commit that added them.
    added: BTreeMap<String, Followed>,
}

impl Search<'_> {
    fn log(&self, arguments: &[&str], input: &str) -> Result<String> {
        let git = self.repository.git(&[]).args(LOG.split_whitespace()).args(arguments);
        let git = if input.is_empty() { git } else { git.input(input.to_owned()) };
        Ok(String::from_utf8_lossy(&git.output()?).into_owned())
    }

    /// Dates the `followed` files from `log`, and with `takes_all` every other file in it too.
    fn read(&mut self, log: &str, mut followed: Followed, takes_all: bool) {
        for entry in entries(log) {
            // Every other change in a merge was made, and is listed, in a commit on one of its sides.
            if entry.is_merge() && !entry.status.contains(['A', 'R']) {
                continue;
            }
            let mut files = followed.remove(entry.path).unwrap_or_default();
            if takes_all && !self.changes.contains_key(entry.path) {
                files.push(entry.path.to_owned());
            }
            for file in &files {
                self.changes.insert(file.clone(), entry.change(self.repository.is_shallow));
            }
            match entry.moved_from {
                _ if files.is_empty() => {}
                Some((_, old_path)) => {
                    followed.entry(old_path.to_owned()).or_default().extend(files)
                }
                None if entry.status.contains('A') && !entry.parents.is_empty() => {
                    let added = self.added.entry(entry.hash.to_owned()).or_default();
                    added.insert(entry.path.to_owned(), files);
                }
                None => {}
            }
        }
    }

    /// Where the files that seemed new were moved from: each commit, with their paths in it.
    fn origins(&mut self) -> Result<BTreeMap<String, Followed>> {
        let mut added = std::mem::take(&mut self.added);
        let mut origins = BTreeMap::<_, Followed>::new();
        if added.is_empty() {
            return Ok(origins);
        }
        let commits = String::from_iter(added.keys().map(|hash| format!("{hash}\n")));
        for entry in entries(&self.log(&["--no-walk", "--stdin"], &commits)?) {
            let Some((parent, old_path)) = entry.moved_from else { continue };
            if let Some(files) =
                added.get_mut(entry.hash).and_then(|added| added.remove(entry.path))
            {
                origins.entry(parent.to_owned()).or_default().insert(old_path.to_owned(), files);
            }
        }
        Ok(origins)
    }
}

/// The paths of `followed`, or the deepest folder that has them all.
fn paths_to_log(followed: &Followed) -> Vec<&str> {
    let paths = Vec::from_iter(followed.keys().map(String::as_str));
    if paths.len() <= MAX_PATHS {
        return paths;
    }
    let mut folders = paths[0].rmatch_indices('/').map(|(slash, _)| &paths[0][..=slash]);
    vec![folders.find(|folder| paths.iter().all(|path| path.starts_with(folder))).unwrap_or(".")]
}

/// What one commit did to one file.
#[derive(Clone, Copy, Default)]
struct Entry<'a> {
    hash: &'a str,
    time: &'a str,
    parents: &'a str,
    author: &'a str,
    /// A letter for each parent, such as `A` for added and `R` for renamed.
    status: &'a str,
    path: &'a str,
    /// The parent that has the same bytes under another path, and that path.
    moved_from: Option<(&'a str, &'a str)>,
}

impl Entry<'_> {
    fn is_merge(&self) -> bool {
        self.parents.contains(' ')
    }

    fn change(&self, is_shallow: bool) -> Option<Change> {
        // Where a shallow history is cut off, every file looks new.
        let is_cut = is_shallow && self.parents.is_empty();
        let time = Time::from_unix(self.time.parse().ok()?).filter(|_| !is_cut)?;
        Some(Change { time, author: Arc::from(self.author) })
    }
}

fn entries(log: &str) -> impl Iterator<Item = Entry<'_>> {
    let (mut fields, mut commit) = (log.split('\0'), Entry::default());
    std::iter::from_fn(move || {
        loop {
            let status = fields.next()?.trim_start_matches('\n');
            if let Some(header) = status.strip_prefix('\u{1}') {
                let mut parts = header.splitn(4, '\u{2}');
                let [hash, time, parents, author] =
                    [(); 4].map(|()| parts.next().unwrap_or_default());
                commit = Entry { hash, time, parents, author, ..Entry::default() };
            } else if !status.is_empty() {
                // A merge lists the file's path in each parent, and another commit only that of a move.
                let mut moved_from = None;
                for (parent, letter) in commit.parents.split(' ').zip(status.chars()) {
                    if commit.is_merge() || letter == 'R' {
                        let old_path = fields.next()?;
                        moved_from = moved_from.or((letter == 'R').then_some((parent, old_path)));
                    }
                }
                return Some(Entry { status, path: fields.next()?, moved_from, ..commit });
            }
        }
    })
}
