//! Counts and names the documents of an adopted repository that do not become pages.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use talkwiki_parser::{Code, Diagnostic, FileName};
use walkdir::WalkDir;

use super::discover::is_ignored;
use super::layout::Layout;
use super::survey::{Survey, is_sample, is_standard_file, short_list, shown_folder};
use super::{Wiki, read_page};
use crate::terminal::count;

/// Documents that have no folder of their own are named one by one, up to this many.
const MAX_NAMED_FILES: usize = 5;

/// One note for each reason why documents are left out.
pub fn notes(wiki: &Wiki, layout: &Layout) -> Vec<Diagnostic> {
    let Ok(pages) = wiki.pages.strip_prefix(&wiki.root) else { return Vec::new() };
    let survey = Survey::of(&wiki.root);
    let inside = |path: &Path| Some(path.strip_prefix(pages).ok()?.to_str()?.replace('\\', "/"));
    // Whoever names a folder in `talkwiki.toml` knows of the rest of the repository, but may not know
    // what else the other tool published.
    let site = layout.project_folder().and_then(|folder| folder.strip_prefix(&wiki.root).ok());
    let is_near =
        |path: &Path| wiki.choice.is_some() || site.is_some_and(|site| path.starts_with(site));
    let is_outside = |path: &&PathBuf| {
        let folder = path.parent().unwrap_or(path);
        let own_part = site.and_then(|site| folder.strip_prefix(site).ok()).unwrap_or(folder);
        !path.starts_with(pages) && is_near(path) && !is_standard_file(path) && !is_sample(own_part)
    };
    let outside = survey.articles.iter().chain(&survey.other_documents).filter(is_outside);

    let templates = if layout.dialect().is_some() { html_pages(wiki) } else { Vec::new() };
    let unread = survey.other_documents.iter().chain(&templates);
    let unread = unread.filter(|path| inside(path).is_some_and(|path| !layout.excludes(&path)));

    let excluded = survey.articles.iter();
    let excluded =
        excluded.filter(|path| inside(path).is_some_and(|path| layout.tool_excludes(&path)));
    let tool = layout.tool_name().unwrap_or_default();
    let causes = [
        (
            describe(outside, pages),
            format!("documents outside `{}` are left out", shown_folder(pages)),
            "to publish them, move them into that folder, or link to them from it with `ln -s`",
        ),
        (
            describe(unread, pages),
            "documents that are not Markdown do not become pages".to_owned(),
            "convert them, with pandoc for instance",
        ),
        (
            describe(excluded, pages),
            format!("what {tool} does not publish is left out"),
            "to publish a folder, add `\"!folder\"` to `exclude` in `talkwiki.toml`",
        ),
    ];
    let note = |(found, cause, hint): (Option<String>, String, &str)| {
        Some(Diagnostic::new(Code::LeftOut, "", format!("{cause}: {}", found?), hint))
    };
    causes.into_iter().filter_map(note).collect()
}

/// The HTML files among the pages that have front matter, and so are pages to a site generator.
fn html_pages(wiki: &Wiki) -> Vec<PathBuf> {
    let visible = WalkDir::new(&wiki.pages).sort_by_file_name().into_iter().filter_entry(|entry| {
        entry.depth() == 0 || !is_ignored(&entry.file_name().to_string_lossy())
    });
    let is_page = |path: &PathBuf| {
        let has_front_matter =
            |(_, bytes): (_, Vec<u8>)| bytes.starts_with(b"---") || bytes.starts_with(b"+++");
        path.extension().is_some_and(|end| end == "html")
            && read_page(path).is_ok_and(has_front_matter)
    };
    let pages = visible.flatten().map(walkdir::DirEntry::into_path).filter(is_page);
    pages.filter_map(|path| Some(path.strip_prefix(&wiki.root).ok()?.to_owned())).collect()
}

/// Lists `documents` by format and folder, the most first, as in "5 `.rst` files in `docs/api/`". Each
/// is counted in the outermost folder that does not hold the `pages`.
pub fn describe<'a>(documents: impl Iterator<Item = &'a PathBuf>, pages: &Path) -> Option<String> {
    let mut groups: BTreeMap<(&Path, String), Vec<&Path>> = BTreeMap::new();
    for path in documents {
        let parent = path.parent().unwrap_or(path);
        let folder = parent.ancestors().take_while(|folder| !pages.starts_with(folder)).last();
        let noun = match FileName::parse(&path.to_string_lossy()) {
            Some(_) => "page".to_owned(),
            None => format!("`.{}` file", path.extension().unwrap_or_default().display()),
        };
        groups.entry((folder.unwrap_or(parent), noun)).or_default().push(path);
    }
    let mut groups = Vec::from_iter(groups);
    groups.sort_by_key(|(_, paths)| std::cmp::Reverse(paths.len()));
    let describe = |((folder, noun), paths): ((&Path, String), Vec<&Path>)| {
        if paths.len() == 1 || pages.starts_with(folder) && paths.len() <= MAX_NAMED_FILES {
            let name = |path: &&Path| format!("`{}`", shown_folder(path).trim_end_matches('/'));
            return Vec::from_iter(paths.iter().map(name)).join(", ");
        }
        let mut around = paths[0].ancestors();
        let common = around.find(|folder| paths.iter().all(|path| path.starts_with(folder)));
        let common = shown_folder(common.unwrap_or(Path::new("")));
        format!("{} in `{common}`", count(paths.len(), &noun))
    };
    (!groups.is_empty()).then(|| short_list(groups.into_iter().map(describe)))
}
