//! Finds a wiki on disk, and loads it.
//!
//! 1. [`Wiki::locate`] finds the root, and the folders of pages and of static files. In a repository that
//!    does not say where its pages are, [`finding`] chooses.
//! 2. [`Settings`] reads the config, the theme, and through [`layout`] any other tool's config.
//! 3. [`Files`] lists and parses the pages.
//! 4. [`Loaded`] holds all of that, and makes the [`Site`].

mod checkout;
mod discover;
mod exclusions;
mod files;
mod finding;
pub mod host;
mod includes;
mod layout;
mod left_out;
mod locate;
mod partial_load;
pub mod past;
mod publish_dates;
mod settings;
mod survey;
mod theme_files;
mod tools;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use talkwiki_parser::{Code, Diagnostic, FileName};
use talkwiki_render::{Codebase, History, Inputs, Page, PageFile, Site};

use crate::failure::{Result, refusal};
use crate::{git, problems, terminal};
pub use checkout::Checkout;
pub use discover::{is_ignored, is_stray_copy};
pub use files::{Files, Stamp, read_page};
use finding::Choice;
pub use partial_load::link_targets;
pub use settings::{CONFIG_FILE, Settings, SiteOptions};

const ASSETS: &str = "pages/_assets";

/// Where a wiki's files are. Inside talkwiki their paths start with `pages/` or `static/`, whatever
/// those folders are called on disk.
#[derive(Debug, Clone)]
pub struct Wiki {
    /// The wiki's root, as an absolute path with no symbolic link in it.
    pub root: PathBuf,
    pages: PathBuf,
    statics: PathBuf,
    /// A folder of images outside that of the pages. Its files count as if they were in [`ASSETS`].
    assets: Option<PathBuf>,
    choice: Option<Arc<Choice>>,
}

impl Wiki {
    /// How the folder of pages was chosen, if the config names none and it is not `pages/`.
    pub fn choice(&self) -> Option<&Choice> {
        self.choice.as_deref()
    }

    /// The real path of the pages' folder, which may be a link.
    pub fn pages(&self) -> PathBuf {
        dunce::canonicalize(&self.pages).unwrap_or_else(|_| self.pages.clone())
    }

    /// The path of the pages' folder from the root, with its last slash, or `None` if it is
    /// `pages/`.
    pub fn pages_name(&self) -> Option<String> {
        let names = self.pages.strip_prefix(&self.root).ok().filter(|name| *name != "pages")?;
        Some(names.iter().map(|name| format!("{}/", name.to_string_lossy())).collect())
    }

    /// The path on disk of the file that talkwiki calls `path`.
    pub fn file(&self, path: impl AsRef<Path>) -> PathBuf {
        let assets = self.assets.as_ref().map(|folder| (ASSETS, folder));
        let mut folders =
            assets.into_iter().chain([("pages", &self.pages), ("static", &self.statics)]);
        let inside = folders.find_map(|(name, folder)| {
            Some(folder.iter().chain(path.as_ref().strip_prefix(name).ok()?).collect())
        });
        inside.unwrap_or_else(|| self.root.join(path))
    }

    /// The path by which the user knows the file that talkwiki calls `path`.
    pub fn shown(&self, path: &str) -> String {
        problems::on_disk(path, self.pages_name().as_deref())
    }

    /// Reads all of the wiki.
    pub fn load(&self, settings: Settings, private: bool) -> Loaded {
        self.load_into(Files::new(self.clone(), Arc::clone(&settings.layout)), settings, private)
    }

    fn load_into(&self, mut files: Files, settings: Settings, private: bool) -> Loaded {
        // git works in its own process while the pages are parsed.
        let (history, history_problem) = std::thread::scope(|scope| {
            let history = scope.spawn(|| git::history(&self.pages));
            files.scan();
            history.join().unwrap_or_default()
        });
        Loaded {
            settings,
            files,
            history: Arc::new(history),
            history_problem,
            codebase: Arc::default(),
            private,
        }
    }

    /// Reads all of the wiki with its own settings.
    pub fn read(&self, private: bool) -> Result<Loaded> {
        Ok(self.load(Settings::read(self, &SiteOptions::default(), None)?, private))
    }

    /// Reads all of the wiki, for a command that shows no page's date or author.
    pub fn read_without_history(&self, private: bool) -> Result<Loaded> {
        let settings = Settings::read(self, &SiteOptions::default(), None)?;
        let mut files = Files::new(self.clone(), Arc::clone(&settings.layout));
        files.scan();
        Ok(Loaded::without_history(settings, files, private))
    }

    /// The path of each article from the root, without reading any.
    pub fn article_paths(&self) -> Vec<String> {
        let mut listing = discover::Listing::default();
        listing.add(&self.root, &self.pages(), &self.pages, "pages", &|_, _| false);
        listing.paths.retain(|path| FileName::parse(path).is_some_and(|name| !name.is_talk));
        listing.paths.sort_unstable();
        listing.paths
    }

