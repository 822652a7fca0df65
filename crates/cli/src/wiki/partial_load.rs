//! Reads only the files that a command about one page needs.
//!
//! A link resolves to an address or a file's name before it resolves to a title or an alias. So if
//! files have all the names in question, only a `slug:` elsewhere can change what they mean. In any
//! other case the whole wiki is read.

use std::collections::HashSet;
use std::sync::Arc;

use percent_encoding::percent_decode_str;
use talkwiki_parser::markdown::{Dialect, Prose};
use talkwiki_parser::{FileName, Source, revise, slug};

use super::{Files, Loaded, Settings, SiteOptions, Wiki, read_page};
use crate::failure::Result;

/// A file with one of these names may stand for its folder.
const FOLDER_PAGES: [&str; 4] = ["index", "_index", "readme", "home"];

impl Wiki {
    /// Reads enough of the wiki, private pages included, to find `page` and to follow `links`.
    pub fn read_about(&self, page: &str, links: &[String]) -> Result<Loaded> {
        let settings = Settings::read(self, &SiteOptions::default(), None)?;
        let wanted: HashSet<_> =
            links.iter().map(String::as_str).chain([page]).map(last_name).collect();
        let mut files = Files::new(self.clone(), Arc::clone(&settings.layout));
        let paths =
            files.scan_only(|path| wanted.contains(&last_name(path)) || self.may_have_slug(path));
        let found: HashSet<_> = paths.iter().map(|path| last_name(path)).collect();
        let partial = Loaded::without_history(settings, files, true);
        let has_no_conflicting_slug = |file: &Arc<talkwiki_render::PageFile>| {
            file.document().front_matter.slug.as_deref().is_none_or(|slug| {
                ![slug, file.path()].into_iter().any(|name| wanted.contains(&last_name(name)))
            })
        };
        let has_article = partial.site().find_page(page).is_ok_and(|found| {
            found.article().is_some_and(|file| last_name(file.path()) == last_name(page))
        });
        match has_article
            && wanted.is_subset(&found)
            && partial.files.pages().iter().all(has_no_conflicting_slug)
        {
            true => Ok(partial),
            false => Ok(self.load(partial.settings, true)),
        }
    }

    /// Reads the talk pages and decision records, private ones included, that have a heading which may
    /// share a word with `subject`. A talk page comes with its article, which gives it its address.
    pub fn read_headed_like(&self, subject: &str) -> Result<Loaded> {
        /// Words that start with this many letters in common may have one stem.
        const STEM_CHARACTERS: usize = 3;
        let lower = subject.to_lowercase();
        let words = lower.split(|c: char| !c.is_alphanumeric()).filter(|word| word.len() > 1);
        // Search ignores accents and splits unspaced scripts, so any heading may match such a word.
        let start = |word: &'_ str| {
            if word.is_ascii() {
                word[..word.len().min(STEM_CHARACTERS)].to_owned()
            } else {
                String::new()
            }
        };
        let starts = Vec::from_iter(words.map(start));
        let is_alike = |heading: &str| {
            let mut words = heading.split(|c: char| !c.is_alphanumeric());
            words.any(|word| !word.is_ascii() || starts.iter().any(|start| word.starts_with(start)))
        };
        let has_such_heading = |path: &str, mark: &str| {
            read_page(&self.file(path)).is_ok_and(|(_, bytes)| {
                let text = revise::whole_text(&bytes).to_ascii_lowercase();
                let is_record = || text.contains("# decision") || text.contains("# consequences");
                let is_heading = |line: &&str| line.starts_with(mark) || line.starts_with("title");
                (mark == "## " || is_record()) && text.lines().filter(is_heading).any(is_alike)
            })
        };
        let settings = Settings::read(self, &SiteOptions::default(), None)?;
        let mut files = Files::new(self.clone(), Arc::clone(&settings.layout));
        files.scan_only(|path| match FileName::parse(path) {
            Some(FileName { is_talk: true, .. }) => has_such_heading(path, "## "),
            Some(FileName { stem, .. }) => {
                has_such_heading(path, "# ") || has_such_heading(&format!("{stem}.talk.md"), "## ")
            }
            None => false,
        });
        Ok(Loaded::without_history(settings, files, true))
    }

    /// Whether an article may set `slug`. Searching its bytes is far quicker than parsing it. A
    /// file in UTF-16 or UTF-32 cannot be searched so, and always may.
    fn may_have_slug(&self, path: &str) -> bool {
        FileName::parse(path).is_some_and(|name| !name.is_talk)
            && read_page(&self.file(path)).is_ok_and(|(_, mut bytes)| {
                bytes.make_ascii_lowercase();
                memchr::memmem::find(&bytes, b"slug").is_some() || bytes.contains(&0)
            })
    }
}

/// The targets of the links in `markdown`, without those that point at its own page.
pub fn link_targets(markdown: &str) -> Vec<String> {
    let post =
        Prose::slice(&Source::new("", markdown), 0..markdown.len(), Dialect::Post, &mut Vec::new());
    post.outline()
        .links
        .iter()
        .map(|link| link.target.clone())
        .filter(|target| !target.starts_with('#'))
        .collect()
}

/// The last name in a path or a link, as a slug. A folder's own page has the folder's name, and the
/// home page has `pages`.
fn last_name(path: &str) -> String {
    let path = percent_decode_str(path.split('#').next().unwrap_or_default()).decode_utf8_lossy();
    let stem = FileName::parse(&path).map_or(&*path, |name| name.stem);
    let mut names = stem.trim().trim_end_matches(".talk").rsplit('/').map(slug);
    let name = names.find(|name| !name.is_empty() && !FOLDER_PAGES.contains(&&**name));
    name.unwrap_or_else(|| "pages".to_owned())
}
