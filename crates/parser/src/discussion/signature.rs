//! `— *author · time*`.

use std::ops::Range;

use crate::Time;
use crate::markdown::unescape;

/// Longer than any name; it bounds the search for the separator.
const MAX_BYTES: usize = 512;

/// The line that ends a post.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Signature {
    /// Who signed.
    pub author: String,
    /// The same with any `@` before it, which is part of the post's id.
    pub(crate) signed_as: String,
    /// `None` if the time cannot be read.
    pub time: Option<Time>,
    /// The time as it was typed.
    pub time_text: String,
    /// The signature's place in the file.
    pub range: Range<usize>,
}

impl Signature {
    /// Reads `line`, which has no `>` marks or outer spaces and stands at `start`.
    pub(super) fn parse(line: &str, start: usize) -> Option<Self> {
        if line.len() > MAX_BYTES {
            return None;
        }
        let text = line.strip_suffix('\\').unwrap_or(line);
        let (author, time_text, time) = in_italics(text).or_else(|| in_other_type(text))?;
        let signed_as = unescape(author.trim());
        let author = signed_as.strip_prefix('@').unwrap_or(&signed_as).to_owned();
        let time_text = time_text.trim().to_owned();
        (!author.is_empty()).then(|| Self {
            author,
            signed_as,
            time,
            time_text,
            range: start..start + line.len(),
        })
    }
}

/// The author, and the time as it was typed and as it reads.
type Parts<'a> = (&'a str, &'a str, Option<Time>);

fn in_italics(text: &str) -> Option<Parts<'_>> {
    let (dash, inside) = match after_dash(text) {
        Some((dash, rest)) => (dash, inside_italics(rest)?),
        None => after_dash(inside_italics(text)?)?,
    };
    dated(inside, &["·", "•", "|", " - ", ", "]).or_else(|| {
        let (author, time_text) = inside.rsplit_once('·').filter(|_| dash == "—")?;
        Some((author, time_text, None))
    })
}

/// Plain or bold type. A list item or the source of a quotation may hold a date too, so here a
/// hyphen is no dash and a comma no separator.
fn in_other_type(text: &str) -> Option<Parts<'_>> {
    fn plain(text: &str) -> &str {
        let text = text.trim();
        let inside = |mark| text.strip_prefix(mark)?.strip_suffix(mark);
        ["***", "**", "__", "*", "_"].into_iter().find_map(inside).unwrap_or(text)
    }
    let (_, inside) = after_dash(plain(text)).filter(|(dash, _)| !matches!(*dash, "-" | "\\-"))?;
    let (author, time_text, time) = dated(plain(inside), &["·", "•"])?;
    Some((plain(author), time_text, time))
}

fn dated<'a>(text: &'a str, separators: &[&str]) -> Option<Parts<'a>> {
    separators.iter().find_map(|separator| {
        let (author, time_text) = text.rsplit_once(separator)?;
        Some((author, time_text, Some(Time::parse(time_text)?)))
    })
}

pub(super) fn after_dash(text: &str) -> Option<(&'static str, &str)> {
    let mut dashes = ["—", "–", "--", "-", "\\--", "\\-"].into_iter();
    dashes.find_map(|dash| Some((dash, text.strip_prefix(dash)?.trim_start())))
}

fn inside_italics(text: &str) -> Option<&str> {
    let inside = |mark| text.strip_prefix(mark)?.strip_suffix(mark);
    inside('*').or_else(|| inside('_')).filter(|inside| !inside.ends_with(['*', '_']))
}
