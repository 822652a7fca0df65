//! Decides which files of the pages' folder belong to the wiki, and in which dialect they are parsed.
//!
//! A [`Layout`] combines `talkwiki.toml` with the config of the tool that the pages were written for.

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use talkwiki_parser::{
    Capabilities, Diagnostic, Document, FileName, FrontMatter, HeldBack, Include, Time, Tool,
};
use talkwiki_render::{Adopted, Config};

use super::exclusions::{Patterns, from_config};
use super::includes::{self, IncludeReader};
use super::tools::{self, Collection, DetectedTool, Reader, Redirect};
use super::{ASSETS, Wiki, left_out, publish_dates};

/// If the pages' folder is the wiki's root, these files in it are not pages.
const TALKWIKI_FILES: [&str; 6] =
    ["/dist", "/theme", "/static", "/target", "/talkwiki.toml", "/AGENTS.md"];

#[derive(Default)]
pub struct Layout {
    /// The tool that the pages were written for.
    reader: Option<&'static Reader>,
    /// The wiki's language, which helps to guess the encoding of a file that is not UTF-8.
    lang: String,
    excluded: Patterns,
    /// The part of `excluded` that comes from the other tool.
    excluded_by_tool: Patterns,
    /// The part of that which the authors wrote, and which so holds for static files too.
    excluded_by_authors: Patterns,
    /// The pages that are held back unless their front matter has `published: true`.
    unpublished_by_default: Patterns,
    /// Drafts are left out like excluded files, and no page may include them either.
    drafts: Patterns,
    /// The excluded files, less the places where tools keep partials.
    not_importable: Patterns,
    /// The files that the other tool appends to every page.
    appended_files: Vec<String>,
    redirects: Vec<Redirect>,
    collections: Vec<Collection>,
    /// The time of the build, if the dialect has dates of publication.
    now: Option<Time>,
    /// The other tool's redirects that lead to no one page, as lines of `_redirects`.
    pub host_redirects: String,
    left_out: OnceLock<Vec<Diagnostic>>,
    /// The folder that the other tool is run in, if its config was found.
    project_folder: Option<PathBuf>,
    /// The other tool's config files that were read, and its folder of images.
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
        let detected = tools::detect(wiki, config.dialect);
        config.adopted = adopted_settings(wiki, &detected);