    /// The indexed site, for commands that only look things up in it.
    pub fn site(&self, private: bool) -> Result<&'static Site> {
        Ok(self.read(private)?.site_for_looking_up())
    }

    /// The same with private pages, and sooner, for commands that need the text of few articles.
    pub fn skimmed_site(&self) -> Result<&'static Site> {
        let settings = Settings::read(self, &SiteOptions::default(), None)?;
        let mut files = Files::new(self.clone(), Arc::clone(&settings.layout));
        files.only_skims = true;
        Ok(self.load_into(files, settings, true).site_for_looking_up())
    }
}

/// All that has been read of a wiki.
#[derive(Clone)]
pub struct Loaded {
    pub settings: Settings,
    pub files: Files,
    pub history: Arc<History>,
    pub history_problem: Option<Diagnostic>,
    /// Empty until [`Self::with_codebase`] fills it.
    pub codebase: Arc<Codebase>,
    pub private: bool,
}

impl Loaded {
    fn without_history(settings: Settings, files: Files, private: bool) -> Self {
        Self {
            settings,
            files,
            history: Arc::default(),
            history_problem: None,
            codebase: Arc::default(),
            private,
        }
    }

    /// Reads again whatever has changed on disk, and tells whether anything had.
    pub fn refresh(&mut self) -> Result<bool> {
        let settings = Settings::read(self.files.wiki(), &SiteOptions::default(), None)?;
        let old = std::mem::replace(&mut self.settings, settings);
        let mut changed = self.files.set_layout(&self.settings.layout);
        changed.extend(self.files.scan());
        Ok(!changed.is_empty() || old.fingerprint != self.settings.fingerprint)
    }

    pub fn site(&self) -> Site {
        Site::new(self.inputs(self.private)).with_codebase(Arc::clone(&self.codebase))
    }

    /// Makes the site for a command that only reads it. Guessed encodings are reported, since the
    /// command's answer may then have wrong letters.
    ///
    /// It lasts until the command ends, when the system takes the memory back faster than it could
    /// be freed.
    pub fn site_for_looking_up(&self) -> &'static Site {
        let in_pages = self.files.pages();
        let in_pages = in_pages.iter().flat_map(|file| &file.document().diagnostics);
        let guesses = self
            .settings
            .warnings
            .iter()
            .chain(in_pages)
            .filter(|found| found.code == Code::Encoding);
        terminal::report(&problems::apply_levels(guesses.cloned(), &self.settings.config, false));
        let site = Site::for_looking_up(self.inputs(self.private));
        Box::leak(Box::new(site.with_codebase(Arc::clone(&self.codebase))))
    }

    /// Makes the same site as [`Self::site`], faster, by reusing what it can of an `earlier` one.
    pub fn site_after(&self, earlier: &Site) -> Site {
        earlier.revised(self.inputs(self.private)).with_codebase(Arc::clone(&self.codebase))
    }

    /// `site` as it would be with these files written, or without those that have no contents.
    pub fn site_with(
        &self,
        site: &Site,
        changes: &[(String, Option<Vec<u8>>)],
        private: bool,
    ) -> Site {
        let mut inputs = self.inputs(private);
        for (path, contents) in changes {
            if FileName::parse(path).is_none() {
                let place = inputs.other_files.binary_search(path);
                inputs
                    .other_files
                    .splice(range_to_replace(place), contents.as_ref().map(|_| path.clone()));
                continue;
            }
            let file = contents
                .as_ref()
                .map(|bytes| Arc::new(PageFile::new(self.files.parse(path, bytes))));
            let place = inputs.files.binary_search_by(|known| known.path().cmp(path));
            inputs.files.splice(range_to_replace(place), file);
        }
        site.revised(inputs)
    }

    fn inputs(&self, private: bool) -> Inputs {
        let (files, other_files) = self.files.split(private);
        Inputs {
            config: Arc::clone(&self.settings.config),
            theme: Arc::clone(&self.settings.theme),
            files,
            other_files,
            own_headers: self.settings.own_headers.clone(),
            own_redirects: self.settings.own_redirects.clone(),
            history: Arc::clone(&self.history),
            private,
        }
    }

    /// What went wrong in reading, apart from what is in the pages.
    pub fn problems(&self) -> impl Iterator<Item = Diagnostic> {
        self.settings
            .warnings
            .iter()
            .chain(self.settings.layout.left_out(self.files.wiki()))
            .chain(self.files.problems())
            .chain(&self.history_problem)
            .cloned()
    }
}

/// Turns the result of a binary search into the range to replace: the item found, or the empty
/// place for it.
fn range_to_replace(place: std::result::Result<usize, usize>) -> std::ops::Range<usize> {
    place.map_or_else(|free| free..free, |known| known..known + 1)
}

/// The page that the user calls `name`.
pub fn find_page<'a>(site: &'a Site, name: &str) -> std::result::Result<&'a Page, Diagnostic> {
    site.find_page(name).map_err(|likely| match likely.as_slice() {
        [] => refusal(
            format!("there is no page `{name}`"),
            "name it by its path under `pages/`, or by its title",
        ),
        [page] => refusal(format!("there is no page `{name}`"), format!("did you mean `{page}`?")),
        pages => refusal(
            format!("`{name}` fits several pages"),
            format!("choose one of `{}`", pages.join("`, `")),
        ),
    })
}
