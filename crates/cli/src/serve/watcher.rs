//! Turns the system's file events into batches of changes.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use notify::event::{AccessKind, AccessMode, ModifyKind, RenameMode};
use notify::{Event, EventKind, EventKindMask, RecursiveMode};

use crate::terminal;
use crate::wiki::{CONFIG_FILE, Wiki, is_ignored};

/// How long to wait for more events after one that finishes a save.
const QUIET_AFTER_SAVE: Duration = Duration::from_millis(2);
/// How long to wait after any other event: a file may be half written, or gone only until it is replaced.
const QUIET_OTHERWISE: Duration = Duration::from_millis(60);
/// More paths than this is no save, but something like a checkout.
const MANY_PATHS: usize = 4;
const LONGEST_BATCH: Duration = Duration::from_secs(1);
const POLL_INTERVAL: Duration = Duration::from_millis(400);

/// What may have changed.
#[derive(Debug, PartialEq, Eq)]
pub enum Batch {
    /// These files or folders.
    Paths(BTreeSet<PathBuf>),
    /// Events were lost, or there are none, so any file may have changed.
    Unknown,
}

pub struct Watcher {
    root: PathBuf,
    /// The folders of the pages, the static files and the theme.
    usual: Vec<PathBuf>,
    /// `None` when polling.
    native: Option<Box<dyn notify::Watcher + Send>>,
    events: Receiver<notify::Result<Event>>,
    /// Files and folders to follow besides the wiki's usual ones.
    extras: Vec<PathBuf>,
}

impl Watcher {
    pub fn start(wiki: &Wiki, must_poll: bool) -> Self {
        let (sender, events) = channel();
        let mut watcher = Self {
            root: wiki.root.clone(),
            usual: ["pages", "static", "theme"].map(|name| wiki.file(name)).into(),
            native: None,
            events,
            extras: Vec::new(),
        };
        if !must_poll {
            // Leaving out opens keeps talkwiki's own reading from waking it.
            let config = notify::Config::default()
                .with_event_kinds(EventKindMask::CORE | EventKindMask::ACCESS_CLOSE);
            match <notify::RecommendedWatcher as notify::Watcher>::new(sender, config) {
                Ok(native) => watcher.native = Some(Box::new(native)),
                Err(error) => terminal::tell(watcher.fall_back(&error)),
            }
            watcher.watch_all().inspect(|notice| terminal::tell(notice));
        }
        watcher
    }

    /// Follows `extras` from now on.
    pub fn watch_also(&mut self, extras: Vec<PathBuf>) {
        if extras != self.extras {
            self.extras = extras;
            self.watch_all().inspect(|notice| terminal::tell(notice));
        }
    }

    /// Waits until something has changed and the disk has gone quiet.
    pub fn next(&mut self) -> Batch {
        if self.native.is_none() {
            std::thread::sleep(POLL_INTERVAL);
            return Batch::Unknown;
        }
        let (mut paths, mut is_unknown) = (BTreeSet::new(), false);
        // When the batch ends if nothing more happens, and when it ends in any case.
        let mut deadlines: Option<(Instant, Instant)> = None;
        loop {
            let received = match deadlines {
                None => self.events.recv().ok(),
                Some((quiet, last)) => self
                    .events
                    .recv_timeout(quiet.min(last).saturating_duration_since(Instant::now()))
                    .ok(),
            };
            let event = match received {
                Some(Ok(event)) => event,
                Some(Err(error)) if matches!(error.kind, notify::ErrorKind::MaxFilesWatch) => {
                    terminal::tell(self.fall_back(&error));
                    return Batch::Unknown;
                }
                Some(Err(_)) => Event::new(EventKind::Other).set_flag(notify::event::Flag::Rescan),
                None => break,
            };
            let relevant: Vec<_> =
                event.paths.iter().filter(|path| self.is_relevant(path)).cloned().collect();
            if relevant.is_empty() && !event.need_rescan() {
                continue;
            }
            is_unknown |= event.need_rescan();
            let is_saved = finishes_a_save(&event) && event.paths.last() == relevant.last();
            paths.extend(relevant);
            let quiet = if is_saved && paths.len() <= MANY_PATHS {
                QUIET_AFTER_SAVE
            } else {
                QUIET_OTHERWISE
            };
            let now = Instant::now();
            let last = deadlines.map_or(now + LONGEST_BATCH, |(_, last)| last);
            deadlines = Some((now + quiet, last));
            if now >= last {
                break;
            }
        }
        // A watch follows the folder, not its name, so a replaced folder needs a new one.
        if is_unknown || self.folders().any(|folder| paths.contains(&folder)) {
            self.watch_all().inspect(|notice| terminal::tell(notice));
        }
        if is_unknown { Batch::Unknown } else { Batch::Paths(paths) }
    }

