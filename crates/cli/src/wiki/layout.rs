//! Decides which files of the pages' folder belong to the wiki, and in which dialect they are parsed.
//!
//! A [`Layout`] combines `talkwiki.toml` with the config of the tool that the pages were written for.

use std::cell::RefCell;
use std::path::{Path, PathBuf};

use talkwiki_parser::{Capabilities, Diagnostic, Document, FileName, HeldBack, Include, Tool};
use talkwiki_render::{Adopted, Config};

use super::Wiki;
use super::exclusions::{Patterns, from_config};
use super::includes::{self, IncludeReader};
use super::tools::{self, DetectedTool, Redirect};

/// If the pages' folder is the wiki's root, these files in it are not pages.
const TALKWIKI_FILES: [&str; 6] =
    ["/dist", "/theme", "/static", "/target", "/talkwiki.toml", "/AGENTS.md"];

#[derive(Default)]
pub struct Layout {
    tool: Option<Tool>,
    /// The wiki's language, which helps to guess the encoding of a file that is not UTF-8.
    lang: String,
    excluded: Patterns,
    /// Drafts are left out like excluded files, and no page may include them either.
    drafts: Patterns,
    /// The excluded files, less the places where tools keep partials.
    not_importable: Patterns,
    /// The files that the other tool appends to every page.
    appended_files: Vec<String>,
    redirects: Vec<Redirect>,
    /// The folder that the other tool is run in, if its config was found.
    project_folder: Option<PathBuf>,
    /// The other tool's config files that were read.
    pub sources: Vec<PathBuf>,
}

impl Layout {
    /// Reads the other tool's config, if there is one, and fills `config.adopted` from it.
    pub fn read(
        wiki: &Wiki,
        config: &mut Config,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Self, Diagnostic> {
        let pages = wiki.pages();
        let detected =
            tools::detect(&wiki.root, &pages, config.dialect, wiki.pages_name().is_some());
        config.adopted = adopted_settings(wiki, &detected);

        let DetectedTool { tool, project_folder, config: tool_config } = detected;
        warnings.extend(tool_config.warnings);
        // Someone who has set `exclude` is taken to have listed what the tool leaves out.
        if config.exclude.is_empty() {
            warnings.extend(tool_config.unsupported_exclusion);
        }
        let mut excluded = tool_config.excluded;
        if pages == wiki.root {
            excluded.extend(TALKWIKI_FILES.map(str::to_owned));
        }
        // The wiki's own patterns come last, so that they can take a file back.
        excluded.extend(config.exclude.iter().flat_map(|pattern| from_config(pattern)));
        Ok(Self {
            tool,
            lang: config.lang.clone(),
            not_importable: Patterns::new(includes::without_partials(&excluded))?,
            excluded: Patterns::new(excluded)?,
            drafts: Patterns::new(tool_config.drafts)?,
            appended_files: tool_config.appended_files,
            redirects: tool_config.redirects,
            project_folder,
            sources: tool_config.files_read,
        })
    }

    /// Whether the file at `path`, from the pages' folder, is left out. A talk page is left out with
    /// its article.
    pub fn excludes(&self, path: &str) -> bool {
        let is_excluded = |path: &str| self.matches_a_pattern(path, false);
        let talk_page = FileName::parse(path).filter(|name| name.is_talk);
        is_excluded(path) || talk_page.is_some_and(|name| is_excluded(&format!("{}.md", name.stem)))
    }

    /// Whether the folder at `path`, from the pages' folder, is left out with all that is in it.
    pub fn excludes_folder(&self, path: &str) -> bool {
        self.matches_a_pattern(path, true)
    }

    fn matches_a_pattern(&self, path: &str, is_folder: bool) -> bool {
        [&self.excluded, &self.drafts]
            .iter()
            .any(|patterns| patterns.matches(Path::new(path), is_folder))
    }

    /// The patterns of excluded files and of drafts, by which two layouts can be compared.
    pub fn patterns(&self) -> [&[String]; 2] {
        [&self.excluded.lines, &self.drafts.lines]
    }

    /// Whether the same bytes parse to the same page under both layouts.
    pub fn parses_like(&self, other: &Self) -> bool {
        self.tool == other.tool
            && self.lang == other.lang
            && self.redirects == other.redirects
            && self.appended_files == other.appended_files
            && self.drafts.lines == other.drafts.lines
            && self.not_importable.lines == other.not_importable.lines
    }

    /// Parses the page at `path`. Also returns the other files that the result depends on.
    pub fn parse(&self, wiki: &Wiki, path: &str, bytes: &[u8]) -> (Document, Vec<PathBuf>) {
        let reader = RefCell::new(IncludeReader {
            wiki,
            project_folder: self.project_folder.as_deref(),
            drafts: &self.drafts,
            not_importable: &self.not_importable,
            dependencies: Vec::new(),
        });
        let resolver = |include: Include<'_>| match include {
            Include::File { from, target } => reader.borrow_mut().read(from, target),
            Include::Import { from, target } => reader.borrow_mut().import(from, target),
            Include::AppendedFiles => {
                let files = self
                    .appended_files
                    .iter()
                    .filter_map(|target| reader.borrow_mut().read(path, target).ok());
                Ok((String::new(), files.map(|(_, text)| text + "\n").collect()))
            }
        };
        let mut document =
            Document::parse_with_resolver(path, bytes, self.tool, &self.lang, &resolver);

        let front_matter = &mut document.front_matter;
        if Capabilities::of(self.tool).publish_dates
            && tools::is_outside_publish_dates(front_matter)
        {
            front_matter.held_back.get_or_insert(HeldBack::Draft);
        }
        let redirects = self.redirects.iter().filter(|redirect| redirect.page == path);
        front_matter.aliases.extend(redirects.map(|redirect| redirect.old_address.clone()));
        (document, reader.into_inner().dependencies)
    }
}

/// What the renderer needs to know about the other tool and its folder of pages.
fn adopted_settings(wiki: &Wiki, detected: &DetectedTool) -> Adopted {
    let pages = wiki.pages();
    let mut adopted = Adopted::default();
    adopted.tool = detected.tool;
    adopted.folder = wiki.pages_name();
    adopted.is_repository =
        adopted.folder.is_some() && (pages == wiki.root || pages.join(".git").exists());
    adopted.title = detected.config.title.clone();
    adopted.navigation = detected.config.navigation.clone();
    adopted.folders = detected.config.categories.clone();
    adopted.keeps_line_breaks = detected.config.keeps_line_breaks;
    adopted
}
