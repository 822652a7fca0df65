//! Reads and parses the files under `pages/` and `static/`, and keeps them up to date with the
//! disk.
//!
//! A scan lists the files and compares each one's [`Stamp`] with the last. Only a file whose stamp
//! differs is read, and only one whose bytes differ is parsed again.

use std::collections::BTreeMap;
use std::fs::{self, File, Metadata};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use rayon::prelude::*;
use talkwiki_parser::{Code, Diagnostic, Document, FileName, MAX_FILE_BYTES, Source};
use talkwiki_render::{HiddenPages, PageFile};

use super::discover::Listing;
use super::layout::Layout;
use super::{ASSETS, Wiki};
use crate::failure::io_problem;

/// Enough of a file to tell whether it opens with front matter.
const OPENING_BYTES: u64 = 512;

/// A file's size and times, which tell one version of it from another without reading it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct Stamp {
    modified: Option<SystemTime>,
    length: u64,
    /// The time of the last change to the inode, which catches a file swapped for one of the same
    /// size and time.
    changed: (i64, i64),
}

impl Stamp {
    pub fn of(path: &Path) -> Option<Self> {
        fs::metadata(path).ok().as_ref().map(Self::from)
    }
}

impl From<&Metadata> for Stamp {
    fn from(metadata: &Metadata) -> Self {
        #[cfg(unix)]
        let changed = {
            use std::os::unix::fs::MetadataExt;
            (metadata.ctime(), metadata.ctime_nsec())
        };
        #[cfg(not(unix))]
        let changed = (0, 0);
        Self { modified: metadata.modified().ok(), length: metadata.len(), changed }
    }
}

#[derive(Clone)]
struct Entry {
    stamp: Stamp,
    /// For a Markdown file under `pages/`, or any file whose front matter holds it back: the hash of
    /// its bytes, and what they parse to.
    page: Option<(u64, Arc<PageFile>)>,
    /// The other files that its text depends on.
    dependencies: Vec<(PathBuf, Option<Stamp>)>,
}

impl Entry {
    fn has_stale_dependencies(&self) -> bool {
        self.dependencies.iter().any(|(path, stamp)| Stamp::of(path) != *stamp)
    }
}

#[derive(Clone)]
pub struct Files {
    wiki: Wiki,
    layout: Arc<Layout>,
    entries: BTreeMap<String, Entry>,
    problems: Vec<Diagnostic>,
    link_targets: Vec<PathBuf>,
    links_to_pages: Vec<(String, String)>,
    /// Whether each text is left unparsed until it is needed, with its problems unreported.
    pub(super) only_skims: bool,
}

impl Files {
    pub fn new(wiki: Wiki, layout: Arc<Layout>) -> Self {
        Self {
            wiki,
            layout,
            entries: BTreeMap::new(),
            problems: Vec::new(),
            link_targets: Vec::new(),
            links_to_pages: Vec::new(),
            only_skims: false,
        }
    }

    /// Switches to another `layout`, and reads again what that affects. Returns the paths that
    /// changed.
    pub fn set_layout(&mut self, layout: &Arc<Layout>) -> Vec<String> {
        let old = std::mem::replace(&mut self.layout, Arc::clone(layout));
        let parses_alike = old.parses_like(layout);
        if !parses_alike {
            self.entries.clear();
        }
        if parses_alike && old.patterns() == layout.patterns() { Vec::new() } else { self.scan() }
    }

    pub fn parse(&self, path: &str, bytes: &[u8]) -> Document {
        self.layout.skim(&self.wiki, path, bytes).0.checked()
    }

    /// Looks at every file, and reads those that differ. Returns the paths that changed.
    pub fn scan(&mut self) -> Vec<String> {
        self.scan_only(|_| true)
    }