        let DetectedTool { reader, project_folder, config: tool_config } = detected;
        let tool_name = reader.map(|reader| reader.name);
        warnings.extend(wiki.choice().map(|choice| choice.note(&wiki.root, tool_name)));
        warnings.extend(tool_config.warnings);
        // Someone who has set `exclude` is taken to have listed what the tool leaves out.
        if config.exclude.is_empty() {
            warnings.extend(tool_config.unread_exclusions);
        }
        let mut excluded = tool_config.excluded.clone();
        excluded.extend(wiki.choice().into_iter().flat_map(|choice| choice.exclusions()));
        if pages == wiki.root {
            excluded.extend(TALKWIKI_FILES.map(str::to_owned));
        }
        // The wiki's own patterns come last, so that they can take a file back.
        excluded.extend(config.exclude.iter().flat_map(|pattern| from_config(pattern)));
        let mut by_authors = tool_config.excluded.clone();
        by_authors
            .retain(|line| reader.is_none_or(|tool| !tool.default_exclusions.contains(&&**line)));
        let has_publish_dates = Capabilities::of(config.adopted.tool).publish_dates
            || !tool_config.collections.is_empty();
        Ok(Self {
            reader,
            now: has_publish_dates.then(publish_dates::build_time).transpose()?,
            lang: config.lang.clone(),
            not_importable: Patterns::new(includes::without_partials(&excluded))?,
            excluded: Patterns::new(excluded)?,
            excluded_by_authors: Patterns::new(by_authors)?,
            excluded_by_tool: Patterns::new(tool_config.excluded)?,
            unpublished_by_default: Patterns::new(tool_config.unpublished_by_default)?,
            drafts: Patterns::new(tool_config.drafts)?,
            appended_files: tool_config.appended_files,
            redirects: tool_config.redirects,
            collections: tool_config.collections,
            host_redirects: host_rules(&tool_config.outside_redirects, config),
            left_out: OnceLock::new(),
            project_folder,
            sources: tool_config.files_read.into_iter().chain(wiki.assets.clone()).collect(),
        })
    }

    pub fn dialect(&self) -> Option<Tool> {
        self.reader?.dialect
    }

    pub fn tool_name(&self) -> Option<&'static str> {
        Some(self.reader?.name)
    }

    pub fn project_folder(&self) -> Option<&Path> {
        self.project_folder.as_deref()
    }

    /// The notes about documents that do not become pages. The disk is searched the first time.
    pub fn left_out(&self, wiki: &Wiki) -> &[Diagnostic] {
        let is_adopted = self.project_folder.is_some() || wiki.pages_name().is_some();
        self.left_out
            .get_or_init(|| if is_adopted { left_out::notes(wiki, self) } else { Vec::new() })
    }

    /// Whether the file at `path`, from the pages' folder, is left out because the other tool does so.
    pub fn tool_excludes(&self, path: &str) -> bool {
        let mut patterns = [&self.excluded_by_tool, &self.drafts].into_iter();
        self.excludes(path) && patterns.any(|patterns| patterns.matches(Path::new(path), false))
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

    /// Whether the static file at `path`, from the pages' folder, is left out by the other tool's config.
    pub fn excludes_static_file(&self, path: &Path) -> bool {
        [&self.excluded_by_authors, &self.drafts]
            .iter()
            .any(|patterns| patterns.matches(path, false))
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
        self.tool_name() == other.tool_name()
            && self.collections == other.collections
            && self.unpublished_by_default.lines == other.unpublished_by_default.lines
            && self.lang == other.lang
            && self.redirects == other.redirects
            && self.appended_files == other.appended_files
            && self.drafts.lines == other.drafts.lines
            && self.not_importable.lines == other.not_importable.lines
    }

    /// [Skims](Document::skim) the page at `path`. Also returns the other files that the result depends on.
    pub fn skim(&self, wiki: &Wiki, path: &str, bytes: &[u8]) -> (Document, Vec<PathBuf>) {
        let adapt_front_matter = |path: &str, fields: &mut _| self.adapt_front_matter(path, fields);
        let reader = RefCell::new(IncludeReader {
            wiki,
            project_folder: self.project_folder.as_deref(),
            drafts: &self.drafts,
            not_importable: &self.not_importable,
            adapt_front_matter: &adapt_front_matter,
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
        let mut document = Document::skim(path, bytes, self.dialect(), &self.lang, &resolver);
        let path = path.strip_prefix("pages/").unwrap_or(path);
        if let Some(now) = self.now.filter(|_| document.front_matter.held_back.is_none()) {
            let note = publish_dates::note(&document, now, self.waits_for_date_of(path));
            document.diagnostics.extend(note);
        }
        self.adapt_front_matter(path, &mut document.front_matter);
        (document, reader.into_inner().dependencies)
    }

    fn waits_for_date_of(&self, path: &str) -> bool {
        self.collections.iter().any(|collection| collection.waits_for_date_of(path))
    }

    /// Applies what the other tool and its config say about the page at `path`, from the pages' folder.
    fn adapt_front_matter(&self, path: &str, fields: &mut FrontMatter) {
        let Some(tool) = self.reader else { return };
        if self.now.is_some_and(|now| {
            publish_dates::holding_field(fields, now, self.waits_for_date_of(path)).is_some()
        }) {
            fields.held_back.get_or_insert(HeldBack::Draft);
        }
        let Some(FileName { stem, is_talk: false }) = FileName::parse(path) else { return };
        if self.unpublished_by_default.matches(Path::new(path), false)
            && fields.extra.get("published").is_none_or(|is_published| is_published != true)
        {
            fields.held_back.get_or_insert(HeldBack::Draft);
        }
        (tool.adapt_front_matter)(path, fields);
        let redirects = self.redirects.iter().filter(|redirect| redirect.leads_to(stem));
        fields.aliases.extend(redirects.map(|redirect| redirect.old_address.clone()));
        let address =
            self.collections.iter().find_map(|collection| collection.address_of(path, fields));
        fields.aliases.extend(address);
    }
}

/// Writes the redirects to other sites, and those of moved folders, as lines of `_redirects`.
fn host_rules(outside_redirects: &[(String, String)], config: &Config) -> String {
    let base = config.base_url.path().trim_end_matches('/');
    let under = |folder: &str| format!("{base}/{folder}").trim_end_matches('/').to_owned();
    let outside = outside_redirects.iter().map(|(from, to)| [format!("{base}{from}"), to.clone()]);
    let folders = config.adopted.moved_folders.iter();
    let folders = folders.map(|(old, new)| [under(old) + "/*", under(new) + "/:splat"]);
    let line = |addresses: [String; 2]| {
        let [from, to] = addresses.map(|address| address.replace(char::is_whitespace, "%20"));
        format!("\n{from} {to} 301")
    };
    outside.chain(folders).map(line).collect()
}

/// What the renderer needs to know about the other tool and its folder of pages.
fn adopted_settings(wiki: &Wiki, detected: &DetectedTool) -> Adopted {
    let pages = wiki.pages();
    let mut adopted = Adopted::default();
    adopted.tool = detected.reader.and_then(|reader| reader.dialect);
    adopted.folder = wiki.pages_name();
    adopted.is_repository =
        adopted.folder.is_some() && (pages == wiki.root || pages.join(".git").exists());
    adopted.copies_only_used_files = adopted.folder.is_some()
        && detected.reader.is_some_and(|reader| reader.copies_only_used_files);
    adopted.shows_only_listed_pages =
        detected.reader.is_some_and(|reader| reader.shows_only_listed_pages);
    adopted.has_directory_urls = detected.config.has_directory_urls;
    if wiki.assets.is_some() {
        let spellings = ["../../assets/", "src/assets/", "~/assets/"];
        adopted.assets = Some((ASSETS.replace("pages/", ""), spellings.map(str::to_owned).into()));
        adopted.copies_only_used_files = true;
    }
    adopted.links_to_labels = detected.config.links_to_labels;
    adopted.moved_folders = detected.config.moved_folders.clone();
    adopted.title = detected.config.title.clone().or_else(|| wiki.choice()?.title.clone());
    adopted.navigation = detected.config.navigation.clone();
    adopted.folders = detected.config.categories.clone();
    adopted.keeps_line_breaks = detected.config.keeps_line_breaks;
    adopted
}
