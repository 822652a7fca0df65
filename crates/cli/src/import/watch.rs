//! Imports again whenever a log changes, for `import --watch`. It polls, because agents keep their
//! logs open and make new folders as they go.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::{Options, sources};
use crate::failure::{IoContext, Result, refusal};
use crate::terminal;
use crate::wiki::{Stamp, Wiki};

const MIN_INTERVAL: Duration = Duration::from_millis(400);
const MAX_INTERVAL: Duration = Duration::from_secs(10);
/// The pause is this many times as long as the last import took. A log is read whole at each
/// change, so a large one is read less often.
const PAUSE_FACTOR: u32 = 4;

/// The stamps of a file and of its write-ahead log, which is where a database's changes go first.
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
    let mut already_shown = HashSet::new();
    let report = super::import(wiki, options, Some(&known.keys().cloned().collect()))?;
    report.show_changes(options, &mut already_shown)?;
    terminal::tell(format!(
        "Watching {}. Press Ctrl-C to stop.",
        terminal::count(known.len(), "file")
    ));
    let mut pause = MIN_INTERVAL;
    loop {
        std::thread::sleep(pause);
        let started = Instant::now();
        let current = versions(wiki, options);
        let changed = current.iter().filter(|&(path, version)| known.get(path) != Some(version));
        let changed: HashSet<_> = changed.map(|(path, _)| path.clone()).collect();
        if !changed.is_empty() {
            super::import(wiki, options, Some(&changed))?
                .show_changes(options, &mut already_shown)?;
        }
        known = current;
        pause = (started.elapsed() * PAUSE_FACTOR).clamp(MIN_INTERVAL, MAX_INTERVAL);
    }
}

/// The version of each watched file. An empty one has only just been created, and is left out.
fn versions(wiki: &Wiki, options: &Options) -> HashMap<PathBuf, Version> {
    let files = options.paths.iter().flat_map(|path| sources::files_at(wiki, path)).flatten();
    let version = |path: &Path| [Stamp::of(path), Stamp::of(&write_ahead_log(path))];
    let non_empty = files.filter(|path| path.metadata().is_ok_and(|metadata| metadata.len() > 0));
    non_empty.map(|path| (path.clone(), version(&path))).collect()
}

fn write_ahead_log(database: &Path) -> PathBuf {
    let mut name = database.as_os_str().to_owned();
    name.push("-wal");
    name.into()
}
