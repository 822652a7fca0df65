//! Reads only the files that a command about one page needs.
//!
//! A name leads to an address or a file's name before it leads to a title or an alias. So where files
//! have the names in question, only a `slug:` elsewhere can change what those mean.

use std::collections::HashSet;
use std::sync::Arc;

use percent_encoding::percent_decode_str;
use talkwiki_parser::markdown::{Dialect, Prose};
use talkwiki_parser::{FileName, Source, slug};

use super::{Files, Loaded, Settings, SiteOptions, Wiki, read_page};
use crate::failure::Result;

/// A file with one of these names may stand for its folder.
const FOLDER_PAGES: [&str; 4] = ["index", "_index", "readme", "home"];

impl Wiki {
    /// Enough of the wiki, private pages included, to find `page` and to follow `links`.
    pub fn read_about(&self, page: &str, links: &[String]) -> Result<Loaded> {
        let settings = Settings::read(self, &SiteOptions::default(), None)?;
        let wanted: HashSet<_> =
            links.iter().map(String::as_str).chain([page]).map(name_of).collect();
        let mut files = Files::new(self.clone(), Arc::clone(&settings.layout));
        let paths =
            files.scan_only(|path| wanted.contains(&name_of(path)) || self.may_have_slug(path));
        let found: HashSet<_> = paths.iter().map(|path| name_of(path)).collect();
        let part = Loaded {
            settings,
            files,
            history: Arc::default(),
            history_problem: None,
            private: true,
        };
        let is_plain = |file: &Arc<talkwiki_render::PageFile>| {
            file.document().front_matter.slug.as_deref().is_none_or(|slug| {
                ![slug, file.path()].into_iter().any(|name| wanted.contains(&name_of(name)))
            })
        };
        let has_article = part.site().find_page(page).is_ok_and(|found| {
            found.article().is_some_and(|file| name_of(file.path()) == name_of(page))
        });
        match has_article && wanted.is_subset(&found) && part.files.pages().iter().all(is_plain) {
            true => Ok(part),
            false => Ok(self.load(part.settings, true)),
        }
    }

    /// Searching the bytes is far quicker than parsing them. UTF-16 and UTF-32 cannot be searched so.
    fn may_have_slug(&self, path: &str) -> bool {
        FileName::parse(path).is_some_and(|name| !name.is_talk)
            && read_page(&self.file(path)).is_ok_and(|(_, mut bytes)| {
                bytes.make_ascii_lowercase();
                memchr::memmem::find(&bytes, b"slug").is_some() || bytes.contains(&0)
            })
    }
}

/// All that the links in `markdown` may name, but for the page that it stands on.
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

/// The last name in a path or a link. A folder's own page has the folder's, and the home page `pages`.
fn name_of(path: &str) -> String {
    let path = percent_decode_str(path.split('#').next().unwrap_or_default()).decode_utf8_lossy();
    let stem = FileName::parse(&path).map_or(&*path, |name| name.stem);
    let mut names = stem.trim().trim_end_matches(".talk").rsplit('/').map(slug);
    let name = names.find(|name| !name.is_empty() && !FOLDER_PAGES.contains(&&**name));
    name.unwrap_or_else(|| "pages".to_owned())
}
