//! Finds the project that a folder of pages belongs to, and gathers all of its settings.

use std::path::{Path, PathBuf};

use talkwiki_parser::Tool;
use walkdir::WalkDir;

use super::{ConfigPath, Folders, READERS, Reader, ToolConfig, docusaurus};
use crate::wiki::Wiki;
use crate::wiki::discover::is_ignored;
use crate::wiki::exclusions::{pattern_for_path, rebase};

/// A site as another tool sees it.
pub struct Project {
    pub reader: &'static Reader,
    /// The folder that the tool is run in.
    pub folder: PathBuf,
    /// The real path of the folder that has the pages.
    pub pages: PathBuf,
    /// Whether the pages would be all of `folder`, had the config not named a part of it.
    narrows_folder: bool,
    pub(super) config: ToolConfig,
}

/// Whether a folder that holds a file or folder called `name` may be one that a tool is run in.
pub fn is_config_name(name: &str) -> bool {
    let mut paths = READERS.iter().flat_map(|reader| reader.config_files);
    paths.any(|(path, _)| path.split('/').next() == Some(name))
}

impl Project {
    /// The projects that have their config in `folder` of the wiki at `root`, and a folder of pages.
    pub fn all_in(root: &Path, folder: &Path) -> impl Iterator<Item = Self> {
        READERS.into_iter().flat_map(move |reader| {
            let config_files = reader.config_files.iter();
            config_files
                .filter_map(move |config_file| Self::read(reader, root, folder, config_file))
        })
    }

    fn read(
        reader: &'static Reader,
        root: &Path,
        folder: &Path,
        &(config_name, default_pages): &(&str, &str),
    ) -> Option<Self> {
        let path = Some(folder.join(config_name)).filter(|path| path.exists())?;
        let mut config = (reader.read_config)(&ConfigPath { path: &path, root })?;
        config.title.take_if(|title| title.trim().is_empty());
        config.files_read.extend(path.is_file().then_some(path));
        let candidates = config.page_folders.iter().map(PathBuf::as_path);
        let pages = candidates
            .chain([Path::new(default_pages)])
            .filter_map(|name| dunce::canonicalize(folder.join(name)).ok())
            .find(|pages| pages.is_dir())?;
        let narrows_folder = default_pages == "." && pages != folder && pages.starts_with(folder);
        Some(Self { reader, folder: folder.to_owned(), pages, narrows_folder, config })
    }

    /// The nearest project, from `pages` up to the wiki's root, that has those pages.
    fn enclosing(wiki: &Wiki, pages: &Path, dialect: Option<Tool>) -> Option<Self> {
        let root = wiki.root.as_path();
        let ancestors =
            pages.ancestors().take_while(|folder| folder.starts_with(root) || *folder == pages);
        let ancestors = ancestors.chain([root]).map(Path::to_owned);
        // A config in `website/` may name `../docs`. Only a wiki that expects a tool looks for one there.
        let neighbours = ancestors
            .clone()
            .filter(|_| wiki.pages_name().is_some() && (wiki.choice.is_some() || dialect.is_some()))
            .flat_map(|folder| subfolders(&folder));
        let mut projects = ancestors
            .chain(neighbours)
            .flat_map(|folder| Vec::from_iter(Self::all_in(root, &folder)));
        projects.find(|project| {
            let may_cover_subfolders =
                project.pages != root || project.reader.covers_subfolders_of_root;
            let has_pages = project.pages == pages
                || may_cover_subfolders && pages.starts_with(&project.pages)
                || project.narrows_folder && project.folder == pages;
            has_pages && (dialect.is_none() || dialect == project.reader.dialect)
        })
    }

    /// Keeps addresses that start with the name of the pages' folder working. A wiki had them as long
    /// as talkwiki did not follow the setting that names that folder.
    fn redirect_from_whole_folder(&mut self) {
        let name = self.pages.strip_prefix(&self.folder).ok().and_then(Path::to_str);
        self.config.moved_folders.extend(name.map(|name| (name.replace('\\', "/"), String::new())));
    }
}