    /// Like [`Self::scan`], as if the wiki had only the files whose paths are `wanted`.
    pub(super) fn scan_only(&mut self, wanted: impl Fn(&str) -> bool + Sync) -> Vec<String> {
        let (mut listing, wiki) = (Listing::default(), &self.wiki);
        let statics_in_pages = wiki.statics.strip_prefix(&wiki.pages).ok();
        for folder in ["pages", "static"].into_iter().chain(wiki.assets.as_ref().map(|_| ASSETS)) {
            let excludes = |path: &str, is_folder: bool| match folder {
                "pages" if is_folder => self.layout.excludes_folder(path),
                "pages" => self.layout.excludes(path),
                ASSETS => !is_folder && FileName::parse(path).is_some(),
                _ => statics_in_pages.is_some_and(|statics| {
                    !is_folder && self.layout.excludes_static_file(&statics.join(path))
                }),
            };
            listing.add(&wiki.root, &wiki.pages(), &wiki.file(folder), folder, &excludes);
        }
        (self.problems, self.link_targets) = (listing.problems, listing.link_targets);
        self.links_to_pages = listing.links_to_pages;
        listing.paths = listing.paths.into_par_iter().filter(|path| wanted(path)).collect();
        listing.paths.sort_unstable();
        let gone =
            self.entries.extract_if(.., |path, _| listing.paths.binary_search(path).is_err());
        let mut changed: Vec<_> = gone.map(|(path, _)| path).collect();
        let is_stale = |path: &String| {
            self.entries.get(path).is_none_or(|old| {
                Some(old.stamp) != Stamp::of(&self.wiki.file(path)) || old.has_stale_dependencies()
            })
        };
        let stale: Vec<_> = listing.paths.into_par_iter().filter(is_stale).collect();
        changed.extend(self.read(stale));
        let dependencies = self.entries.values().flat_map(|entry| &entry.dependencies);
        self.link_targets.extend(dependencies.map(|(path, _)| path.clone()));
        changed
    }

    /// Reads these files again, whatever their stamps say. Returns those that changed.
    pub fn read(&mut self, paths: Vec<String>) -> Vec<String> {
        let fresh: Vec<_> =
            paths.into_par_iter().map(|path| (self.read_entry(&path), path)).collect();
        let (mut changed, mut found) = (Vec::new(), Vec::new());
        for (entry, path) in fresh {
            let version =
                |entry: &Entry| entry.page.as_ref().map(|(hash, _)| *hash).ok_or(entry.stamp);
            let old = self.entries.get(&path);
            if old.map(version) != entry.as_ref().map(version)
                || old.is_some_and(Entry::has_stale_dependencies)
            {
                changed.push(path.clone());
            }
            let dependencies =
                entry.iter().flat_map(|entry| &entry.dependencies).map(|(path, _)| path);
            self.link_targets
                .extend(Vec::from_iter(dependencies.filter(|_| old.is_some()).cloned()));
            match entry {
                Some(entry) => found.push((path, entry)),
                None => drop(self.entries.remove(&path)),
            }
        }
        self.entries.append(&mut BTreeMap::from_iter(found));
        changed
    }

    pub fn wiki(&self) -> &Wiki {
        &self.wiki
    }

    pub fn contains(&self, path: &str) -> bool {
        self.entries.contains_key(path)
    }

    /// The files to index as pages, and the paths of the others. Unless the site is `private`, a file
    /// that must not be copied is among the pages, where it is held back like any of them.
    pub fn split(&self, private: bool) -> (Vec<Arc<PageFile>>, Vec<String>) {
        let (mut pages, mut others) = (Vec::new(), Vec::new());
        for (path, entry) in &self.entries {
            match entry.page.as_ref().filter(|_| !private || is_page(path)) {
                Some((_, page)) => pages.push(Arc::clone(page)),
                None => others.push(path.clone()),
            }
        }
        if !private {
            self.remove_linked_to_held_back(&mut pages, &mut others);
        }
        (pages, others)
    }

    /// `a.talk/` is held back with `a.md` by its name, which a symbolic link would replace.
    fn remove_linked_to_held_back(&self, pages: &mut Vec<Arc<PageFile>>, others: &mut Vec<String>) {
        if self.links_to_pages.is_empty() {
            return;
        }
        let hidden = HiddenPages::held_back_among(pages);
        let is_hidden = |path: &str| {
            self.links_to_pages.iter().any(|(link, target)| {
                let rest =
                    path.strip_prefix(link).filter(|rest| rest.is_empty() || rest.starts_with('/'));
                rest.is_some_and(|rest| hidden.owns(&[target, rest].concat()))
            })
        };
        pages.retain(|page| !is_hidden(page.path()));
        others.retain(|path| !is_hidden(path));
    }

