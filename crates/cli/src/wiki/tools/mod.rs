//! Finds the tool that a folder of Markdown was written for, and reads that tool's config.
//!
//! Each tool has a file here with its [`Reader`], which turns the tool's own settings into one
//! [`ToolConfig`]. What the tool's pages can do is in the parser's table of dialects.

mod config_file;
mod docusaurus;
mod gitbook;
mod github;
mod hugo;
mod ignore_file;
mod jekyll;
mod logseq;
mod mdbook;
mod mintlify;
mod mkdocs;
mod myst;
mod obsidian;
mod project;
mod script;
mod sidebar;
mod starlight;
#[cfg(test)]
mod tests;
mod vitepress;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use talkwiki_parser::{Diagnostic, FileName, FrontMatter, Tool};
use talkwiki_render::NavigationEntry;

pub use jekyll::Collection;
pub use project::{DetectedTool, Project, detect, is_config_name};

/// Every tool's reader. Where a folder has the configs of several tools, the first wins.
const READERS: [&Reader; 14] = [
    &mkdocs::READER,
    &mdbook::READER,
    &docusaurus::READER,
    &vitepress::READER,
    &gitbook::READER,
    &hugo::READER,
    // Jupyter Book has a `_config.yml` too.
    &myst::READER,
    &jekyll::READER,
    &obsidian::READER,
    &github::READER,
    &starlight::READER,
    &mintlify::READER,
    &myst::SPHINX_READER,
    &logseq::READER,
];

/// How to find and read one tool's config.
pub struct Reader {
    /// What the tool calls itself.
    pub name: &'static str,
    /// This is `None` for a tool whose pages are read as plain Markdown.
    pub dialect: Option<Tool>,
    /// Each file or folder that shows that the tool is used, with the folder that then has the pages
    /// if the config names none.
    config_files: &'static [(&'static str, &'static str)],
    /// The gitignore patterns of what the tool never publishes as a page.
    pub default_exclusions: &'static [&'static str],
    /// Whether a project whose pages are the wiki's whole root also covers pages in a subfolder.
    covers_subfolders_of_root: bool,
    /// Whether the tool reads `_category_.json` files.
    has_category_files: bool,
    /// Whether the tool leaves out the files among its pages that none of them uses.
    pub copies_only_used_files: bool,
    /// Whether the tool shows readers only the pages that its navigation lists.
    pub shows_only_listed_pages: bool,
    /// Reads one of `config_files`. Returns `None` if the file belongs to some other program.
    read_config: fn(&ConfigPath<'_>) -> Option<ToolConfig>,
    /// Adds the settings that the tool keeps in other files. It runs even if `talkwiki.toml` names
    /// the dialect and there is no config.
    read_other_files: fn(&Folders<'_>, &mut ToolConfig),
    /// Gives the tool's own meaning to the front matter of the article at this path under the pages'
    /// folder.
    pub adapt_front_matter: fn(&str, &mut FrontMatter),
}

impl Reader {
    /// A reader that recognises a tool, and reads nothing.
    const fn new(
        name: &'static str,
        dialect: Option<Tool>,
        config_files: &'static [(&'static str, &'static str)],
    ) -> Self {
        Self {
            name,
            dialect,
            config_files,
            default_exclusions: &[],
            covers_subfolders_of_root: false,
            has_category_files: false,
            copies_only_used_files: false,
            shows_only_listed_pages: false,
            read_config: |_| Some(ToolConfig::default()),
            read_other_files: |_, _| {},
            adapt_front_matter: |_, _| {},
        }
    }
}

/// Where a config is.
struct ConfigPath<'a> {
    path: &'a Path,
    /// The wiki's root. No config can have a file outside it read.
    root: &'a Path,
}

