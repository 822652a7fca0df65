//! Rereads the files that the watcher reports, serves the result, and prints new diagnostics.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use talkwiki_parser::{Code, Diagnostic, Severity};
use talkwiki_render::{BaseUrl, PageFile};

use super::current::{Current, Effect};
use super::snapshot::Snapshot;
use super::watcher::{Batch, Watcher};
use crate::failure::Result;
use crate::terminal::{self, GREEN, count, inert};
use crate::wiki::{Loaded, Settings, SiteOptions, Stamp, Wiki};
use crate::{git, problems};

/// Checking the whole wiki waits this long, so that the browser's reload is served first.
const CHECK_DELAY: Duration = Duration::from_millis(15);
/// The wait is longer after a post, since the browser also has a redirect to follow.
const CHECK_DELAY_AFTER_POST: Duration = Duration::from_millis(150);
/// Changed pages are rendered for their warnings, up to this many.
const MAX_RENDERED: usize = 20;

pub struct Updates {
    wiki: Wiki,
    options: SiteOptions,
    base_url: Option<BaseUrl>,
    pub current: Arc<Current>,
    /// Errors in the config or the theme. While there are any, the last good settings stay in use.
    settings_errors: Vec<Diagnostic>,
    head_files: Vec<(PathBuf, Option<Stamp>)>,
    /// What the terminal has shown and is still true.
    shown: Vec<Diagnostic>,
}

/// What changed in one batch of file events.
#[derive(Default)]
struct Changes {
    files: Vec<String>,
    settings: bool,
    /// The styles or the errors differ, which a page can show without reloading.
    in_place: bool,
    /// `HEAD` has moved, so the history is to be read again.
    history: bool,
}

impl Updates {
    pub fn start(
        wiki: Wiki,
        options: SiteOptions,
        base_url: Option<BaseUrl>,
        starts_despite_errors: bool,
    ) -> Result<Self> {
        let (settings, settings_errors) = match Settings::read(&wiki, &options, base_url.clone()) {
            Ok(settings) => (settings, Vec::new()),
            // A team's server, which has a `base_url`, must not start without its moderators and deciders.
            Err(errors)
                if starts_despite_errors
                    && base_url.is_none()
                    && errors.iter().all(|error| !error.file.is_empty()) =>
            {
                (Settings::built_in(&options)?, errors)
            }
            Err(errors) => return Err(errors.into()),
        };
        let head_files = git::head_files(&wiki.file("pages")).into_iter();
        let head_files = head_files.map(|path| (path.clone(), Stamp::of(&path))).collect();
        let current = Current::new(wiki.load(settings, options.private).with_codebase(&wiki));
        Ok(Self {
            wiki,
            options,
            base_url,
            current,
            settings_errors,
            head_files,
            shown: Vec::new(),
        })
    }

    /// Serves each batch of changes that `watcher` reports, for ever.
    pub fn follow(&mut self, mut watcher: Watcher) -> ! {
        let current = Arc::clone(&self.current);
        watcher.watch_also(self.extra_paths());
        std::thread::sleep(CHECK_DELAY);
        self.report(&[]);
        loop {
            let batch = watcher.next();
            let (started, mut changes) = (Instant::now(), Changes::default());
            let mut old = current.change(|state| {
                changes = self.read(&mut state.loaded, &batch);
                match changes.files.is_empty() && !changes.settings {
                    true if changes.in_place => Effect::InPlace,
                    true => Effect::None,
                    false => Effect::Reload,
                }
            });
            let has_head_moved = changes.history;
            if changes.history {
                // This can take long, and a post must not wait for it.
                let (history, problem) = git::history(&self.wiki.file("pages"));
                changes.history = history != *current.get().loaded.history;
                let replaced = current.change(|state| {
                    (state.loaded.history, state.loaded.history_problem) =
                        (history.into(), problem);
                    if changes.history { Effect::Reload } else { Effect::None }
                });
                old = old.or(replaced);
            }
            if has_head_moved || old.is_some() {
                let replaced =
                    self.update_codebase(has_head_moved || changes.settings, &changes.files);
                changes.history |= replaced.is_some();
                old = old.or(replaced);
            }
            if old.is_some() {
                self.announce(&changes, started.elapsed());
                watcher.watch_also(self.extra_paths());
            }
            // What was written from a browser is served already, and not yet checked.
            if current.get().errors.get().is_none() {
                std::thread::sleep(if old.is_some() {
                    CHECK_DELAY
                } else {
                    CHECK_DELAY_AFTER_POST
                });
                drop(old);
                self.report(&changes.files);
            }
        }
    }

    /// Looks again at the code that the pages cover, if `is_due` or if one of the `changed` articles
    /// covers any. Returns the old snapshot if that makes a difference.
    fn update_codebase(&self, is_due: bool, changed: &[String]) -> Option<Arc<Snapshot>> {
        let loaded = &self.current.get().loaded;
        let covers_code = |file: &PageFile| {
            file.document().article().is_some() && file.may_cover_code(&loaded.settings.config)
        };
        let changed =
            std::collections::HashSet::<&str>::from_iter(changed.iter().map(String::as_str));
        let mut edited = loaded.files.parsed().filter(|file| changed.contains(file.path()));
        let codebase =
            (is_due || edited.any(covers_code)).then(|| loaded.read_codebase(&self.wiki));
        let codebase = codebase.filter(|new| *new != *loaded.codebase)?;
        self.current.change(|state| {
            state.loaded.codebase = codebase.into();
            Effect::Reload
        })
    }

