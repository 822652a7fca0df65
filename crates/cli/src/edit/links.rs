//! Writes links, and rewrites them when their page or their target has moved.

use std::ops::Range;

use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use talkwiki_parser::{FileName, slug};
use talkwiki_render::Reference;

/// What would end the address of a Markdown link, or be read as something else in it.
const UNSAFE: &AsciiSet = &CONTROLS
    .add(b' ')
    .add(b'(')
    .add(b')')
    .add(b'<')
    .add(b'>')
    .add(b'%')
    .add(b'#')
    .add(b'?')
    .add(b'"')
    .add(b'\'');

/// `[[target|label]]`, for the page with the slug `from`.
pub fn wikilink(from: &str, target: &str, label: &str) -> String {
    // A name is looked for in the link's own folder first.
    let root = if target.contains('/') || !from.contains('/') { "" } else { "/" };
    let label: String = label.chars().filter(|c| !"[]|`*<\\".contains(*c)).collect();
    if label.trim().is_empty() {
        format!("[[{root}{target}]]")
    } else {
        format!("[[{root}{target}|{}]]", label.trim())
    }
}

/// The address of a Markdown link from a file `depth` folders under `pages/` to `path` under it.
pub fn relative_link(depth: usize, path: &str) -> String {
    format!("{}{}", "../".repeat(depth), utf8_percent_encode(path, UNSAFE))
}

/// What `link`, in the file at `from`, must say to lead to the file at `to`, in the style that it has.
pub(super) fn address(link: &Reference, from: &str, to: &str) -> String {
    let (name, typed) = (FileName::parse(to), &link.written);
    let talk = if link.is_talk { ".talk" } else { "" };
    let ending = [".md", ".mdx", ".markdown", ".html"]
        .into_iter()
        .find(|ending| typed.to_lowercase().ends_with(ending));
    let to = match (name, ending) {
        (None, _) => to.to_owned(),
        (Some(name), Some(".md" | ".markdown")) if talk.is_empty() && !name.is_talk => {
            to.to_owned()
        }
        (Some(name), Some(".md" | ".markdown")) => format!("{}.talk.md", name.stem),
        (Some(name), _) if link.is_wikilink => format!("{}{talk}", name.stem),
        (Some(name), ending) => format!("{}{talk}{}", slug(name.stem), ending.unwrap_or_default()),
    };
    let in_pages =
        to.strip_prefix("pages/").or(to.strip_prefix("static/").filter(|_| typed.starts_with('/')));
    let path = match in_pages {
        Some(path) if typed.starts_with('/') => format!("/{path}"),
        Some(path)
            if link.is_wikilink && (path.contains('/') || from.matches('/').count() == 1) =>
        {
            path.to_owned()
        }
        Some(path) if link.is_wikilink => format!("/{path}"),
        _ => relative(from, &to, typed.starts_with("./")),
    };
    if link.is_wikilink {
        return path;
    }
    path.chars()
        .map(|c| {
            if c.is_ascii() {
                utf8_percent_encode(&c.to_string(), UNSAFE).to_string()
            } else {
                c.to_string()
            }
        })
        .collect()
}

/// Whether `link` is a path relative to its own file, which a git host resolves without aliases.
pub(super) fn is_relative(link: &Reference) -> bool {
    link.written.starts_with("./")
        || link.written.starts_with("../")
        || !link.is_wikilink && !link.written.starts_with('/')
}

fn relative(from: &str, to: &str, has_dot: bool) -> String {
    let (from, to): (Vec<_>, Vec<_>) = (from.split('/').collect(), to.split('/').collect());
    let (folders, others) = (&from[..from.len() - 1], &to[..to.len() - 1]);
    let shared =
        folders.iter().zip(others).take_while(|(one, other)| slug(one) == slug(other)).count();
    let up = "../".repeat(folders.len() - shared);
    [if has_dot && up.is_empty() { "./" } else { &up }, &to[shared..].join("/")].concat()
}

/// Where the address of `link` stands in `text`: within it, or in the definition that it refers to.
pub(super) fn locate(text: &str, link: &Reference) -> Option<Range<usize>> {
    let typed = &link.written;
    let stands_alone = |&at: &usize| {
        text[..at].ends_with(['(', '<', '"', '\'', '=', ' ', '[', '|', '\n'])
            && text[at + typed.len()..]
                .starts_with([')', '>', '"', '\'', ' ', '#', '?', ']', '|', '\\', '\n', ','])
    };
    let mut inside = text
        .get(link.range.clone())?
        .match_indices(typed.as_str())
        .map(|(at, _)| link.range.start + at)
        .filter(stands_alone);
    let is_defined = |&at: &usize| text[..at].trim_end_matches([' ', '<', '\n']).ends_with("]:");
    let start = match link.is_wikilink {
        true => inside.next(),
        false => inside.filter(|&at| !text[at + typed.len()..].starts_with(']')).last(),
    };
    let start = start.or_else(|| {
        text.match_indices(typed.as_str()).map(|(at, _)| at).filter(stands_alone).find(is_defined)
    })?;
    Some(start..start + typed.len())
}

/// `text` with each range replaced. A range may be given twice, as a definition has several links.
pub(super) fn spliced(text: &str, mut edits: Vec<(Range<usize>, String)>) -> String {
    edits.sort_by_key(|(range, _)| range.start);
    let (mut result, mut from) = (String::new(), 0);
    for (range, new) in edits {
        if range.start >= from {
            result.extend([&text[from..range.start], &new]);
            from = range.end;
        }
    }
    result + &text[from..]
}
