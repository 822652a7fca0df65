//! Finds a wiki on disk, and loads it.
//!
//! 1. [`Wiki::locate`] finds the root, and the folders of pages and of static files.
//! 2. [`Settings`] reads the config, the theme, and through [`layout`] any other tool's config.
//! 3. [`Files`] lists and parses the pages.
//! 4. [`Loaded`] holds all of that, and makes the [`Site`].

mod checkout;
mod discover;
mod exclusions;
mod files;
pub mod host;
mod includes;
mod layout;
mod partial_load;
pub mod past;
mod settings;
mod theme_files;
mod tools;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use talkwiki_parser::{Code, Diagnostic, FileName, Source};
use talkwiki_render::{Codebase, Config, History, Inputs, Page, PageFile, Site};

use crate::failure::{IoContext, Result, refusal};
use crate::{git, problems, terminal};
pub use checkout::Checkout;
pub use discover::{is_ignored, is_stray_copy};
pub use files::{Files, Stamp, read_page};
pub use partial_load::link_targets;
pub use settings::{CONFIG_FILE, Settings, SiteOptions};
use tools::Project;

/// Where a wiki's files are. Inside talkwiki their paths start with `pages/` or `static/`, whatever
/// those folders are called on disk.
#[derive(Debug, Clone)]
pub struct Wiki {
    /// The wiki's root, as an absolute path with no symbolic link in it.
    pub root: PathBuf,
    pages: PathBuf,
    statics: PathBuf,
}

impl Wiki {
    /// The wiki at `root`, or else the nearest one at or above the current folder.
    pub fn locate(root: Option<&Path>) -> Result<Self> {
        let start = root.unwrap_or(Path::new("."));
        let start = dunce::canonicalize(start).cannot("open", start)?;
        let folders = || start.ancestors().take(if root.is_some() { 1 } else { usize::MAX });
        let is_wiki =
            |folder: &&Path| folder.join(CONFIG_FILE).is_file() || folder.join("pages").is_dir();
        let found = folders()
            .find(is_wiki)
            .or_else(|| folders().find(|folder| Project::all_in(folder).next().is_some()));
        let named = found.map(configured_pages).transpose()?.flatten();
        let usual = found.map(|root| root.join("pages")).filter(|pages| pages.is_dir());
        let adopted = || {
            found
                .and_then(|root| {
                    Project::all_in(root).find(|project| project.pages.starts_with(root))
                })
                .map(|project| project.pages)
        };
        let Some((found, pages)) = found.zip(named.or(usual).or_else(adopted)) else {
            let above = if root.is_none() && found.is_none() { " or above it" } else { "" };
            return Err(refusal(
                format!("there is no `pages/` folder in `{}`{above}", found.unwrap_or(&start).display()),
                "run `talkwiki init`, or name the folder that has your Markdown with `pages = \"docs\"` in `talkwiki.toml`",
            )
            .into());
        };
        Ok(Self { root: found.to_owned(), statics: static_folder(found, &pages), pages })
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
        let mut folders = [("pages", &self.pages), ("static", &self.statics)].into_iter();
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
        let mut files = Files::new(self.clone(), Arc::clone(&settings.layout));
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
    pub fn site(&self, private: bool) -> Result<Site> {
        Ok(self.read(private)?.site_for_looking_up())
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

    pub fn site(&self) -> Site {
        Site::new(self.inputs(self.private)).with_codebase(Arc::clone(&self.codebase))
    }

    /// Makes the site for a command that only reads it. Guessed encodings are reported, since the
    /// command's answer may then have wrong letters.
    pub fn site_for_looking_up(&self) -> Site {
        let in_pages = self.files.pages();
        let in_pages = in_pages.iter().flat_map(|file| &file.document().diagnostics);
        let guesses = self
            .settings
            .warnings
            .iter()
            .chain(in_pages)
            .filter(|found| found.code == Code::Encoding);
        terminal::report(&problems::apply_levels(guesses.cloned(), &self.settings.config, false));
        self.site()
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
            .chain(self.files.problems())
            .chain(&self.history_problem)
            .cloned()
    }
}

/// The wiki's own `static/`, or if it has none, the folder in which another tool keeps such files.
fn static_folder(root: &Path, pages: &Path) -> PathBuf {
    let own = root.join("static");
    if own.exists() || pages == root.join("pages") {
        return own;
    }
    let holds_static_files = |folder: &PathBuf| {
        let is_built_site = folder.join("index.html").exists();
        // VitePress keeps `public/` among its pages.
        let is_public_folder = folder.ends_with("public") && !folder.join("index.md").exists();
        folder.is_dir() && !is_built_site && (!folder.starts_with(pages) || is_public_folder)
    };
    let ancestors = pages.ancestors().take_while(|folder| folder.starts_with(root));
    ancestors
        .flat_map(|folder| ["static", "website/static", "public"].map(|name| folder.join(name)))
        .find(holds_static_files)
        .unwrap_or(own)
}

/// The folder of pages that the config names. Only that one line is parsed: whatever else is wrong
/// with the config is reported with the settings.
fn configured_pages(root: &Path) -> Result<Option<PathBuf>> {
    let source = Source::decode(
        CONFIG_FILE,
        &std::fs::read(root.join(CONFIG_FILE)).unwrap_or_default(),
        &mut Vec::new(),
    );
    let line = source
        .text()
        .lines()
        .take_while(|line| !line.starts_with('['))
        .find(|line| line.trim_start().starts_with("pages"));
    let Some(name) =
        line.and_then(|line| Config::parse(&Source::new(CONFIG_FILE, line)).ok()?.pages)
    else {
        return Ok(None);
    };
    let folder: PathBuf = root.join(name.replace('\\', "/")).components().collect();
    if folder.is_dir() && folder.starts_with(root) && folder.iter().all(|name| name != "..") {
        return Ok(Some(folder));
    }
    let message = format!("`pages` is `{name}`, which is no folder inside the wiki");
    Err(Diagnostic::new(
        Code::Config,
        CONFIG_FILE,
        message,
        "give its path from this file, like `docs`, or `.` for this very folder",
    )
    .into())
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
