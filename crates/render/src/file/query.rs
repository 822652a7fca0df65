//! A link, reduced to the keys that the resolver looks up.

use talkwiki_parser::markdown::Link;
use talkwiki_parser::{FileName, slug};

use crate::urls::{decode, join};

#[derive(Debug, Clone)]
pub(crate) struct Query {
    /// The path from `pages/` if the link is relative to its file. `../` leads out of `pages/`.
    pub path: Box<str>,
    /// That path as a slug, without `.md`, `.html` or `.talk`.
    pub key: Box<str>,
    /// The target as written, as a slug. Empty if it can only be a path.
    pub name: Box<str>,
    pub fragment: Option<Box<str>>,
    /// The `?…` of an ordinary link.
    pub parameters: Option<Box<str>>,
    pub form: Form,
    pub is_talk: bool,
    /// Whether the target ends in `.md`.
    pub is_markdown: bool,
    pub is_embed: bool,
    /// `[[text]] (https://…)` that names no page is a mistyped ordinary link, not a wanted page.
    pub may_be_prose: bool,
    /// The label of a wikilink read as the target, which is GitHub's order.
    pub reversed: Option<Box<Query>>,
    /// A wikilink with its `#` read as part of the name, as in `[[F# tips]]`.
    pub unsplit: Option<Box<Query>>,
    /// A link in talk is never rewritten, so it may have to be read from a folder that its page has left.
    pub written: Option<Box<Link>>,
    /// A target that starts with `../`, as it was typed.
    pub relative: Option<Box<str>>,
}

/// Which way a link had to be read to resolve.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reading {
    Plain,
    Reversed,
    Unsplit,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Form {
    /// `#fragment` alone.
    SameFile,
    /// `a/b.md`.
    Relative,
    /// `/a/b`.
    Rooted,
    /// `[[Page]]`.
    Wiki,
}

impl Query {
    /// `folder` is that of the link's file, under `pages/`.
    pub(crate) fn new(link: &Link, folder: &str) -> Self {
        let label = link.label.as_deref().filter(|label| !label.is_empty() && !link.is_embed);
        Self {
            is_embed: link.is_embed,
            // GitHub knows pages by their file names alone, as an ordinary link does.
            reversed: label
                .map(|label| Box::new(Self::parse(label, true, folder).without_titles())),
            may_be_prose: link.is_followed_by_url,
            unsplit: (link.is_wikilink && link.target.find('#').is_some_and(|at| at > 0))
                .then(|| Box::new(Self::of_parts(&link.target, None, true, folder))),
            ..Self::parse(&link.target, link.is_wikilink, folder)
        }
    }

    pub(crate) fn read(&self, reading: Reading) -> &Self {
        match reading {
            Reading::Plain => None,
            Reading::Reversed => self.reversed.as_deref(),
            Reading::Unsplit => self.unsplit.as_deref(),
        }
        .unwrap_or(self)
    }

    /// Whether the target's ending looks like a file's, not like the `.0` of `regex-1.0`.
    pub(crate) fn is_attachment(&self) -> bool {
        let extension = crate::urls::split_path(&self.key).1.rsplit_once('.').map(|(_, end)| end);
        !self.is_markdown
            && !self.is_talk
            && extension.is_some_and(|extension| {
                (self.is_embed
                    || self.form != Form::Wiki
                    || matches!(extension, "pdf" | "png" | "jpg" | "svg"))
                    && extension.len() <= 5
                    && extension.starts_with(|c: char| c.is_ascii_alphabetic())
            })
    }

    fn without_titles(self) -> Self {
        Self { form: if self.form == Form::Wiki { Form::Relative } else { self.form }, ..self }
    }

    pub(crate) fn parse(target: &str, is_wikilink: bool, folder: &str) -> Self {
        let (target, fragment) =
            target.split_once('#').map_or((target, None), |(t, f)| (t, Some(f)));
        Self::of_parts(target, fragment, is_wikilink, folder)
    }

    fn of_parts(target: &str, fragment: Option<&str>, is_wikilink: bool, folder: &str) -> Self {
        let (target, parameters) = match target.split_once('?').filter(|_| !is_wikilink) {
            Some((target, parameters)) => (target, Some(parameters)),
            None => (target, None),
        };
        let read = |text| if is_wikilink { str::trim(text).into() } else { decode(text) };
        let target = read(target);
        let is_rooted = target.starts_with('/');
        let form = match () {
            () if target.is_empty() => Form::SameFile,
            () if is_wikilink => Form::Wiki,
            () if is_rooted => Form::Rooted,
            () => Form::Relative,
        };
        let joined = join(if is_rooted { "" } else { folder }, &target);
        let path = joined.strip_prefix("../pages/").map(str::to_owned).unwrap_or(joined);
        let is_markdown = FileName::parse(&path).is_some();
        let (key, is_talk) = page_key(&path);
        let is_only_a_path = is_rooted || target.starts_with("./") || target.starts_with("../");
        let name = if is_only_a_path { String::new() } else { page_key(&join("", &target)).0 };
        Self {
            path: path.into(),
            key: key.into(),
            name: name.into(),
            fragment: fragment.map(read).filter(|fragment| !fragment.is_empty()).map(Into::into),
            parameters: parameters.map(Into::into),
            form,
            is_talk,
            is_markdown,
            is_embed: false,
            may_be_prose: false,
            reversed: None,
            unsplit: None,
            written: None,
            relative: (form == Form::Relative && target.starts_with("../")).then(|| target.into()),
        }
    }
}

/// The slug of the page that `path` names, and whether it names that page's talk.
pub(crate) fn page_key(path: &str) -> (String, bool) {
    let mut key = slug(path);
    let mut strip = |ending: &str| {
        let stem = key.strip_suffix(ending).map(str::len);
        stem.inspect(|&length| key.truncate(length)).is_some()
    };
    let _ = strip(".md") || strip(".markdown") || strip(".mdx") || strip(".html");
    let is_talk = strip(".talk");
    (key, is_talk)
}