/// The visible folders in `folder`, by name.
fn subfolders(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let entries = WalkDir::new(folder).min_depth(1).max_depth(1).sort_by_file_name();
    let visible = entries.into_iter().flatten().filter(|entry| {
        entry.file_type().is_dir() && !is_ignored(&entry.file_name().to_string_lossy())
    });
    visible.map(walkdir::DirEntry::into_path)
}

/// The tool that a wiki's pages were written for, if there is one, and its settings.
#[derive(Default)]
pub struct DetectedTool {
    pub reader: Option<&'static Reader>,
    /// The folder that the tool is run in, if its config was found.
    pub project_folder: Option<PathBuf>,
    pub config: ToolConfig,
}

/// Reads all the settings of the tool that the pages were written for. `dialect` is the tool that
/// `talkwiki.toml` names.
pub fn detect(wiki: &Wiki, dialect: Option<Tool>) -> DetectedTool {
    let (root, pages) = (wiki.root.as_path(), wiki.pages());
    let mut detected = DetectedTool::default();
    if let Some(mut project) = Project::enclosing(wiki, &pages, dialect) {
        if project.pages != pages {
            rebase_patterns(&mut project.config, &project.pages, &pages);
        } else if project.narrows_folder && wiki.choice.is_some() {
            project.redirect_from_whole_folder();
        }
        detected.reader = Some(project.reader);
        detected.project_folder = Some(project.folder);
        detected.config = project.config;
    } else if dialect.is_some() {
        detected.reader = READERS.into_iter().find(|reader| reader.dialect == dialect);
    }
    let config = &mut detected.config;
    if let Some(reader) = detected.reader {
        // The defaults come first, so that the config can take them back.
        config
            .excluded
            .splice(..0, reader.default_exclusions.iter().map(|&pattern| pattern.into()));
        let folders = Folders { root, project: detected.project_folder.as_deref(), pages: &pages };
        (reader.read_other_files)(&folders, config);
        exclude_matching_files(&folders, config);
    }
    if wiki.pages_name().is_some()
        || detected.reader.is_some_and(|reader| reader.has_category_files)
    {
        docusaurus::read_category_files(&pages, config);
    }
    // A host redirects even where a file exists.
    config.moved_folders.retain(|(old, _)| !pages.join(old).exists());
    // Readers name a file by its whole path, and users know it from the wiki's root.
    for warning in config.warnings.iter_mut().chain(&mut config.unread_exclusions) {
        if let Ok(path) = Path::new(&warning.file).strip_prefix(root) {
            warning.file = path.to_string_lossy().replace('\\', "/");
        }
    }
    detected
}

/// Makes the patterns that start at the tool's folder of pages hold in the wiki's too.
fn rebase_patterns(config: &mut ToolConfig, from: &Path, to: &Path) {
    for patterns in [&mut config.excluded, &mut config.drafts, &mut config.unpublished_by_default] {
        let both = |pattern: &String| [Some(pattern.clone()), rebase(pattern, from, to)];
        *patterns = patterns.iter().flat_map(both).flatten().collect();
    }
}

/// Excludes each file that a regular expression matches, by its path from the pages' folder or its
/// absolute one. In that, the wiki's root stands for `/`, so that the result is the same on any disk.
fn exclude_matching_files(folders: &Folders<'_>, config: &mut ToolConfig) {
    if config.excluded_by_regex.is_empty() {
        return;
    }
    let text = |path: &Path| path.to_string_lossy().replace('\\', "/");
    for file in
        WalkDir::new(folders.pages).follow_links(true).sort_by_file_name().into_iter().flatten()
    {
        let Ok(inside) = file.path().strip_prefix(folders.pages) else { continue };
        let from_root = file.path().strip_prefix(folders.root).unwrap_or(inside);
        let is_match = [text(inside), format!("/{}", text(from_root))].iter().any(|path| {
            config.excluded_by_regex.iter().any(|regex| regex.is_match(path.as_bytes()))
        });
        if is_match && !file.file_type().is_dir() {
            config.excluded.push(pattern_for_path(inside));
        }
    }
}
