//! Finds the tool that a folder of Markdown was written for, and reads that tool's config.
//!
//! Each tool has a file here with its [`Reader`], which turns the tool's own settings into one
//! [`ToolConfig`]. What the tool's pages can do is in the parser's table of dialects.

mod config_file;
mod docusaurus;
mod gitbook;
mod github;
mod hugo;
mod javascript;
mod jekyll;
mod mdbook;
mod mkdocs;
mod obsidian;
mod sidebar;
#[cfg(test)]
mod tests;
mod vitepress;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use talkwiki_parser::{Diagnostic, Tool};
use talkwiki_render::NavigationEntry;

pub use hugo::is_outside_publish_dates;

/// Every tool's reader. Where a folder has the configs of several tools, the first wins.
const READERS: [&Reader; 9] = [
    &mkdocs::READER,
    &mdbook::READER,
    &docusaurus::READER,
    &vitepress::READER,
    &gitbook::READER,
    &hugo::READER,
    &jekyll::READER,
    &obsidian::READER,
    &github::READER,
];

/// How to find and read one tool's config.
struct Reader {
    tool: Tool,
    /// Each file or folder that shows that the tool is used, with the folder that then has the pages
    /// if the config names none.
    config_files: &'static [(&'static str, &'static str)],
    /// The gitignore patterns of what the tool never publishes as a page.
    default_exclusions: &'static [&'static str],
    /// Whether a project whose pages are the wiki's whole root also covers pages in a subfolder.
    covers_subfolders_of_root: bool,
    /// Whether the tool reads `_category_.json` files.
    has_category_files: bool,
    /// Reads the one of `config_files` that is at this path.
    read_config: fn(&Path) -> ToolConfig,
    /// Adds the settings that the tool keeps in other files. It runs even if `talkwiki.toml` names
    /// the dialect and there is no config.
    read_other_files: fn(&Folders<'_>, &mut ToolConfig),
}

impl Reader {
    /// A reader that recognises `tool`, and reads nothing.
    const fn new(tool: Tool, config_files: &'static [(&'static str, &'static str)]) -> Self {
        Self {
            tool,
            config_files,
            default_exclusions: &[],
            covers_subfolders_of_root: false,
            has_category_files: false,
            read_config: |_| ToolConfig::default(),
            read_other_files: |_, _| {},
        }
    }
}

/// The folders in which a tool's other files are looked for.
struct Folders<'a> {
    /// The wiki's root.
    root: &'a Path,
    /// The folder that the tool is run in, if its config was found.
    project: Option<&'a Path>,
    pages: &'a Path,
}

/// What another tool's settings say, in talkwiki's terms.
#[derive(Default)]
pub struct ToolConfig {
    /// The folders that may have the pages, best first, from the folder that the tool is run in.
    page_folders: Vec<String>,
    pub title: Option<String>,
    pub navigation: Vec<NavigationEntry>,
    /// The title and the position that a folder is given, by its path under the pages' folder.
    pub categories: BTreeMap<String, (Option<String>, Option<f64>)>,
    pub keeps_line_breaks: bool,
    /// The gitignore patterns of the files that are not published.
    pub excluded: Vec<String>,
    /// The gitignore patterns of drafts, which are not published and which no page may include.
    pub drafts: Vec<String>,
    /// The warning about a setting that leaves out pages in a way that talkwiki cannot follow.
    pub unsupported_exclusion: Option<Diagnostic>,
    /// The files that are appended to every page.
    pub appended_files: Vec<String>,
    pub redirects: Vec<Redirect>,
    pub warnings: Vec<Diagnostic>,
    /// The files that these settings came from, for `serve --watch` to follow.
    pub files_read: Vec<PathBuf>,
}

/// An address that a page had under the other tool.
#[derive(Clone, PartialEq)]
pub struct Redirect {
    pub old_address: String,
    /// The page's path, which starts with `pages/`.
    pub page: String,
}

/// A site as another tool sees it.
pub struct Project {
    reader: &'static Reader,
    /// The folder that the tool is run in.
    folder: PathBuf,
    /// The real path of the folder that has the pages.
    pub pages: PathBuf,
    config: ToolConfig,
}

impl Project {
    /// The projects that have their config in `folder`, and a folder of pages.
    pub fn all_in(folder: &Path) -> impl Iterator<Item = Self> {
        READERS.into_iter().flat_map(move |reader| {
            let config_files = reader.config_files.iter();
            config_files.filter_map(move |(name, default_pages)| {
                Self::read(reader, folder, name, default_pages)
            })
        })
    }

    fn read(
        reader: &'static Reader,
        folder: &Path,
        config_name: &str,
        default_pages: &str,
    ) -> Option<Self> {
        let path = Some(folder.join(config_name)).filter(|path| path.exists())?;
        let mut config = (reader.read_config)(&path);
        config.title.take_if(|title| title.trim().is_empty());
        config.files_read.extend(path.is_file().then_some(path));
        let candidates = config.page_folders.iter().map(String::as_str).chain([default_pages]);
        let pages = candidates
            .filter_map(|name| dunce::canonicalize(folder.join(name)).ok())
            .find(|pages| pages.is_dir())?;
        Some(Self { reader, folder: folder.to_owned(), pages, config })
    }

    /// The nearest project, from `pages` up to `root`, whose pages are or contain `pages`.
    fn enclosing(root: &Path, pages: &Path, dialect: Option<Tool>) -> Option<Self> {
        let ancestors =
            pages.ancestors().take_while(|folder| folder.starts_with(root) || *folder == pages);
        ancestors.chain([root]).flat_map(Self::all_in).find(|project| {
            let may_cover_subfolders =
                project.pages != root || project.reader.covers_subfolders_of_root;
            let has_pages =
                project.pages == pages || may_cover_subfolders && pages.starts_with(&project.pages);
            has_pages && dialect.is_none_or(|tool| tool == project.reader.tool)
        })
    }
}

/// The tool that a wiki's pages were written for, if there is one, and its settings.
pub struct DetectedTool {
    pub tool: Option<Tool>,
    /// The folder that the tool is run in, if its config was found.
    pub project_folder: Option<PathBuf>,
    pub config: ToolConfig,
}

/// Reads all the settings of the tool that the `pages` were written for. `dialect` is the tool that
/// `talkwiki.toml` names, and `is_adopted` says that the folder of pages is not talkwiki's `pages/`.
pub fn detect(root: &Path, pages: &Path, dialect: Option<Tool>, is_adopted: bool) -> DetectedTool {
    let (reader, project_folder, mut config) = match Project::enclosing(root, pages, dialect) {
        Some(project) => (Some(project.reader), Some(project.folder), project.config),
        None => {
            let named = READERS.into_iter().find(|reader| Some(reader.tool) == dialect);
            (named, None, ToolConfig::default())
        }
    };
    if let Some(reader) = reader {
        // The defaults come first, so that the config can take them back.
        config
            .excluded
            .splice(..0, reader.default_exclusions.iter().map(|&pattern| pattern.into()));
        let folders = Folders { root, project: project_folder.as_deref(), pages };
        (reader.read_other_files)(&folders, &mut config);
    }
    if is_adopted || reader.is_some_and(|reader| reader.has_category_files) {
        docusaurus::read_category_files(pages, &mut config);
    }
    // Readers name a file by its whole path, and users know it from the wiki's root.
    for warning in config.warnings.iter_mut().chain(&mut config.unsupported_exclusion) {
        if let Ok(path) = Path::new(&warning.file).strip_prefix(root) {
            warning.file = path.display().to_string();
        }
    }
    DetectedTool { tool: reader.map(|reader| reader.tool), project_folder, config }
}