    fn folders(&self) -> impl Iterator<Item = PathBuf> {
        self.usual.iter().chain(&self.extras).cloned()
    }

    fn is_relevant(&self, path: &Path) -> bool {
        let is_visible = |inside: &Path| {
            inside
                .iter()
                .map(|name| name.to_string_lossy())
                .all(|name| !is_ignored(&name) || name == ".well-known" || name == ".gitbook")
        };
        path == self.root.join(CONFIG_FILE)
            || self.folders().any(|folder| path.strip_prefix(folder).is_ok_and(is_visible))
    }

    /// Returns a notice if it had to start polling. A file is watched through its folder, since
    /// editors save by replacing it.
    fn watch_all(&mut self) -> Option<String> {
        let targets = self.folders().filter_map(|path| match path.is_dir() {
            true => Some((path, RecursiveMode::Recursive)),
            false => Some((path.parent()?.to_owned(), RecursiveMode::NonRecursive)),
        });
        let mut targets: Vec<_> =
            targets.chain([(self.root.clone(), RecursiveMode::NonRecursive)]).collect();
        // Watching a folder again replaces its mode, so the deeper mode goes last.
        targets.sort_by_key(|(_, mode)| *mode == RecursiveMode::Recursive);
        let native = self.native.as_mut()?;
        let failed =
            targets.iter().filter(|(path, _)| path.exists()).find_map(|(path, mode)| {
                native
                    .watch(path, *mode)
                    .err()
                    .filter(|error| !matches!(error.kind, notify::ErrorKind::PathNotFound))
            })?;
        Some(self.fall_back(&failed))
    }

    fn fall_back(&mut self, error: &notify::Error) -> String {
        self.native = None;
        let cause = match error.kind {
            notify::ErrorKind::MaxFilesWatch => {
                "The system's limit on file watches is used up (on Linux, raise `fs.inotify.max_user_watches`)".into()
            }
            _ => format!("The system cannot watch these files ({error})"),
        };
        format!("{cause}, so talkwiki is polling for changes instead.")
    }
}

fn finishes_a_save(event: &Event) -> bool {
    matches!(
        event.kind,
        EventKind::Access(AccessKind::Close(AccessMode::Write))
            | EventKind::Modify(ModifyKind::Name(RenameMode::To | RenameMode::Both))
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A watcher on a system with no watches left.
    struct Exhausted;

    impl notify::Watcher for Exhausted {
        fn new<F: notify::EventHandler>(_: F, _: notify::Config) -> notify::Result<Self> {
            Ok(Self)
        }

        fn watch(&mut self, _: &Path, _: RecursiveMode) -> notify::Result<()> {
            Err(notify::Error::new(notify::ErrorKind::MaxFilesWatch))
        }

        fn unwatch(&mut self, _: &Path) -> notify::Result<()> {
            Ok(())
        }

        fn kind() -> notify::WatcherKind {
            notify::WatcherKind::NullWatcher
        }
    }

    #[test]
    fn running_out_of_watches_names_the_limit_and_polls() {
        let root = tempfile::tempdir().unwrap();
        let mut watcher = Watcher {
            root: root.path().into(),
            usual: Vec::new(),
            native: Some(Box::new(Exhausted)),
            events: channel().1,
            extras: Vec::new(),
        };
        let notice = watcher.watch_all().unwrap();
        assert!(
            notice.contains("fs.inotify.max_user_watches") && notice.contains("polling"),
            "{notice}"
        );
        assert_eq!(watcher.next(), Batch::Unknown);
    }
}
