//! Keeps the served snapshot in step with the disk, and the terminal informed.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant, SystemTime};

use talkwiki_parser::{Code, Diagnostic, Severity};
use tokio::sync::watch;

use super::snapshot::Snapshot;
use super::watcher::{Batch, Watcher};
use crate::failure::Result;
use crate::terminal::{self, GREEN, count, inert};
use crate::wiki::{Loaded, Settings, SiteOptions, Stamp, Wiki};
use crate::{git, problems};

/// The browser's request comes first; checking the whole wiki can wait this long for it.
const HEAD_START: Duration = Duration::from_millis(15);
/// Changed pages are rendered for their warnings, up to this many.
const MAX_RENDERED: usize = 20;

pub struct Updates {
    wiki: Wiki,
    options: SiteOptions,
    loaded: Loaded,
    /// While there are any, the last good settings stay in use.
    settings_errors: Vec<Diagnostic>,
    head_files: Vec<(PathBuf, Option<Stamp>)>,
    /// Starts at the time, so that no two servers give one version to different sites.
    version: u128,
    /// What the terminal has shown and is still true.
    shown: Vec<Diagnostic>,
    sender: watch::Sender<Arc<Snapshot>>,
}

/// What one batch of events came to.
#[derive(Default)]
struct Changes {
    files: Vec<String>,
    settings: bool,
    /// The styles or the errors differ, which a page can show without reloading.
    in_place: bool,
    history: bool,
}

impl Updates {
    pub fn start(wiki: Wiki, options: SiteOptions, outlives_errors: bool) -> Result<Self> {
        let (settings, settings_errors) = match Settings::read(&wiki, &options, None) {
            Ok(settings) => (settings, Vec::new()),
            Err(errors) if outlives_errors && errors.iter().all(|error| !error.file.is_empty()) => {
                (Settings::built_in()?, errors)
            }
            Err(errors) => return Err(errors.into()),
        };
        let head_files = git::head_files(&wiki.root.join("pages")).into_iter();
        let head_files = head_files.map(|path| (path.clone(), Stamp::of(&path))).collect();
        let loaded = wiki.load(settings, options.private);
        let version = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_micros();
        let sender = watch::Sender::new(snapshot(&loaded, version));
        Ok(Self {
            wiki,
            options,
            loaded,
            settings_errors,
            head_files,
            version,
            shown: Vec::new(),
            sender,
        })
    }

    pub fn subscribe(&self) -> watch::Receiver<Arc<Snapshot>> {
        self.sender.subscribe()
    }

    pub fn follow(&mut self, mut watcher: Watcher) -> ! {
        watcher.follow_also(self.extra_paths());
        std::thread::sleep(HEAD_START);
        self.report(&[]);
        loop {
            let batch = watcher.next();
            let started = Instant::now();
            let changes = self.read(&batch);
            let needs_reload = !changes.files.is_empty() || changes.settings || changes.history;
            if !needs_reload && !changes.in_place {
                continue;
            }
            self.version += u128::from(needs_reload);
            let old = self.sender.send_replace(snapshot(&self.loaded, self.version));
            self.announce(&changes, started.elapsed());
            watcher.follow_also(self.extra_paths());
            std::thread::sleep(HEAD_START);
            drop(old);
            self.report(&changes.files);
        }
    }

    /// Checks the wiki, shows what is newly wrong, and returns all that is.
    pub fn report(&mut self, changed: &[String]) -> Vec<Diagnostic> {
        let snapshot = Arc::clone(&self.sender.borrow());
        let site = &snapshot.site;
        let mut found = site.diagnostics();
        found.extend(self.loaded.problems().chain(self.settings_errors.iter().cloned()));
        found.retain(|problem| problem.code != Code::NoBaseUrl);
        // The home page stands in for all the others, as a test of the templates.
        let routes = changed.iter().take(MAX_RENDERED).filter_map(|path| site.route_of(path));
        for route in routes.chain(site.route("index.html")) {
            site.render(&route, &mut found).err().inspect(|fault| snapshot.report_once(fault));
        }
        let found = problems::settle(found, site.config(), false);

        // A warning that only moved down a few lines is no news.
        let gist = |problem: &Diagnostic| (problem.file.clone(), problem.message.clone());
        let known: std::collections::HashSet<_> = self.shown.iter().map(gist).collect();
        let news: Vec<_> =
            found.iter().filter(|problem| !known.contains(&gist(problem))).cloned().collect();
        terminal::report(&news);
        let errors: Vec<_> =
            found.iter().filter(|problem| problem.severity == Severity::Error).cloned().collect();
        if errors.is_empty() && problems::count(&self.shown, Severity::Error) > 0 {
            terminal::tell(format!("{GREEN}Fixed{GREEN:#}: no errors are left"));
        }
        snapshot.errors.get_or_init(|| errors);
        self.sender.send_modify(|_| {});
        self.shown.clone_from(&found);
        found
    }

