//! Lists the files of a folder, leaving out what must never be published.

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use memchr::memmem::Finder;
use talkwiki_parser::{Code, Diagnostic, FileName};
use walkdir::{DirEntry, WalkDir};

use crate::failure::io_problem;

#[derive(Default)]
pub struct Listing {
    /// The path of each file. It starts with the folder's label, and has forward slashes.
    pub paths: Vec<String>,
    /// Where the symbolic links that were followed lead.
    pub link_targets: Vec<PathBuf>,
    /// Each of those links that leads into the pages, and the path that it leads to there.
    pub links_to_pages: Vec<(String, String)>,
    pub problems: Vec<Diagnostic>,
}

/// Whether a file or folder called `name` is hidden, or is a temporary file of an editor or a
/// system.
pub fn is_ignored(name: &str) -> bool {
    const TEMPORARY_SUFFIXES: [&str; 11] = [
        "~",
        ".swp",
        ".swo",
        ".swx",
        ".tmp",
        ".bak",
        ".orig",
        ".rej",
        ".crswap",
        "___jb_tmp___",
        "___jb_old___",
    ];
    let lower = name.to_ascii_lowercase();
    // `plan.md.old` is a copy of a page, and that page may be private.
    let is_copy =
        FileName::parse(name).is_none() && (lower.contains(".md.") || lower.contains(".markdown."));
    name.starts_with('.')
        || name.starts_with("~$")
        || name.starts_with('#') && name.ends_with('#')
        || TEMPORARY_SUFFIXES.iter().any(|suffix| lower.ends_with(suffix))
        || matches!(&*lower, "4913" | "thumbs.db" | "desktop.ini" | "node_modules" | "__macosx")
        || is_copy
}

/// Whether `name` is that of a copy which a sync tool or a file manager made. `a.talk 2.md` would
/// be an article, and public even if `a.md` is private.
pub fn is_stray_copy(name: &str) -> bool {
    static MARKS: LazyLock<[Finder<'_>; 4]> = LazyLock::new(|| {
        [".talk ", ".talk(", "conflicted copy", ".sync-conflict-"].map(Finder::new)
    });
    let name = name.to_lowercase();
    MARKS.iter().any(|mark| mark.find(name.as_bytes()).is_some())
}

impl Listing {
    /// Adds the files of `folder`, with `label` in place of the folder's path. `excludes` is given
    /// each path inside the folder, and whether that is a folder.
    ///
    /// No symbolic link may lead outside `root` and the real folder of the `pages`.
    pub fn add(
        &mut self,
        root: &Path,
        pages: &Path,
        folder: &Path,
        label: &str,
        excludes: &dyn Fn(&str, bool) -> bool,
    ) {
        if folder.symlink_metadata().is_err() {
            return;
        }
        let name_of = |path: &Path| {
            let segments =
                path.strip_prefix(folder).unwrap_or(path).iter().map(|s| s.to_string_lossy());
            segments.fold(label.to_owned(), |name, segment| name + "/" + &segment)
        };
        // The paths of the folders that the walk is in. Joining to one is quicker than `name_of`.
        let mut ancestors: Vec<String> = Vec::new();
        let mut walk = WalkDir::new(folder).follow_links(true).into_iter();
        while let Some(entry) = walk.next() {
            let entry = match entry {
                Ok(entry) => entry,
                Err(error) => {
                    self.problems
                        .extend(walk_problem(&error, name_of(error.path().unwrap_or(folder))));
                    continue;
                }
            };
            let name = entry.file_name().to_string_lossy();
            let is_for_host =
                label == "static" && matches!(&*name, ".well-known" | ".nojekyll" | ".htaccess");
            ancestors.truncate(entry.depth());
            let path = ancestors.last().map_or(label.into(), |own| [own, "/", &name].concat());
            if entry.file_type().is_dir() {
                ancestors.push(path.clone());
            }
            let inside = path.get(label.len() + 1..).unwrap_or_default();
            // GitBook keeps its images in `.gitbook/assets`.
            let is_gitbook_folder = label == "pages" && inside == ".gitbook";
            let is_other_gitbook_file =
                inside.starts_with(".gitbook/") && !inside.starts_with(".gitbook/assets");
            let is_skipped = entry.depth() > 0
                && (is_ignored(&name) && !is_for_host && !is_gitbook_folder
                    || is_other_gitbook_file
                    || excludes(inside, entry.file_type().is_dir()));
            let reason_to_skip = if is_skipped {
                None
            } else {
                self.reason_to_skip(&entry, &path, root, pages, label == "pages")
            };
            if let Some((message, hint)) = reason_to_skip {
                self.problems.push(Diagnostic::new(Code::SkippedFile, &path, message, hint));
            }
            match (is_skipped || reason_to_skip.is_some(), entry.file_type().is_dir()) {
                (true, true) => walk.skip_current_dir(),
                (false, false) if entry.depth() > 0 => self.paths.push(path),
                _ => {}
            }
        }
    }

