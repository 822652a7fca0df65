//! A wiki on disk.

mod discover;
mod files;
pub mod host;
mod settings;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use talkwiki_parser::{Code, Diagnostic, Document, FileName};
use talkwiki_render::{History, Inputs, Page, PageFile, Site};

use crate::failure::{IoContext, Result, refusal};
use crate::{git, problems, terminal};
pub use discover::{is_ignored, is_stray_copy};
pub use files::{Files, Stamp, read_page};
pub use settings::{CONFIG_FILE, Settings, SiteOptions};

/// The folder that holds `pages/`.
#[derive(Debug, Clone)]
pub struct Wiki {
    /// Absolute, with no symbolic link in it.
    pub root: PathBuf,
}

impl Wiki {
    /// The wiki at `root`, or else the nearest one at or above the current folder.
    pub fn locate(root: Option<&Path>) -> Result<Self> {
        let start = root.unwrap_or(Path::new("."));
        let start = dunce::canonicalize(start).cannot("open", start)?;
        let is_wiki =
            |folder: &&Path| folder.join(CONFIG_FILE).is_file() || folder.join("pages").is_dir();
        let found =
            start.ancestors().take(if root.is_some() { 1 } else { usize::MAX }).find(is_wiki);
        let Some(found) = found.filter(|found| found.join("pages").is_dir()) else {
            let above = if root.is_none() && found.is_none() { " or above it" } else { "" };
            return Err(refusal(
                format!("there is no `pages/` folder in `{}`{above}", found.unwrap_or(&start).display()),
                "run `talkwiki init`, or put your Markdown in `pages/`, which may be a link to the folder that has it",
            )
            .into());
        };
        Ok(Self { root: found.to_owned() })
    }

    /// The real path of `pages/`, which may be a link.
    pub fn pages(&self) -> PathBuf {
        let pages = self.root.join("pages");
        dunce::canonicalize(&pages).unwrap_or(pages)
    }

    /// Reads all of the wiki.
    pub fn load(&self, settings: Settings, private: bool) -> Loaded {
        let mut files = Files::default();
        // git works in its own process while the pages are parsed.
        let (history, history_problem) = std::thread::scope(|scope| {
            let history = scope.spawn(|| git::history(&self.root.join("pages")));
            files.scan(&self.root);
            history.join().unwrap_or_default()
        });
        Loaded { settings, files, history: Arc::new(history), history_problem, private }
    }

    /// Reads all of the wiki with its own settings.
    pub fn read(&self, private: bool) -> Result<Loaded> {
        Ok(self.load(Settings::read(self, &SiteOptions::default(), None)?, private))
    }

    /// The path of each article from the root, without reading any.
    pub fn article_paths(&self) -> Vec<String> {
        let mut listing = discover::Listing::default();
        listing.add(&self.root, &self.root.join("pages"), "pages");
        listing.paths.retain(|path| FileName::parse(path).is_some_and(|name| !name.is_talk));
        listing.paths.sort_unstable();
        listing.paths
    }

    /// The indexed site, for commands that only look things up in it.
    pub fn site(&self, private: bool) -> Result<Site> {
        let loaded = self.read(private)?;
        // What is looked up may be misread, so that much is said without being asked for.
        let in_pages = loaded.files.pages();
        let in_pages = in_pages.iter().flat_map(|file| &file.document().diagnostics);
        let guesses = loaded
            .settings
            .warnings
            .iter()
            .chain(in_pages)
            .filter(|found| found.code == Code::Encoding);
        terminal::report(&problems::settle(guesses.cloned(), &loaded.settings.config, false));
        Ok(loaded.site())
    }
}

/// All that has been read of a wiki.
#[derive(Clone)]
pub struct Loaded {
    pub settings: Settings,
    pub files: Files,
    pub history: Arc<History>,
    pub history_problem: Option<Diagnostic>,
    pub private: bool,
}

impl Loaded {
    pub fn site(&self) -> Site {
        Site::new(self.inputs(self.private))
    }

    /// The site as it would be with these files written, or without those that have no contents.
    pub fn site_with(&self, changes: &[(String, Option<Vec<u8>>)], private: bool) -> Site {
        let mut inputs = self.inputs(private);
        for (path, contents) in changes {
            if FileName::parse(path).is_none() {
                let place = inputs.other_files.binary_search(path);
                inputs
                    .other_files
                    .splice(found_or_free(place), contents.as_ref().map(|_| path.clone()));
                continue;
            }
            let file = contents
                .as_ref()
                .map(|bytes| Arc::new(PageFile::new(Document::parse(path, bytes))));
            let place = inputs.files.binary_search_by(|known| known.path().cmp(path));
            inputs.files.splice(found_or_free(place), file);
        }
        Site::new(inputs)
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

fn found_or_free(place: std::result::Result<usize, usize>) -> std::ops::Range<usize> {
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
