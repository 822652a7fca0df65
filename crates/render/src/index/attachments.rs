//! The files that are copied to the site: attachments under `pages/`, and everything under
//! `static/`.
//!
//! 1. [`Attachments::new`] lists them, and renames those that a browser would run.
//! 2. [`Attachments::to_hold_back`] finds those that belong to unpublished pages.
//! 3. [`Attachments::assign_unique_paths`] makes their paths safe for disks that ignore letter
//!    case.

use foldhash::{HashMap, HashSet};
use serde_json::Value;
use talkwiki_parser::{Code, Diagnostic, disk_key, slug};
use unicode_normalization::UnicodeNormalization;

use super::Page;
use super::hidden::HiddenPages;
use super::publish::Pair;
use super::unique_paths::UniquePaths;
use crate::PageFile;
use crate::file::Place;
use crate::urls::{decode, split_path};

/// A position in [`Attachments::files`].
pub(crate) type FileId = usize;

/// Top-level names that a host reads as configuration or runs as code.
const HOST_NAMES: [&str; 7] =
    ["_headers", "_redirects", "_worker.js", "_routes.json", "functions", "cname", "_talkwiki"];
/// The media subtypes that a browser would run, or open as a document that can run script.
const ACTIVE_TYPES: [&str; 14] = [
    "html",
    "xhtml+xml",
    "xml",
    "xslt+xml",
    "rss+xml",
    "atom+xml",
    "rdf+xml",
    "mathml+xml",
    "mathml",
    "javascript",
    "x-javascript",
    "ecmascript",
    "jscript",
    "wasm",
];
/// Extensions that hosts may serve with one of [`ACTIVE_TYPES`], since they have tables of their
/// own.
const ACTIVE_EXTENSIONS: [&str; 10] =
    ["shtml", "xht", "mhtml", "mht", "jsm", "cjs", "ecma", "es", "rng", "mml"];

/// Extensions of Markdown that talkwiki does not render. Such a file is published only if a page
/// links to it.
const OTHER_MARKDOWN: [&str; 6] = ["mdown", "mdwn", "mkd", "mkdn", "qmd", "rmd"];

#[derive(Clone)]
pub(crate) struct Attachment {
    /// The path from the wiki's root.
    pub source: String,
    /// The path in the built site.
    pub output: String,
    /// The path under `pages/` or `static/`, as a slug.
    pub key: String,
    pub is_static: bool,
    pub is_held_back: bool,
}

#[derive(Clone, Default)]
pub(crate) struct Attachments {
    pub files: Vec<Attachment>,
    /// The old and new output path of each file that had to be renamed.
    pub moved: Vec<(String, String)>,
    outputs: HashSet<String>,
    by_path: HashMap<String, FileId>,
    by_name: HashMap<String, Vec<FileId>>,
}

impl Attachments {
    pub(super) fn new(sources: Vec<String>, problems: &mut Vec<Diagnostic>) -> Self {
        let mut all = Self::default();
        for source in sources {
            let Some((root, path)) = source.split_once('/') else { continue };
            let is_static = root == "static";
            let key = slug(path);
            if is_static && matches!(path, "_headers" | "_redirects") {
                continue;
            }
            let top = key.split('/').next().unwrap_or_default();
            if !is_static && HOST_NAMES.contains(&top) {
                let message =
                    format!("a host would take `{top}` for its own, so this was left out");
                let hint = "rename it, or move it to `static/` if it is meant for the host";
                problems.push(Diagnostic::new(Code::SkippedFile, &source, message, hint));
                continue;
            }
            let id = all.files.len();
            all.by_path.insert(path.to_owned(), id);
            all.by_path.entry(key.clone()).or_insert(id);
            all.by_name.entry(split_path(&key).1.to_owned()).or_default().push(id);
            let output = if is_static { path.to_owned() } else { inert_name(path) };
            all.files.push(Attachment { source, output, key, is_static, is_held_back: false });
        }
        all
    }

    /// The file at `path`, in that spelling or any other.
    pub(crate) fn at(&self, path: &str) -> Option<FileId> {
        if self.files.is_empty() {
            return None;
        }
        self.by_path.get(path).or_else(|| self.by_path.get(&slug(path))).copied()
    }

    pub(crate) fn is_copied_to(&self, path: &str) -> bool {
        self.outputs.contains(path)
    }

    pub(super) fn named(&self, name: &str) -> impl Iterator<Item = (FileId, &Attachment)> {
        self.by_name.get(name).into_iter().flatten().map(|&id| (id, &self.files[id]))
    }

