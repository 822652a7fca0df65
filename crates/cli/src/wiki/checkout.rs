//! [`Checkout`]: the code around a wiki, which its pages and topics may cover.

use std::collections::BTreeSet;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use talkwiki_parser::FileName;
use talkwiki_render::{Codebase, Config, PageFile, PathPattern};

use super::{Loaded, Wiki};
use crate::failure::{Result, refusal};
use crate::git::Repository;

/// The repository that holds the wiki's root, or without one, that root.
pub struct Checkout {
    top: PathBuf,
    /// The path of the pages' folder from the top: empty, or ending in `/`.
    pub prefix: String,
    repository: Option<Repository>,
}

impl Checkout {
    pub fn of(wiki: &Wiki) -> Self {
        let repository = Repository::around(&wiki.root).ok().flatten();
        let top = repository.as_ref().map_or(&wiki.root, |repository| &repository.top).clone();
        let pages =
            [wiki.pages(), wiki.file("pages")].iter().find_map(|pages| path_from(&top, pages));
        let prefix = pages.filter(|path| !path.is_empty()).map_or(String::new(), |path| path + "/");
        Self { top, prefix, repository }
    }

    /// What has become of the files that `files` cover.
    pub fn codebase<'a>(
        &self,
        config: &Config,
        files: impl IntoIterator<Item = &'a PageFile>,
    ) -> Codebase {
        let (mut patterns, mut articles) = (Vec::new(), Vec::new());
        let mut codebase = Codebase { prefix: self.prefix.clone(), ..Codebase::default() };
        let mut checked = BTreeSet::new();
        for file in files {
            let own = file.source_patterns(config, &self.prefix);
            for pattern in own.iter().filter(|pattern| checked.insert(pattern.as_str().to_owned()))
            {
                codebase.missing.extend((!self.has(pattern)).then(|| pattern.as_str().to_owned()));
            }
            if file.document().article().is_some() && !own.is_empty() {
                articles.push(file.path_in_repository(&self.prefix));
                patterns.extend(own.into_iter().filter(|pattern| !pattern.is_outside()));
            }
        }
        // Where a shallow history is cut off, every file looks new.
        let repository = self.repository.as_ref().filter(|found| !found.is_shallow);
        if let Some(repository) = repository.filter(|_| !patterns.is_empty()) {
            let articles = BTreeSet::from_iter(articles.iter().map(String::as_str));
            let all =
                patterns.iter().map(PathPattern::base).chain(articles.iter().copied()).collect();
            // Reading the pages' own history reports a repository that git cannot read.
            codebase.commits = repository.last_commits(&all).unwrap_or_default();
            codebase.edited = repository.edited_files(&articles).unwrap_or_default();
        }
        codebase
    }

    /// Whether `pattern` names anything on disk.
    pub fn has(&self, pattern: &PathPattern) -> bool {
        !pattern.is_outside()
            && (self.top.join(pattern.as_str()).symlink_metadata().is_ok()
                || pattern.is_glob()
                    && self.files_in(pattern.base()).any(|path| pattern.covers(&path)))
    }

    /// The files that the user means by `typed`, sorted, from the top. A folder stands for all the
    /// code in it, and a file need not exist yet. Paths start at `folder`, unless they are only found
    /// from the top.
    pub fn paths(&self, typed: &[String], folder: Option<&Path>) -> Result<Vec<String>> {
        let folder = folder.filter(|folder| folder.starts_with(&self.top)).unwrap_or(&self.top);
        let mut paths = BTreeSet::new();
        for name in typed {
            let [near, from_top] = [folder, &self.top].map(|start| without_dots(&start.join(name)));
            let on_disk = if !near.exists() && from_top.exists() { from_top } else { near };
            let through_links = || path_from(&self.top, &dunce::canonicalize(&on_disk).ok()?);
            let path = path_from(&self.top, &on_disk).or_else(through_links).ok_or_else(|| {
                refusal(
                    format!("`{name}` is outside the repository"),
                    "name a file or folder in it",
                )
            })?;
            let is_folder =
                self.top.join(&path).symlink_metadata().is_ok_and(|found| found.is_dir());
            // The names of private pages must not come out.
            let code = is_folder.then(|| self.files_in(&path).filter(|file| !self.is_page(file)));
            let code = Vec::from_iter(code.into_iter().flatten());
            paths.extend(if code.is_empty() { vec![path] } else { code });
        }
        Ok(paths.into_iter().collect())
    }

    /// Adds the files that differ on disk from where this branch left `revision`. `paths` stay sorted.
    pub fn add_changed_files(&self, paths: &mut Vec<String>, revision: Option<&str>) -> Result {
        let Some(revision) = revision else { return Ok(()) };
        let repository = self.repository.as_ref().ok_or_else(|| {
            refusal("`--base` needs git, and a wiki in a git repository", "name the files instead")
        })?;
        let base = repository.merge_base(revision).map_err(|_| {
            let hint = match repository.is_shallow {
                true => "run `git fetch --unshallow` and fetch the base, or set `fetch-depth: 0` for actions/checkout",
                false => "fetch it, or name one that `git branch --all` lists",
            };
            refusal(format!("there is no revision `{revision}` that this branch came from"), hint)
        })?;
        paths.extend(repository.files_changed_since(&base)?);
        paths.sort_unstable();
        paths.dedup();
        Ok(())
    }

    fn is_page(&self, path: &str) -> bool {
        if self.prefix.is_empty() {
            FileName::parse(path).is_some()
        } else {
            path.starts_with(&self.prefix)
        }
    }

    /// The files under `folder` that git does not ignore.
    fn files_in(&self, folder: &str) -> impl Iterator<Item = String> + use<'_> {
        let mut walker = ignore::WalkBuilder::new(self.top.join(folder));
        walker.hidden(false).ignore(false).git_global(false).require_git(false);
        walker.filter_entry(|entry| entry.file_name() != ".git");
        let files = walker
            .build()
            .flatten()
            .filter(|entry| entry.file_type().is_some_and(|kind| !kind.is_dir()));
        files.filter_map(|entry| path_from(&self.top, entry.path()))
    }
}

impl Loaded {
    /// Also learns which pages are stale and which sources are gone.
    pub fn with_codebase(self, wiki: &Wiki) -> Self {
        Self { codebase: Arc::new(self.read_codebase(wiki)), ..self }
    }

    /// What has become of the files that the wiki covers. If it covers none, git is not asked.
    pub fn read_codebase(&self, wiki: &Wiki) -> Codebase {
        let config = &self.settings.config;
        let files = Vec::from_iter(self.files.parsed().filter(|file| file.may_cover_code(config)));
        if files.is_empty() {
            Codebase::default()
        } else {
            Checkout::of(wiki).codebase(config, files)
        }
    }
}

/// `path` from `top` with forward slashes, if it is inside.
fn path_from(top: &Path, path: &Path) -> Option<String> {
    let names = path.strip_prefix(top).ok()?.iter().map(|name| name.to_string_lossy());
    Some(Vec::from_iter(names).join("/"))
}

/// An absolute `path` without `.` and `..`.
fn without_dots(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for component in path.components() {
        match component {
            Component::ParentDir => drop(plain.pop()),
            _ => plain.push(component),
        }
    }
    plain
}
