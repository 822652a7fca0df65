//! Reads the folders that a theme is made from: the chosen one, the wiki's own `theme/`, their
//! parents, and `data/`.

use std::fs;
use std::path::{Path, PathBuf};

use talkwiki_parser::{Code, Diagnostic};
use talkwiki_render::{Config, Layer};

use super::discover::Listing;
use super::{CONFIG_FILE, SiteOptions, Wiki};
use crate::failure::IoContext;

/// Reads a wiki's theme, and remembers where it looked.
pub(super) struct ThemeReader<'a> {
    wiki: &'a Wiki,
    /// Each folder that was read or looked for, but for `theme/`. They are known even after an error.
    pub folders: Vec<PathBuf>,
    pub warnings: Vec<Diagnostic>,
}

pub(super) struct ThemeFiles {
    /// The layers under `theme/`, from the built-in one up.
    pub layers: Vec<Layer>,
    /// The wiki's own `theme/`.
    pub own: Layer,
    /// The wiki's `data/`. It is left empty unless a template loads data.
    pub data: Layer,
}

impl<'a> ThemeReader<'a> {
    pub fn new(wiki: &'a Wiki) -> Self {
        Self { wiki, folders: Vec::new(), warnings: Vec::new() }
    }

    pub fn read(
        &mut self,
        options: &SiteOptions,
        config: &Config,
    ) -> Result<ThemeFiles, Diagnostic> {
        let root = &self.wiki.root;
        let name = options.theme.as_ref().unwrap_or(&config.theme);
        let mut layers = Vec::from_iter(Layer::built_in(name));
        if layers.is_empty() {
            let folder = self.chosen_folder(options, name)?;
            let chosen = self.layer(&folder, &folder, name.trim_end_matches('/'), |_| true)?;
            layers.extend(Layer::built_in("default"));
            layers.extend(self.ancestors(&chosen, &folder)?);
            layers.push(chosen);
        }
        let own = self.layer(root, &root.join("theme"), "theme", |_| true)?;
        for ancestor in self.ancestors(&own, &root.join("theme"))? {
            if layers.iter().all(|known| known.files != ancestor.files) {
                layers.push(ancestor);
            }
        }
        let parents: Vec<_> =
            layers.iter().chain([&own]).map(Layer::parent).collect::<Result<_, _>>()?;
        if let Some(parent) = parents.into_iter().flatten().last() {
            layers[0] = parent;
        }

        let mut data = Layer::default();
        if layers.iter().chain([&own]).any(Layer::loads_data) {
            let folder = root.join("data");
            data = self.layer(&folder, &folder, "data", Layer::is_data_file)?;
            self.folders.push(folder);
        }
        Ok(ThemeFiles { layers, own, data })
    }

    /// The folder of the theme `name`. The path in a flag is relative to the current folder, and the
    /// one in the config to the wiki's root.
    fn chosen_folder(&mut self, options: &SiteOptions, name: &str) -> Result<PathBuf, Diagnostic> {
        let from_here = options.theme.as_ref().map(PathBuf::from).filter(|folder| folder.is_dir());
        let folder = real_path(from_here.unwrap_or_else(|| self.wiki.root.join(name)));
        self.folders.push(folder.clone());
        if folder.is_dir() {
            return Ok(folder);
        }
        let names: Vec<_> = Layer::built_in_themes().map(|(name, _)| name).collect();
        Err(Diagnostic::new(
            Code::Config,
            if options.theme.is_some() { "" } else { CONFIG_FILE },
            format!("there is no theme or folder `{name}`"),
            format!("the built-in themes are `{}`", names.join("` and `")),
        ))
    }

    /// The folders that `layer`, which is in `folder`, is built on, the most distant first.
    fn ancestors(&mut self, layer: &Layer, folder: &Path) -> Result<Vec<Layer>, Diagnostic> {
        let root = &self.wiki.root;
        let mut descendants = vec![folder.to_owned()];
        let mut ancestors: Vec<Layer> = Vec::new();
        while let Some((typed, mut error)) = ancestors.first().unwrap_or(layer).parent_folder()? {
            let beside = descendants[descendants.len() - 1].join(&typed);
            let from_root =
                Some(root.join(&typed)).filter(|path| !beside.is_dir() && path.is_dir());
            let parent = real_path(from_root.unwrap_or(beside));
            if descendants.iter().chain([root]).any(|inner| inner.starts_with(&parent)) {
                error.message = format!("`{typed}` is or holds a theme that is built on it");
                return Err(error);
            }
            self.folders.push(parent.clone());
            if !parent.is_dir() {
                return Err(error);
            }
            let label =
                parent.strip_prefix(root).unwrap_or(&parent).to_string_lossy().replace('\\', "/");
            ancestors.insert(0, self.layer(&parent, &parent, &label, |_| true)?);
            descendants.push(parent);
        }
        Ok(ancestors)
    }

    /// The files of `folder` whose paths are wanted. No link among them may lead outside `root`.
    fn layer(
        &mut self,
        root: &Path,
        folder: &Path,
        label: &str,
        is_wanted: fn(&str) -> bool,
    ) -> Result<Layer, Diagnostic> {
        let mut listing = Listing::default();
        let is_excluded = |path: &str, is_folder: bool| !is_folder && !is_wanted(path);
        listing.add(root, &real_path(root.join("pages")), folder, label, &is_excluded);
        listing.paths.sort_unstable();
        self.warnings.append(&mut listing.problems);
        let files = listing.paths.iter().map(|path| {
            let name = &path[label.len() + 1..];
            Ok((name.to_owned(), fs::read(folder.join(name)).cannot("read", path)?))
        });
        Ok(Layer { folder: label.to_owned(), files: files.collect::<Result<_, Diagnostic>>()? })
    }
}

/// `path` without links or `..`, if it or its folder exists.
fn real_path(path: PathBuf) -> PathBuf {
    let in_real_folder = || Some(dunce::canonicalize(path.parent()?).ok()?.join(path.file_name()?));
    dunce::canonicalize(&path).ok().or_else(in_real_folder).unwrap_or(path)
}
