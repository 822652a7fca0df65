//! `import --watch`. It polls: agents keep their logs open, and make new folders as they go.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::{Options, sources};
use crate::failure::{IoContext, Result, refusal};
use crate::terminal;
use crate::wiki::{Stamp, Wiki};

const INTERVAL: Duration = Duration::from_millis(400);
const LONGEST_REST: Duration = Duration::from_secs(10);
/// A log is read whole at each change, so a large one is read less often.
const REST_PER_WORK: u32 = 4;

/// That of a file, and of the journal in which a database gets its changes first.
type Version = [Option<Stamp>; 2];

pub fn run(wiki: &Wiki, options: &Options) -> Result {
    for path in &options.paths {
        if path == "-" {
            return Err(
                refusal("`--watch` cannot follow stdin", "name the log, or its folder").into()
            );
        }
        path.metadata().cannot("watch", path)?;
    }
    let mut known = versions(wiki, options);
    let mut told = HashSet::new();
    let report = super::import(wiki, options, Some(&known.keys().cloned().collect()))?;
    report.show_news(options, &mut told)?;
    terminal::tell(format!(
        "Watching {}. Press Ctrl-C to stop.",
        terminal::count(known.len(), "file")
    ));
    let mut rest = INTERVAL;
    loop {
        std::thread::sleep(rest);
        let started = Instant::now();
        let current = versions(wiki, options);
        let changed = current.iter().filter(|&(path, version)| known.get(path) != Some(version));
        let changed: HashSet<_> = changed.map(|(path, _)| path.clone()).collect();
        if !changed.is_empty() {
            super::import(wiki, options, Some(&changed))?.show_news(options, &mut told)?;
        }
        known = current;
        rest = (started.elapsed() * REST_PER_WORK).clamp(INTERVAL, LONGEST_REST);
    }
}

/// An empty file is one that has only just been made.
fn versions(wiki: &Wiki, options: &Options) -> HashMap<PathBuf, Version> {
    let files = options.paths.iter().flat_map(|path| sources::files_at(wiki, path)).flatten();
    let version = |path: &Path| [Stamp::of(path), Stamp::of(&journal(path))];
    let written = files.filter(|path| path.metadata().is_ok_and(|metadata| metadata.len() > 0));
    written.map(|path| (path.clone(), version(&path))).collect()
}

fn journal(database: &Path) -> PathBuf {
    let mut name = database.as_os_str().to_owned();
    name.push("-wal");
    name.into()
}