impl ConfigPath<'_> {
    /// The folder that holds the config.
    fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(self.root)
    }

    /// The real path of the file or folder that the config calls `name`, if that is in the wiki.
    fn resolve(&self, name: &str) -> Option<PathBuf> {
        dunce::canonicalize(self.folder().join(name))
            .ok()
            .filter(|path| path.starts_with(self.root))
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
    /// The folders that may have the pages, best first. They are absolute, or start at the folder that
    /// the tool is run in.
    page_folders: Vec<PathBuf>,
    pub title: Option<String>,
    pub navigation: Vec<NavigationEntry>,
    /// The file that has the sidebar, if the config names one.
    sidebar_file: Option<PathBuf>,
    /// The title and the position that a folder is given, by its path under the pages' folder.
    pub categories: BTreeMap<String, (Option<String>, Option<f64>)>,
    pub keeps_line_breaks: bool,
    /// Whether `a.md` is served as `a/`, so that relative links start inside the page.
    pub has_directory_urls: bool,
    /// The gitignore patterns of the files that are not published.
    pub excluded: Vec<String>,
    /// The same, as regular expressions. [`detect`] adds the files that they match to `excluded`.
    excluded_by_regex: Vec<regex::bytes::Regex>,
    /// The gitignore patterns of drafts, which are not published and which no page may include.
    pub drafts: Vec<String>,
    /// The gitignore patterns of the pages that are published only if their front matter says so.
    pub unpublished_by_default: Vec<String>,
    /// The errors about settings that leave out pages in a way that talkwiki cannot follow.
    pub unread_exclusions: Vec<Diagnostic>,
    /// The files that are appended to every page.
    pub appended_files: Vec<String>,
    pub redirects: Vec<Redirect>,
    /// Redirects from an address on this site to another site.
    pub outside_redirects: Vec<(String, String)>,
    /// The old and the new path of each folder whose addresses all redirect, with no outer slashes.
    pub moved_folders: Vec<(String, String)>,
    /// Whether a link may name a label in some page, and not a file.
    pub links_to_labels: bool,
    pub collections: Vec<Collection>,
    pub warnings: Vec<Diagnostic>,
    /// The files that these settings came from, for `serve --watch` to follow.
    pub files_read: Vec<PathBuf>,
}

/// An address that a page had under the other tool.
#[derive(Clone, PartialEq)]
pub struct Redirect {
    pub old_address: String,
    /// The page's path under the pages' folder, without its extension.
    pub page: String,
}

impl ToolConfig {
    /// Adds a redirect from `old_address` to `target`, which is a web address, or the path of a page
    /// under the pages' folder.
    fn add_redirect(&mut self, old_address: &str, target: &str) {
        if let Some((old, new)) = wildcard_folder(old_address).zip(wildcard_folder(target)) {
            return self.moved_folders.push((old.to_owned(), new.to_owned()));
        }
        // A host sees no fragment, and each tool has more patterns of its own.
        if old_address.contains(['#', '*', ':', '?', '[']) {
            return;
        }
        let old_address = format!("/{}", old_address.trim_start_matches('/'));
        if target.starts_with("https://") || target.starts_with("http://") {
            return self.outside_redirects.push((old_address, target.to_owned()));
        }
        let path = target.split('#').next().unwrap_or_default().trim_matches('/');
        let page = FileName::parse(path).map_or(path.trim_end_matches(".html"), |name| name.stem);
        self.redirects.push(Redirect { old_address, page: page.to_owned() });
    }
}

/// The folder of an address that ends in a wildcard, as `/a/*`, `/a/:rest*` and `/a/[...rest]` do.
fn wildcard_folder(address: &str) -> Option<&str> {
    let (folder, last) = address.rsplit_once('/')?;
    let is_wildcard =
        last == "*" || last.starts_with(':') && last.ends_with('*') || last.starts_with("[...");
    (is_wildcard && !folder.contains([':', '*', '['])).then(|| folder.trim_matches('/'))
}

impl Redirect {
    /// Whether it leads to the article whose path without its extension is `stem`.
    pub fn leads_to(&self, stem: &str) -> bool {
        fn address(stem: &str) -> &str {
            match stem.rsplit_once('/').unwrap_or(("", stem)) {
                (folder, "index" | "README") => folder,
                _ => stem,
            }
        }
        address(&self.page) == address(stem)
    }
}
