//! Explains lines that were meant as a signature, a trailer or a topic's heading, and are not one.

use super::heading::{STANDARD_PREFIXES, split_prefix};
use super::signature::after_dash;
use super::{Signature, Trailer};

pub(super) const HOW_TO_SIGN: &str = "end it with a line like `— *name · 2026-04-22T14:30Z*`";

/// A diagnostic's message and its hint.
pub(super) type Explanation = (&'static str, String);

/// Explains the mistake, if `line` ends in something that is meant as a signature.
pub(super) fn signature(line: &str) -> Option<Explanation> {
    if line.ends_with(" ~~~~") {
        let reply =
            if line.starts_with(':') { ", and start a reply with `>`, not `:`" } else { "" };
        return Some(("`~~~~` signs nothing here", format!("{HOW_TO_SIGN}{reply}")));
    }
    // A signature ends in one of these characters, so nearly every line stops here.
    line.strip_suffix(['*', '_', 'Z'])?;
    let start = [" — ", " – ", " -- "].iter().filter_map(|dash| line.rfind(dash)).max()?;
    let found = Signature::parse(line[start..].trim_start(), 0)?;
    let is_whole = found.time.is_some() && line[start..].contains('·');
    is_whole.then(|| {
        ("a signature counts only on a line of its own", "break the line before the dash".into())
    })
}

/// Why a post with this `text` is not signed, if that can be told.
pub(super) fn unsigned(text: &str) -> Option<Explanation> {
    let (first, last) = (text.lines().next()?, text.lines().next_back()?);
    let without_markup = first.trim_start_matches(['-', '*', '+', ' ']).replace("**", "");
    let (word, value) = without_markup.split_once([':', ' ']).unwrap_or_default();
    if let Some(key) = Trailer::keys().find(|key| key.eq_ignore_ascii_case(word)) {
        let hint = format!("write `{key}: {}`, with no bullet or bold type", value.trim());
        return Some(("this is nearly a trailer, and was read as a post that is not signed", hint));
    }
    name_without_time(last)
}

fn name_without_time(line: &str) -> Option<Explanation> {
    let (dash, name) = after_dash(line.trim())?;
    let name = name.trim_matches(['*', '_']);
    (dash != "-" && (1..=3).contains(&name.split_whitespace().count())).then(|| {
        (
            "this post is not signed, since its last line has no time",
            format!("write `— *{name} · 2026-04-22T14:30Z*`, with the time in UTC"),
        )
    })
}

/// Explains the mistake, if `line` is a heading with a topic's prefix but is not an H2.
pub(super) fn heading(line: &str) -> Option<Explanation> {
    let text = line
        .trim_start_matches('#')
        .strip_prefix(' ')
        .filter(|text| line.starts_with('#') && text.starts_with('['))?;
    let (prefix, _) = split_prefix(text)?;
    STANDARD_PREFIXES.contains(&&*prefix).then(|| {
        ("this line starts no topic", format!("a topic's heading has two marks: `## {text}`"))
    })
}