    /// The message and the hint that say why `entry` must be skipped, if it must.
    fn reason_to_skip(
        &mut self,
        entry: &DirEntry,
        path: &str,
        root: &Path,
        pages: &Path,
        is_in_pages: bool,
    ) -> Option<(&'static str, &'static str)> {
        let name = entry
            .file_name()
            .to_str()
            .filter(|name| !name.contains(|c: char| c.is_control() || c == '\\'));
        let Some(name) = name else {
            return Some(("this name is not plain UTF-8 text, so it was skipped", "rename it"));
        };
        if is_in_pages && is_stray_copy(name) {
            return Some((
                "this looks like a stray copy of another file, so it was skipped",
                "merge it into that file, or rename it",
            ));
        }
        if !entry.file_type().is_dir() && !entry.file_type().is_file() {
            return Some(("this is neither a file nor a folder, so it was skipped", "remove it"));
        }
        if !entry.path_is_symlink() || is_in_pages && entry.depth() == 0 {
            return None;
        }
        self.reason_to_skip_link(entry, path, name, root, pages, is_in_pages)
    }

    /// The message and the hint that say why the symbolic link `entry` must not be followed. If it may
    /// be, its target is recorded.
    fn reason_to_skip_link(
        &mut self,
        entry: &DirEntry,
        path: &str,
        name: &str,
        root: &Path,
        pages: &Path,
        is_in_pages: bool,
    ) -> Option<(&'static str, &'static str)> {
        let hint = "copy the file here instead";
        let target = dunce::canonicalize(entry.path()).unwrap_or_default();
        let Ok(inside) = target.strip_prefix(pages).or(target.strip_prefix(root)) else {
            return Some(("this link leads out of the wiki, so it was skipped", hint));
        };
        if inside.iter().any(|segment| is_ignored(&segment.to_string_lossy()))
            || inside.starts_with("dist")
        {
            return Some((
                "this link leads to a hidden or generated file, so it was skipped",
                hint,
            ));
        }
        let real_parent = entry.path().parent().and_then(|parent| dunce::canonicalize(parent).ok());
        if entry.depth() > 0 && real_parent.is_some_and(|parent| parent.starts_with(&target)) {
            return Some((
                "this link leads to a folder that holds it, so it was skipped",
                "remove it",
            ));
        }
        // Under a name that is not an article's, a page would be published whatever its access
        // says.
        let is_article = |name: &str| FileName::parse(name).is_some_and(|name| !name.is_talk);
        let target_name = target.to_string_lossy();
        let is_page = target.starts_with(pages)
            && (target.is_dir() || FileName::parse(&target_name).is_some());
        let stays_a_page =
            is_in_pages && (target.is_dir() || is_article(name) && is_article(&target_name));
        if is_page && !stays_a_page || pages.starts_with(&target) {
            return Some((
                "this link could publish pages that are held back, so it was skipped",
                hint,
            ));
        }
        if let Ok(in_pages) = target.strip_prefix(pages) {
            self.links_to_pages.push((path.into(), in_pages.to_string_lossy().replace('\\', "/")));
        }
        self.link_targets.push(target);
        None
    }
}

fn walk_problem(error: &walkdir::Error, name: String) -> Option<Diagnostic> {
    if name.split('/').skip(1).any(is_ignored) {
        return None;
    }
    let is_link = error.path().is_some_and(Path::is_symlink);
    let skipped = |message| {
        Some(Diagnostic::new(Code::SkippedFile, &name, message, "remove the link, or mend it"))
    };
    match error.io_error() {
        None => skipped("this link leads to a folder that holds it, so it was skipped"),
        Some(_) if is_link => skipped("this link leads nowhere, so it was skipped"),
        // It was deleted while the folder was being read.
        Some(cause) if cause.kind() == std::io::ErrorKind::NotFound => None,
        Some(cause) => Some(io_problem("read", &name, cause)),
    }
}