    pub fn pages(&self) -> Vec<Arc<PageFile>> {
        self.split(true).0
    }

    /// Every file that was parsed, published or not.
    pub fn parsed(&self) -> impl Iterator<Item = &PageFile> {
        self.entries.values().filter_map(|entry| Some(&*entry.page.as_ref()?.1))
    }

    pub fn problems(&self) -> &[Diagnostic] {
        &self.problems
    }

    /// The files that links and includes lead to.
    pub fn link_targets(&self) -> &[PathBuf] {
        &self.link_targets
    }

    /// Reads the file at `path`. Returns `None` if it is gone.
    fn read_entry(&self, path: &str) -> Option<Entry> {
        let on_disk = self.wiki.file(path);
        if !is_page(path) {
            return Some(Entry {
                stamp: Stamp::of(&on_disk)?,
                page: parse_if_held_back(&on_disk, path),
                dependencies: Vec::new(),
            });
        }
        let (stamp, bytes) = match read_page(&on_disk) {
            Ok(read) => read,
            Err(error) if error.kind() == io::ErrorKind::NotFound => return None,
            Err(error) => {
                let page = PageFile::new(Document::unreadable(io_problem("read", path, &error)));
                return Some(Entry {
                    stamp: Stamp::of(&on_disk).unwrap_or_default(),
                    page: Some((0, page.into())),
                    dependencies: Vec::new(),
                });
            }
        };
        let hash = xxhash_rust::xxh3::xxh3_64(&bytes);
        let known = self.entries.get(path).filter(|old| {
            old.page.as_ref().is_some_and(|(old, _)| *old == hash) && !old.has_stale_dependencies()
        });
        if let Some(known) = known {
            return Some(Entry { stamp, ..known.clone() });
        }
        let (document, dependencies) = self.layout.skim(&self.wiki, path, &bytes);
        let document = if self.only_skims { document } else { document.checked() };
        let dependencies =
            dependencies.into_iter().map(|path| (path.clone(), Stamp::of(&path))).collect();
        Some(Entry { stamp, page: Some((hash, PageFile::new(document).into())), dependencies })
    }
}

fn is_page(path: &str) -> bool {
    path.starts_with("pages/") && FileName::parse(path).is_some()
}

/// Parses a file that is not a page as if it were one, if it has front matter that holds it back.
fn parse_if_held_back(on_disk: &Path, path: &str) -> Option<(u64, Arc<PageFile>)> {
    // In YAML and in patches, `---` opens data and not front matter.
    let extension = path.rsplit('.').next()?.to_ascii_lowercase();
    if matches!(&*extension, "yml" | "yaml" | "diff" | "patch") {
        return None;
    }
    let mut opening = Vec::new();
    File::open(on_disk).ok()?.take(OPENING_BYTES).read_to_end(&mut opening).ok()?;
    let opening = Source::decode(path, &opening, &mut Vec::new());
    let is_json = extension.contains("json")
        || matches!(&*extension, "ipynb" | "map" | "canvas" | "excalidraw");
    if is_json
        || !["---", "+++", "<!--", "%%", "#+", "{"]
            .iter()
            .any(|mark| opening.text().trim_start().starts_with(mark))
    {
        return None;
    }
    let (_, bytes) = read_page(on_disk).ok()?;
    let bytes = &bytes[..bytes.len().min(MAX_FILE_BYTES)];
    let mut document = Document::parse(path, bytes);
    document.front_matter.held_back?;
    document
        .diagnostics
        .retain(|problem| matches!(problem.code, Code::HeldBack | Code::UnclearAccess));
    Some((xxhash_rust::xxh3::xxh3_64(bytes), PageFile::new(document).into()))
}

/// Reads a page, but no more than one byte past the limit on size, which is enough for the parser
/// to refuse it.
pub fn read_page(path: &Path) -> io::Result<(Stamp, Vec<u8>)> {
    let file = File::open(path)?;
    let stamp = Stamp::from(&file.metadata()?);
    let max_bytes = MAX_FILE_BYTES as u64 + 1;
    let mut bytes = Vec::with_capacity(stamp.length.min(max_bytes) as usize + 1);
    file.take(max_bytes).read_to_end(&mut bytes)?;
    Ok((stamp, bytes))
}
