//! Finds a wiki's root, and its folders of pages and of static files.
//!
//! The root is the nearest folder with `talkwiki.toml` or `pages/`, or else the nearest with another
//! tool's config. Failing both, [`finding`] searches the repository.

use std::path::{Path, PathBuf};

use talkwiki_parser::{Code, Diagnostic, FileName, Source};
use talkwiki_render::Config;
use walkdir::WalkDir;

use super::finding::{self, Choice, NotChosen};
use super::tools::Project;
use super::{CONFIG_FILE, Wiki};
use crate::failure::{IoContext, Result};

/// A name that stands for the static folder of a wiki that has none.
const NO_STATIC_FOLDER: &str = ".no-static-folder";

impl Wiki {
    /// The wiki at `root`, or else the nearest one at or above the current folder.
    pub fn locate(root: Option<&Path>) -> Result<Self> {
        Ok(Self::look_for(root)??)
    }

    /// Like [`Self::locate`], but the inner error says that there is no documentation to be found.
    pub fn look_for(root: Option<&Path>) -> Result<std::result::Result<Self, Diagnostic>> {
        let start = root.unwrap_or(Path::new("."));
        let start = dunce::canonicalize(start).cannot("open", start)?;
        let folders = || start.ancestors().take(if root.is_some() { 1 } else { usize::MAX });
        let own = folders().find(|folder| folder.join(CONFIG_FILE).is_file() || has_pages(folder));
        if let Some(root) = own
            && let Some(pages) =
                configured_pages(root)?.or(has_pages(root).then(|| root.join("pages")))
        {
            return Ok(Ok(Self::new(root, pages, None)));
        }

        let adopt =
            |root: &Path, choice: Choice| Self::new(root, choice.pages.clone(), Some(choice));
        let mut roots = own.map_or_else(|| Vec::from_iter(folders()), |root| vec![root]);
        for root in &roots {
            if let Some(project) =
                Project::all_in(root, root).find(|project| project.pages.starts_with(root))
            {
                return Ok(Ok(adopt(root, Choice::of(project))));
            }
        }
        // A search stays inside the repository. One that holds the home folder is for dot files.
        let top = roots.iter().position(|folder| folder.join(".git").exists());
        let top = top.filter(|&top| Some(roots[top]) != std::env::home_dir().as_deref());
        roots.truncate(top.unwrap_or(0) + 1);
        let mut rest = roots.as_slice();
        loop {
            let (root, above) = (rest[0], &rest[1..]);
            match finding::choose(root, above.is_empty()) {
                Ok(choice) => return Ok(Ok(adopt(root, choice))),
                Err(NotChosen::SeveralFit(problem)) => return Err(problem.into()),
                Err(NotChosen::NoneFits(problem)) if above.is_empty() => return Ok(Err(problem)),
                Err(NotChosen::NoneFits(_)) => rest = above,
            }
        }
    }

    fn new(root: &Path, pages: PathBuf, choice: Option<Choice>) -> Self {
        let statics = match &choice {
            // Nothing says that the `static/` or `public/` of a program belongs with its docs.
            Some(choice) if !root.join(CONFIG_FILE).is_file() => match &choice.project_folder {
                Some(folder) if pages.starts_with(folder) => static_folder(folder, &pages),
                Some(folder) => folder.join("static"),
                None => pages.join(NO_STATIC_FOLDER),
            },
            _ => static_folder(root, &pages),
        };
        // Astro keeps the images of `src/content/docs/` in `src/assets/`.
        let source = pages.ancestors().nth(2).filter(|_| pages.ends_with("src/content/docs"));
        let assets = source.map(|source| source.join("assets"));
        let assets = assets.filter(|folder| folder.is_dir() && !pages.join("_assets").exists());
        Self { root: root.to_owned(), pages, statics, assets, choice: choice.map(Into::into) }
    }
}

/// Whether `folder` has a `pages/` that is talkwiki's, and not the code of a web application.
fn has_pages(folder: &Path) -> bool {
    let pages = folder.join("pages");
    let is_code = || {
        let files =
            WalkDir::new(&pages).into_iter().flatten().filter(|entry| entry.file_type().is_file());
        let mut names =
            files.map(|file| file.file_name().to_string_lossy().into_owned()).peekable();
        names.peek().is_some() && names.all(|name| FileName::parse(&name).is_none())
    };
    pages.is_dir()
        && !(folder.join("package.json").exists()
            && !folder.join(CONFIG_FILE).exists()
            && is_code())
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
