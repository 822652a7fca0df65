//! Looks over a repository for documents, and for the folders that other tools may be run in.
//!
//! It passes over what is not the project's own writing: hidden files, what git ignores, vendored
//! code, test data, and instructions for agents.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use ignore::gitignore::Gitignore;
use talkwiki_parser::FileName;
use walkdir::{DirEntry, WalkDir};

use super::discover::is_ignored;
use super::tools::is_config_name;

/// The survey goes level by level, and stops here, so that a huge folder does not hold up a command.
const MAX_ENTRIES: usize = 100_000;

/// The folder that every site which talkwiki has built has.
const BUILT_SITE_MARK: &str = "_talkwiki";

/// Folders and files that are never documentation, in lower case.
const FOREIGN_NAMES: [&str; 17] = [
    "vendor",
    "vendored",
    "_vendor",
    "third_party",
    "third-party",
    "thirdparty",
    "bower_components",
    "site-packages",
    "venv",
    "_site",
    "_build",
    "testdata",
    "fixtures",
    "__fixtures__",
    "agents.md",
    "claude.md",
    "gemini.md",
];
/// The files that every kind of repository has, in lower case and without their extension.
const STANDARD_FILES: [&str; 19] = [
    "readme",
    "license",
    "licence",
    "copying",
    "notice",
    "changelog",
    "changes",
    "history",
    "contributing",
    "contributors",
    "authors",
    "maintainers",
    "governance",
    "code_of_conduct",
    "security",
    "support",
    "todo",
    "pull_request_template",
    "issue_template",
];
/// The extensions of documents in formats that talkwiki does not read.
const OTHER_FORMATS: [&str; 11] =
    ["rst", "adoc", "asciidoc", "ipynb", "org", "qmd", "rmd", "mdoc", "textile", "mdown", "mkd"];

/// Each path is from the folder that was surveyed.
#[derive(Default)]
pub struct Survey {
    /// The Markdown articles.
    pub articles: Vec<PathBuf>,
    /// Documents in other formats.
    pub other_documents: Vec<PathBuf>,
    /// The number of the remaining files, without pictures and the like.
    pub code_files: usize,
    /// The folders that hold something named like a tool's config.
    pub config_folders: Vec<PathBuf>,
    /// What was passed over, and would be published if it were among the pages.
    pub skipped: Vec<PathBuf>,
}

impl Survey {
    pub fn of(top: &Path) -> Self {
        let mut survey = Self::default();
        let mut queue = VecDeque::from([(PathBuf::new(), Vec::<Rc<Gitignore>>::new())]);
        let mut entries_seen = 0;
        while let Some((folder, mut ignore_files)) = queue.pop_front() {
            let on_disk = top.join(&folder);
            let entries = WalkDir::new(&on_disk).min_depth(1).max_depth(1).sort_by_file_name();
            let entries = Vec::from_iter(entries.into_iter().flatten());
            entries_seen += entries.len();
            if entries_seen > MAX_ENTRIES {
                break;
            }
            let has = |is_wanted: fn(&str) -> bool| {
                entries.iter().any(|entry| entry.file_name().to_str().is_some_and(is_wanted))
            };
            if has(|name| name == BUILT_SITE_MARK) && folder != Path::new("") {
                survey.skipped.extend(Some(folder).filter(|folder| folder != Path::new("dist")));
                continue;
            }
            if has(|name| name == ".gitignore") {
                ignore_files.push(Gitignore::new(on_disk.join(".gitignore")).0.into());
            }
            if has(is_config_name) {
                survey.config_folders.push(folder.clone());
            }
            for entry in
                entries.iter().filter(|entry| !is_ignored(&entry.file_name().to_string_lossy()))
            {
                let path = folder.join(entry.file_name());
                if is_foreign(entry, &ignore_files) {
                    survey.skipped.push(path);
                } else if entry.file_type().is_dir() {
                    queue.push_back((path, ignore_files.clone()));
                } else {
                    survey.add_file(path);
                }
            }
        }
        survey
    }

    fn add_file(&mut self, path: PathBuf) {
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let is_media = || {
            let kind = mime_guess::from_ext(&extension).first_raw().unwrap_or_default();
            ["image/", "audio/", "font/", "video/mp4", "application/pdf"]
                .iter()
                .any(|start| kind.starts_with(start))
        };
        match FileName::parse(&path.to_string_lossy()).map(|name| name.is_talk) {
            Some(true) => {}
            Some(false) => self.articles.push(path),
            None if OTHER_FORMATS.contains(&&*extension) => self.other_documents.push(path),
            None => self.code_files += usize::from(!extension.is_empty() && !is_media()),
        }
    }
}

fn is_foreign(entry: &DirEntry, ignore_files: &[Rc<Gitignore>]) -> bool {
    let is_folder = entry.file_type().is_dir();
    let mut matches = ignore_files.iter().rev().map(|file| file.matched(entry.path(), is_folder));
    FOREIGN_NAMES.contains(&&*entry.file_name().to_string_lossy().to_lowercase())
        || matches.find(|found| !found.is_none()).is_some_and(|found| found.is_ignore())
}

/// Whether `path` is a README, a licence or the like, which do not make a folder one of documentation.
pub fn is_standard_file(path: &Path) -> bool {
    let name =
        path.file_name().unwrap_or_default().to_string_lossy().to_lowercase().replace('-', "_");
    // Translations have names such as `README.fr.md`.
    STANDARD_FILES.contains(&name.split('.').next().unwrap_or_default())
        || name.starts_with("readme_")
}

/// Whether `path` is among examples, templates or tests, which often have small sites of their own.
pub fn is_sample(path: &Path) -> bool {
    const NAMES: [&str; 12] = [
        "example",
        "sample",
        "demo",
        "template",
        "starter",
        "test",
        "e2e",
        "spec",
        "playground",
        "fixture",
        "theme",
        "examplesite",
    ];
    path.iter().any(|name| {
        let name = name.to_string_lossy().to_lowercase();
        NAMES.contains(&name.trim_matches('_').trim_end_matches('s'))
    })
}

/// A folder's path as messages show it, with its last slash.
pub fn shown_folder(path: &Path) -> String {
    match path.as_os_str().is_empty() {
        true => "./".to_owned(),
        false => path.iter().map(|name| format!("{}/", name.to_string_lossy())).collect(),
    }
}

/// Joins the first few `items` with commas, and counts the rest.
pub fn short_list(items: impl IntoIterator<Item = String>) -> String {
    const SHOWN: usize = 12;
    let mut items = items.into_iter();
    let list = Vec::from_iter(items.by_ref().take(SHOWN)).join(", ");
    match items.count() {
        0 => list,
        more => format!("{list}, and {more} more"),
    }
}
