//! Finds and reads the files that a page includes.
//!
//! An include must not publish what the wiki keeps back. So it never reads outside the wiki, nor a
//! hidden file, a draft, a talk page, or a file that is held back. An import does not read an
//! excluded file either.

use std::path::{Path, PathBuf};

use talkwiki_parser::{Document, FileName, FrontMatter, MAX_FILE_BYTES, revise};

use super::exclusions::Patterns;
use super::{Wiki, is_ignored, read_page};

/// Reads the includes of one page.
pub struct IncludeReader<'a> {
    pub wiki: &'a Wiki,
    /// The folder that the other tool is run in, if its config was found.
    pub project_folder: Option<&'a Path>,
    pub drafts: &'a Patterns,
    pub not_importable: &'a Patterns,
    /// Applies the other tool's own ways to hold back the page at a path from the pages' folder.
    pub adapt_front_matter: &'a dyn Fn(&str, &mut FrontMatter),
    /// The files whose change, creation or removal would change the page.
    pub dependencies: Vec<PathBuf>,
}

impl IncludeReader<'_> {
    /// Returns the path and the text of the file that `from` calls `target`, or why it is refused.
    pub fn read(&mut self, from: &str, target: &str) -> Result<(String, String), String> {
        let pages = self.wiki.pages();
        let (path, relative_path) =
            self.locate(&pages, from, target).ok_or("the wiki has no such file")?;
        if relative_path.iter().any(|name| is_ignored(&name.to_string_lossy()))
            || relative_path.starts_with("dist")
        {
            return Err("it is hidden or generated".into());
        }
        if path.starts_with(&pages) && self.drafts.matches(&relative_path, false) {
            return Err("it is a draft".into());
        }
        self.check_not_held_back(&pages, &path)?;
        let name = path.to_string_lossy();
        let text = match FileName::parse(&name) {
            Some(name) if name.is_talk => return Err("it is a discussion".into()),
            Some(_) => markdown_body(&read_within_limit(&path)?),
            None => revise::whole_text(&read_within_limit(&path)?),
        };
        Ok((name.into_owned(), text))
    }

    /// Does as [`Self::read`], and refuses an excluded file too.
    pub fn import(&mut self, from: &str, target: &str) -> Result<(String, String), String> {
        let (path, text) = self.read(from, target)?;
        match Path::new(&path).strip_prefix(self.wiki.pages()) {
            Ok(inside) if self.not_importable.matches(inside, false) => {
                Err("it is excluded".into())
            }
            _ => Ok((path, text)),
        }
    }

    /// The real path of the file that `target` names, and its path from the pages' folder or else
    /// from the wiki's root. A target that starts with `@` is not looked for beside the page.
    fn locate(&mut self, pages: &Path, from: &str, target: &str) -> Option<(PathBuf, PathBuf)> {
        let root = self.wiki.root.as_path();
        let from = self.wiki.file(from);
        let beside = from.parent().filter(|_| !target.starts_with('@'));
        let folders = beside
            .into_iter()
            .chain([self.project_folder.unwrap_or(root), pages, root])
            .chain(pages.parent());
        let candidates = Vec::from_iter(
            folders.map(|folder| folder.join(target.trim_start_matches(['@', '/']))),
        );
        let found = candidates.iter().find(|path| path.is_file()).and_then(|path| {
            let path = dunce::canonicalize(path).ok()?;
            let relative_path =
                path.strip_prefix(pages).or(path.strip_prefix(root)).ok()?.to_owned();
            Some((path, relative_path))
        });
        if found.is_none() {
            // The page must be read again if the file is created in one of its two likeliest places.
            let is_in_wiki = |path: &PathBuf| {
                let folder = path.parent().and_then(|folder| dunce::canonicalize(folder).ok());
                folder.is_some_and(|folder| folder.starts_with(root))
            };
            self.dependencies.extend(candidates.into_iter().take(2).filter(is_in_wiki));
        }
        found
    }

    /// Refuses a file that is held back by its own front matter, or by that of a page that it is named
    /// after, as `plan_v2.txt` is after `plan.md`.
    fn check_not_held_back(&mut self, pages: &Path, path: &Path) -> Result<(), String> {
        let name = path.to_string_lossy();
        let namesakes = name
            .match_indices(['.', '_'])
            .map(|(end, _)| PathBuf::from(format!("{}.md", &name[..end])));
        let mut deciding_files =
            Vec::from_iter(namesakes.filter(|page| page.starts_with(pages) && page.is_file()));
        deciding_files.push(path.to_owned());
        self.dependencies.extend_from_slice(&deciding_files);
        for file in deciding_files.iter().filter(|file| !is_data_file(file)) {
            let mut fields = front_matter_of(&read_within_limit(file)?);
            if let Ok(inside) = file.strip_prefix(pages) {
                (self.adapt_front_matter)(&inside.to_string_lossy(), &mut fields);
            }
            if fields.held_back.is_some() {
                return Err("it is held back".into());
            }
        }
        Ok(())
    }
}

/// The `exclusions` but for `_*` and `snippets/`, which keep partials from being pages and hide nothing.
pub fn without_partials(exclusions: &[String]) -> Vec<String> {
    let hides = |pattern: &&String| {
        let name = pattern.trim_start_matches(['*', '/']);
        let is_snippets = name
            .strip_prefix("snippets")
            .is_some_and(|rest| matches!(rest, "" | "/") || rest.starts_with("/*"));
        !name.starts_with("_*") && !is_snippets
    };
    exclusions.iter().filter(hides).cloned().collect()
}

/// Whether a `---` or a `{` at the start of this file opens data, and not front matter.
fn is_data_file(path: &Path) -> bool {
    let extension = path.extension().and_then(|extension| extension.to_str());
    matches!(extension, Some("yml" | "yaml" | "json" | "diff" | "patch"))
}

fn read_within_limit(path: &Path) -> Result<Vec<u8>, String> {
    let (_, bytes) = read_page(path).map_err(|error| error.to_string())?;
    if bytes.len() > MAX_FILE_BYTES {
        return Err("it, or the page that it is named after, is over the limit on size".into());
    }
    Ok(bytes)
}

/// The front matter of a file. The file is parsed as a talk page, which needs no translation.
pub fn front_matter_of(bytes: &[u8]) -> FrontMatter {
    Document::parse("a.talk.md", bytes).front_matter
}

/// The text of a Markdown file without its front matter and its `%% comments %%`.
fn markdown_body(bytes: &[u8]) -> String {
    let document = Document::parse("a.md", bytes);
    let (text, front_matter) = (document.source.text(), &document.front_matter.range);
    let has_front_matter = front_matter.start > 0;
    match text.get(front_matter.end..).and_then(|rest| rest.split_once('\n')) {
        Some((_closing_fence, body)) if has_front_matter => body.to_owned(),
        _ => text.to_owned(),
    }
}