    /// The attachments that seem private and that no published page uses.
    ///
    /// An attachment seems private if an unpublished page mentions it or shares its name, or if the
    /// pages nearest to it are all unpublished. With `only_used`, every attachment does. A file of
    /// a private discussion is held back even if a published page links to it.
    pub(super) fn to_hold_back(
        &self,
        is_used: impl Fn(FileId) -> bool,
        private_names: &HashSet<String>,
        hidden: &HiddenPages,
        pages: &[Page],
        held_back: &[&PageFile],
        only_used: bool,
    ) -> Vec<FileId> {
        if self.files.is_empty() {
            return Vec::new();
        }
        let mut has_public_page: HashMap<&str, bool> = HashMap::default();
        let public = pages.iter().map(|page| (&*page.main, true));
        for (file, is_public) in held_back.iter().map(|file| (*file, false)).chain(public) {
            has_public_page.insert(split_path(&file.key).0, is_public);
        }
        let is_private = |&id: &FileId| {
            let file = &self.files[id];
            let (folder, name) = split_path(&file.key);
            let mut folders = std::iter::successors(Some(folder), |folder| {
                (!folder.is_empty()).then(|| split_path(folder).0)
            });
            let is_unread_page =
                name.rsplit_once('.').is_some_and(|(_, end)| OTHER_MARKDOWN.contains(&end));
            let is_among_private = folders.find_map(|f| has_public_page.get(f)) == Some(&false);
            let seems_private = only_used
                || is_among_private
                || is_unread_page
                || split_path(folder).1 == talkwiki_parser::transcript::IMAGE_FOLDER
                || private_names.contains(name)
                || hidden.is_named_after_one(&file.key);
            !file.is_static && (seems_private && !is_used(id) || hidden.is_discussion(&file.key))
        };
        (0..self.files.len()).filter(is_private).collect()
    }

    /// Gives each published file a path that differs from the others and from `generated`, even on
    /// a disk that ignores letter case.
    pub(super) fn assign_unique_paths(&mut self, generated: impl Iterator<Item = String>) {
        let published = self.files.iter_mut().filter(|file| !file.is_held_back);
        let (plain, capitalised): (Vec<_>, Vec<_>) =
            published.partition(|file| file.output == disk_key(&file.output));
        self.outputs.extend(plain.iter().map(|file| file.output.clone()));
        if capitalised.is_empty() {
            return;
        }
        let mut unique_paths = UniquePaths::default();
        for path in generated.chain(plain.iter().map(|file| file.output.clone())) {
            unique_paths.claim(&path);
        }
        for file in capitalised {
            let output = unique_paths.claim(&file.output);
            if output != file.output {
                self.moved.push((std::mem::replace(&mut file.output, output), file.output.clone()));
            }
            self.outputs.insert(file.output.clone());
        }
    }
}

/// The file names that unpublished pages and `%% comments %%` mention.
pub(super) fn names_in_private_use(pairs: &[Pair], held_back: &[&PageFile]) -> HashSet<String> {
    let mut mentions: Vec<&str> = Vec::new();
    for file in pairs.iter().map(|pair| &*pair.main).chain(held_back.iter().copied()) {
        let links = file.document().comments.iter().flat_map(|cut| &cut.outline().links);
        mentions.extend(links.map(|link| link.target.as_str()));
    }
    for file in held_back {
        // A transcript's own images are held back by their folder, so its messages need no reading.
        let (text, links): (_, Vec<_>) = if file.front_matter().is_transcript {
            let prose = file.prose(Place::Main);
            (prose.markdown(), prose.outline().links.iter().collect())
        } else {
            (
                file.document().source.text(),
                file.links().iter().map(|link| file.link(link)).collect(),
            )
        };
        for link in links {
            mentions.push(&link.target);
            mentions.extend(link.label.as_deref());
        }
        let mut values: Vec<&Value> = file.front_matter().extra.values().collect();
        while let Some(value) = values.pop() {
            mentions.extend(value.as_str());
            values.extend(value.as_array().into_iter().flatten());
            values.extend(value.as_object().into_iter().flat_map(|map| map.values()));
        }
        // What the parser saw as prose or code may still name a file.
        let is_gap = |c: char| c.is_whitespace() || "\"'`()[]<>=,".contains(c);
        mentions.extend(text.split(is_gap).filter(|word| word.contains('.')));
    }
    let name = |mention: &str| {
        let path = mention.trim_matches(['!', '[', ']', '.']).split(['#', '?', '|']).next()?;
        Some(slug(decode(path).rsplit(['/', '\\']).next()?))
    };
    mentions.into_iter().filter_map(name).collect()
}

/// The output name under which an attachment cannot run script.
fn inert_name(path: &str) -> String {
    let path: String = path.nfc().collect();
    let Some((stem, extension)) = path.rsplit_once('.') else { return path };
    match extension.to_ascii_lowercase().as_str() {
        extension if is_active(extension) => format!("{path}.txt"),
        // The rule in `_headers` that sandboxes SVG files matches only a lower-case extension.
        extension @ ("svg" | "svgz") => format!("{stem}.{extension}"),
        _ => path,
    }
}

fn is_active(extension: &str) -> bool {
    let mut subtypes =
        mime_guess::from_ext(extension).iter_raw().filter_map(|name| name.split('/').nth(1));
    ACTIVE_EXTENSIONS.contains(&extension)
        || subtypes.any(|subtype| ACTIVE_TYPES.contains(&subtype))
}
