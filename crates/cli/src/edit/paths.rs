//! Where a change may write.

use std::path::Path;

use talkwiki_parser::{FileName, slug};

use super::Editor;
use crate::failure::{Result, refusal};
use crate::wiki::{is_ignored, is_stray_copy};

/// Leaves room for `.talk.html` on any disk.
const MAX_NAME_BYTES: usize = 200;

/// A name under `pages/` for a page with this `title` in `folder`, whatever either holds.
pub fn page_name(folder: &str, title: &str) -> String {
    let spaced = title.replace(['/', '\\', '[', ']'], " ");
    let words = Vec::from_iter(spaced.split_whitespace().map(slug).filter(|word| !word.is_empty()));
    let name = words.join("-");
    let name = name[..name.floor_char_boundary(MAX_NAME_BYTES / 2)].trim_matches(['.', '-']);
    // Such an ending would make the file a talk page, or be taken for its extension.
    let is_ordinary = FileName::parse(name).is_none() && !name.ends_with(".talk");
    let name = match name {
        "" => "page".to_owned(),
        _ if is_ordinary => name.to_owned(),
        _ => name.replace('.', "-"),
    };
    let folders = folder.split('/').map(|folder| slug(folder).replace(['[', ']'], ""));
    Vec::from_iter(folders.filter(|folder| !folder.is_empty()).chain([name])).join("/")
}

impl Editor<'_> {
    /// `name`, with a number after it if a page with another title than `title` has that name.
    pub fn unused_name(&self, name: &str, title: &str) -> String {
        let is_anothers = |name: &String| {
            let pages = self.site.pages().iter();
            pages.filter(|page| page.article().is_some()).any(|page| {
                page.slug() == name && page.title().to_lowercase() != title.trim().to_lowercase()
            })
        };
        let mut names =
            std::iter::once(name.to_owned()).chain((2..).map(|n| format!("{name}-{n}")));
        names.find(|name| !is_anothers(name)).unwrap_or_default()
    }

    /// The path for a new article called `name`, which is a path under `pages/`. The article that
    /// is `moving` there may have that name now, spelt otherwise.
    pub(super) fn free_path(&self, name: &str, moving: Option<&str>) -> Result<String> {
        let typed = name
            .trim()
            .trim_start_matches("./")
            .trim_start_matches("pages/")
            .trim_start_matches('/');
        let stem =
            FileName::parse(typed).filter(|name| !name.is_talk).map_or(typed, |name| name.stem);
        let is_fit = |name: &str| {
            (1..=MAX_NAME_BYTES).contains(&name.len())
                && name == name.trim()
                && !is_ignored(name)
                && !is_stray_copy(name)
                && !name.contains(|c: char| c.is_control() || "\\:*?\"<>|#[]".contains(c))
        };
        if !stem.split('/').all(is_fit)
            || FileName::parse(&format!("{stem}.md")).is_none_or(|name| name.is_talk)
        {
            let hint = "give a path under `pages/` like `guides/backups`, with no name that starts with a dot or ends in `.talk`, and none of `\\ : * ? \" < > | # [ ]`";
            return Err(refusal(format!("`{name}` cannot be the name of a page"), hint).into());
        }
        let stem = self.with_existing_folders(stem);
        let path = format!("pages/{stem}.md");
        if self.loaded.settings.layout.excludes(&format!("{stem}.md")) {
            return Err(refusal(
                format!("a page called `{stem}` would be excluded from the wiki"),
                "choose another name",
            )
            .into());
        }
        // Pages that are held back count too, under any spelling.
        let key = slug(&format!("pages/{stem}"));
        let is_namesake = |known: &str| {
            moving != Some(known)
                && FileName::parse(known)
                    .is_some_and(|name| !name.is_talk && slug(name.stem) == key)
        };
        let is_respelling =
            moving.is_some_and(|old| old != path && old.to_lowercase() == path.to_lowercase());
        if self.loaded.files.pages().iter().any(|file| is_namesake(file.path()))
            || self.wiki.file(&path).symlink_metadata().is_ok() && !is_respelling
        {
            return Err(refusal(format!("the name `{stem}` is taken"), "choose another").into());
        }
        self.confine(&path)?;
        Ok(path)
    }

    /// `stem` with each folder spelt as the existing one that has the same address, if there is one.
    fn with_existing_folders(&self, stem: &str) -> String {
        let (folders, name) = stem.rsplit_once('/').unwrap_or(("", stem));
        let mut path = String::new();
        for typed in folders.split_terminator('/') {
            let entries = std::fs::read_dir(self.wiki.file(format!("pages/{path}")))
                .into_iter()
                .flatten()
                .flatten();
            let names = entries
                .filter(|entry| entry.path().is_dir())
                .filter_map(|entry| entry.file_name().into_string().ok());
            let alike = names.filter(|name| !is_ignored(name) && slug(name) == slug(typed));
            let existing = alike.min_by_key(|name| (name != typed, name.clone()));
            path += &format!("{}/", existing.as_deref().unwrap_or(typed));
        }
        path + name
    }

    /// Refuses a path that a link leads out of `pages/`, or to a hidden file.
    pub(super) fn confine(&self, path: &str) -> Result {
        let on_disk = self.wiki.file(path);
        let nearest = on_disk.ancestors().find(|place| place.symlink_metadata().is_ok());
        let real = nearest.and_then(|place| dunce::canonicalize(place).ok());
        let is_visible =
            |inside: &Path| inside.iter().all(|name| !is_ignored(&name.to_string_lossy()));
        if real.is_some_and(|real| real.strip_prefix(self.wiki.pages()).is_ok_and(is_visible)) {
            return Ok(());
        }
        Err(refusal(
            format!("`{path}` is a link that leads out of `pages/`"),
            "change that file with an editor",
        )
        .into())
    }
}
