//! [`LinkQuery`]: a link's target, normalised into the keys that the resolver looks up.

use talkwiki_parser::markdown::Link;
use talkwiki_parser::{FileName, slug};

use crate::urls::{decode, join, split_path};

#[derive(Debug, Clone)]
pub(crate) struct LinkQuery {
    /// The target as a path from `pages/`, taking it as relative to the link's file. `../` leads
    /// out of `pages/`.
    pub path: Box<str>,
    /// `path` as a slug, without `.md`, `.html` or `.talk`.
    pub key: Box<str>,
    /// The target as written, as a slug. Empty if it can only be a path.
    pub name: Box<str>,
    pub fragment: Option<Box<str>>,
    /// The `?…` of an ordinary link.
    pub parameters: Option<Box<str>>,
    pub form: LinkForm,
    pub is_talk: bool,
    /// Whether the target ends in `.md`.
    pub is_markdown: bool,
    pub is_embed: bool,
    /// Whether the link is like `[[text]] (https://…)`. If that names no page, it is a mistyped
    /// ordinary link and not a wanted page.
    pub may_be_prose: bool,
    /// The query that takes a wikilink's label as its target, since GitHub puts the label first.
    pub reversed: Option<Box<LinkQuery>>,
    /// The query that takes a wikilink's `#` as part of the name, as in `[[F# tips]]`.
    pub unsplit: Option<Box<LinkQuery>>,
    /// The link as written, if it is in a talk page. Moving a page does not rewrite posts, so the
    /// link may have to be resolved from the page's former folder.
    pub written: Option<Box<Link>>,
    /// A target that starts with `../`, as it was typed.
    pub relative: Option<Box<str>>,
}

/// Which of a query's alternatives was the one that resolved.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Interpretation {
    Plain,
    Reversed,
    Unsplit,
}

/// How a link's target is written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum LinkForm {
    /// `#fragment` alone.
    SameFile,
    /// `a/b.md`.
    Relative,
    /// `/a/b`.
    Rooted,
    /// `[[Page]]`.
    Wiki,
}

impl LinkQuery {
    /// The query for `link`, whose file is in `folder` under `pages/`.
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

    /// This query, or the alternative of it that `interpretation` names.
    pub(crate) fn interpreted(&self, interpretation: Interpretation) -> &Self {
        match interpretation {
            Interpretation::Plain => None,
            Interpretation::Reversed => self.reversed.as_deref(),
            Interpretation::Unsplit => self.unsplit.as_deref(),
        }
        .unwrap_or(self)
    }

    /// Whether the target's ending looks like a file's, not like the `.0` of `regex-1.0`.
    pub(crate) fn is_attachment(&self) -> bool {
        let Some((_, extension)) = split_path(&self.key).1.rsplit_once('.') else { return false };
        let looks_like_extension =
            extension.len() <= 5 && extension.starts_with(|c: char| c.is_ascii_alphabetic());
        // A plain wikilink such as `[[Node.js]]` names a page, unless its ending leaves no doubt.
        let may_name_file = self.is_embed
            || self.form != LinkForm::Wiki
            || matches!(extension, "pdf" | "png" | "jpg" | "svg");
        looks_like_extension && may_name_file && !self.is_markdown && !self.is_talk
    }

    /// This query as an ordinary link, which never matches a page by its title.
    fn without_titles(self) -> Self {
        Self {
            form: if self.form == LinkForm::Wiki { LinkForm::Relative } else { self.form },
            ..self
        }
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
        let form = if target.is_empty() {
            LinkForm::SameFile
        } else if is_wikilink {
            LinkForm::Wiki
        } else if is_rooted {
            LinkForm::Rooted
        } else {
            LinkForm::Relative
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
            relative: (form == LinkForm::Relative && target.starts_with("../"))
                .then(|| target.into()),
        }
    }
}

/// The slug of the page that `path` names, and whether it names that page's talk.
pub(crate) fn page_key(path: &str) -> (String, bool) {
    let mut key = slug(path);
    let extensions = [".md", ".markdown", ".mdx", ".html"];
    let stem = extensions.iter().find_map(|ending| key.strip_suffix(ending)).unwrap_or(&key);
    let article = stem.strip_suffix(".talk");
    let is_talk = article.is_some();
    let length = article.unwrap_or(stem).len();
    key.truncate(length);
    (key, is_talk)
}