    /// Checks the wiki, shows what is newly wrong, and returns all that is.
    pub fn report(&mut self, changed: &[String]) -> Vec<Diagnostic> {
        let snapshot = self.current.get();
        let site = &snapshot.site;
        let mut found = site.diagnostics();
        found.extend(snapshot.loaded.problems().chain(self.settings_errors.iter().cloned()));
        found.retain(|problem| problem.code != Code::NoBaseUrl);
        // The home page stands in for all the others, as a test of the templates.
        let routes = changed.iter().take(MAX_RENDERED).filter_map(|path| site.route_of(path));
        for route in routes.chain(site.route("index.html")) {
            site.render(&route, &mut found).err().inspect(|fault| snapshot.report_once(fault));
        }
        let found = problems::apply_levels(found, site.config(), false);

        // A warning that has only moved to another line is not shown again.
        let identity = |problem: &Diagnostic| (problem.file.clone(), problem.message.clone());
        let known: std::collections::HashSet<_> = self.shown.iter().map(identity).collect();
        let new_problems: Vec<_> =
            found.iter().filter(|problem| !known.contains(&identity(problem))).cloned().collect();
        terminal::report(&problems::fold_repeats(&new_problems).0);
        let errors: Vec<_> =
            found.iter().filter(|problem| problem.severity == Severity::Error).cloned().collect();
        if errors.is_empty() && problems::count(&self.shown, Severity::Error) > 0 {
            terminal::tell(format!("{GREEN}Fixed{GREEN:#}: no errors are left"));
        }
        snapshot.errors.get_or_init(|| errors);
        self.current.announce();
        self.shown.clone_from(&found);
        found
    }

    /// What must be watched besides the pages, `static/` and `theme/`.
    fn extra_paths(&self) -> Vec<PathBuf> {
        let loaded = &self.current.get().loaded;
        let theme = match self.settings_errors.is_empty() {
            true => loaded.settings.theme_folders.clone(),
            false => Settings::theme_folders(&self.wiki, &self.options),
        };
        let head_files = self.head_files.iter().map(|(path, _)| path);
        theme
            .into_iter()
            .chain(
                head_files
                    .chain(loaded.files.link_targets())
                    .chain(&loaded.settings.layout.sources)
                    .cloned(),
            )
            .collect()
    }

    fn read(&mut self, loaded: &mut Loaded, batch: &Batch) -> Changes {
        let (known, others): (Vec<_>, Vec<_>) = match batch {
            Batch::Paths(paths) => {
                paths.iter().map(|path| self.known_file(loaded, path)).partition(Option::is_some)
            }
            Batch::Unknown => (Vec::new(), vec![None]),
        };
        // Saving a page that exists is the common case, and needs no look at anything else.
        let known: Vec<String> = known.into_iter().flatten().collect();
        let is_plain_save =
            others.is_empty() && known.iter().all(|path| !path.contains("/_category_."));
        let mut changes = Changes { files: loaded.files.read(known), ..Changes::default() };
        if is_plain_save {
            return changes;
        }
        let problems_before = loaded.files.problems().to_vec();
        changes.files.extend(loaded.files.scan());
        changes.in_place = problems_before != loaded.files.problems();

        match Settings::read(&self.wiki, &self.options, self.base_url.clone()) {
            Ok(settings) => {
                changes.files.extend(loaded.files.set_layout(&settings.layout));
                let old = std::mem::replace(&mut loaded.settings, settings);
                changes.settings = old.fingerprint != loaded.settings.fingerprint;
                changes.in_place |= old.theme.stylesheet() != loaded.settings.theme.stylesheet();
                changes.in_place |= !std::mem::take(&mut self.settings_errors).is_empty();
            }
            Err(errors) => {
                changes.in_place |=
                    errors != std::mem::replace(&mut self.settings_errors, errors.clone())
            }
        }
        for (path, stamp) in &mut self.head_files {
            changes.history |= std::mem::replace(stamp, Stamp::of(path)) != *stamp;
        }
        changes
    }

    /// The name of `path`, if it is a plain file that the wiki has already, under no other name.
    fn known_file(&self, loaded: &Loaded, path: &Path) -> Option<String> {
        let inside = path.strip_prefix(self.wiki.file("pages")).ok()?.to_str()?;
        let name = format!("pages/{}", inside.replace(std::path::MAIN_SEPARATOR, "/"));
        let is_plain = path.symlink_metadata().is_ok_and(|metadata| metadata.is_file());
        (is_plain && loaded.files.contains(&name) && loaded.files.link_targets().is_empty())
            .then_some(name)
    }

    fn announce(&self, changes: &Changes, took: Duration) {
        let what = match changes.files.as_slice() {
            [] if !self.settings_errors.is_empty() => return,
            [] if changes.history => "the git history".to_owned(),
            [] if changes.settings => "the config and theme".to_owned(),
            [] => "the theme".to_owned(),
            [file] => inert(&self.wiki.shown(file)).into_owned(),
            files => count(files.len(), "file"),
        };
        terminal::tell(format!("{GREEN}Updated{GREEN:#} {what} in {}", terminal::duration(took)));
        let snapshot = self.current.get();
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