    fn extra_paths(&self) -> Vec<PathBuf> {
        let named_theme =
            self.options.theme.as_ref().and_then(|theme| dunce::canonicalize(theme).ok());
        let theme = self.loaded.settings.theme_folder.clone().or(named_theme);
        let head_files = self.head_files.iter().map(|(path, _)| path);
        theme
            .into_iter()
            .chain(head_files.chain(self.loaded.files.link_targets()).cloned())
            .collect()
    }

    fn read(&mut self, batch: &Batch) -> Changes {
        let root = &self.wiki.root;
        let (known, others): (Vec<_>, Vec<_>) = match batch {
            Batch::Paths(paths) => {
                paths.iter().map(|path| self.known_file(path)).partition(Option::is_some)
            }
            Batch::Unknown => (Vec::new(), vec![None]),
        };
        // Saving a page that exists is the common case, and needs no look at anything else.
        let known: Vec<String> = known.into_iter().flatten().collect();
        let is_plain_save =
            others.is_empty() && known.iter().all(|path| path.starts_with("pages/"));
        let mut changes =
            Changes { files: self.loaded.files.read(root, known), ..Changes::default() };
        if is_plain_save {
            return changes;
        }
        let problems_before = self.loaded.files.problems().to_vec();
        changes.files.extend(self.loaded.files.scan(root));
        changes.in_place = problems_before != self.loaded.files.problems();

        match Settings::read(&self.wiki, &self.options, None) {
            Ok(settings) => {
                let old = std::mem::replace(&mut self.loaded.settings, settings);
                changes.settings = old.fingerprint != self.loaded.settings.fingerprint;
                changes.in_place |=
                    old.theme.stylesheet() != self.loaded.settings.theme.stylesheet();
                changes.in_place |= !std::mem::take(&mut self.settings_errors).is_empty();
            }
            Err(errors) => {
                changes.in_place |=
                    errors != std::mem::replace(&mut self.settings_errors, errors.clone())
            }
        }
        let mut has_head_moved = false;
        for (path, stamp) in &mut self.head_files {
            has_head_moved |= std::mem::replace(stamp, Stamp::of(path)) != *stamp;
        }
        if has_head_moved {
            let (history, problem) = git::history(&root.join("pages"));
            changes.history = history != *self.loaded.history;
            (self.loaded.history, self.loaded.history_problem) = (history.into(), problem);
        }
        changes
    }

    /// The name of `path`, if it is a plain file that the wiki has already, under no other name.
    fn known_file(&self, path: &Path) -> Option<String> {
        let name = path
            .strip_prefix(&self.wiki.root)
            .ok()?
            .to_str()?
            .replace(std::path::MAIN_SEPARATOR, "/");
        let is_plain = path.symlink_metadata().is_ok_and(|metadata| metadata.is_file());
        (is_plain
            && self.loaded.files.contains(&name)
            && self.loaded.files.link_targets().is_empty())
        .then_some(name)
    }

    fn announce(&self, changes: &Changes, took: Duration) {
        let what = match changes.files.as_slice() {
            [] if !self.settings_errors.is_empty() => return,
            [] if changes.history => "the git history".to_owned(),
            [] if changes.settings => "the config and theme".to_owned(),
            [] => "the theme".to_owned(),
            [file] => inert(file).into_owned(),
            files => count(files.len(), "file"),
        };
        terminal::tell(format!("{GREEN}Updated{GREEN:#} {what} in {}", terminal::duration(took)));
        let snapshot = self.sender.borrow();
        let held_back = changes
            .files
            .iter()
            .filter(|path| snapshot.site.held_back().binary_search(path).is_ok());
        for path in held_back.take(MAX_RENDERED) {
            terminal::tell(format!(
                "{} is held back, so it is not served; `--private` shows it",
                inert(path)
            ));
        }
    }
}

fn snapshot(loaded: &Loaded, version: u128) -> Arc<Snapshot> {
    let settings = &loaded.settings;
    Snapshot::new(
        loaded.site(),
        version.to_string(),
        settings.theme.stylesheet(),
        !settings.own_redirects.is_empty(),
    )
}
