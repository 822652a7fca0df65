//! Parses a post's signature, `— *author · time*`, in the spellings that people and formatters give
//! it.

use std::ops::Range;

use crate::Time;
use crate::markdown::unescape;

/// A longer line is not a signature. The limit bounds the search for the separator.
const MAX_BYTES: usize = 512;

/// The line that ends a post.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Signature {
    /// Who signed.
    pub author: String,
    /// The author as typed, with any `@` before the name. A post's id is made from this form.
    pub(crate) signed_as: String,
    /// The time, or `None` if it cannot be read.
    pub time: Option<Time>,
    /// The time as it was typed.
    pub time_text: String,
    /// The signature's place in the file.
    pub range: Range<usize>,
}

impl Signature {
    /// Parses `line`, which has no `>` marks or outer spaces, and starts at the offset `start` of
    /// the file.
    pub(super) fn parse(line: &str, start: usize) -> Option<Self> {
        if line.len() > MAX_BYTES {
            return None;
        }
        let text = line.strip_suffix('\\').unwrap_or(line);
        let (author, time_text, time) = parse_italic(text).or_else(|| parse_plain_or_bold(text))?;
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

/// The author, the time as it was typed, and that time parsed.
type SignatureParts<'a> = (&'a str, &'a str, Option<Time>);

/// Parses the usual form. With an em dash and a `·`, it is a signature even if its time is
/// unreadable.
fn parse_italic(text: &str) -> Option<SignatureParts<'_>> {
    let (dash, inside) = match after_dash(text) {
        Some((dash, rest)) => (dash, inside_italics(rest)?),
        None => after_dash(inside_italics(text)?)?,
    };
    split_author_and_time(inside, &["·", "•", "|", " - ", ", "]).or_else(|| {
        let (author, time_text) = inside.rsplit_once('·').filter(|_| dash == "—")?;
        Some((author, time_text, None))
    })
}

/// Parses a signature in plain or bold type. A list item or the source of a quotation may hold a
/// date too, so here a hyphen does not count as a dash, nor a comma as a separator.
fn parse_plain_or_bold(text: &str) -> Option<SignatureParts<'_>> {
    fn strip_emphasis(text: &str) -> &str {
        let text = text.trim();
        let inside = |mark| text.strip_prefix(mark)?.strip_suffix(mark);
        ["***", "**", "__", "*", "_"].into_iter().find_map(inside).unwrap_or(text)
    }
    let (_, inside) =
        after_dash(strip_emphasis(text)).filter(|(dash, _)| !matches!(*dash, "-" | "\\-"))?;
    let (author, time_text, time) = split_author_and_time(strip_emphasis(inside), &["·", "•"])?;
    Some((strip_emphasis(author), time_text, time))
}

/// Splits `text` at the first of `separators` that is followed by a valid time.
fn split_author_and_time<'a>(text: &'a str, separators: &[&str]) -> Option<SignatureParts<'a>> {
    separators.iter().find_map(|separator| {
        let (author, time_text) = text.rsplit_once(separator)?;
        Some((author, time_text, Some(Time::parse(time_text)?)))
    })
}

/// If `text` starts with a dash, returns that dash and the text after it.
pub(super) fn after_dash(text: &str) -> Option<(&'static str, &str)> {
    let mut dashes = ["—", "–", "--", "-", "\\--", "\\-"].into_iter();
    dashes.find_map(|dash| Some((dash, text.strip_prefix(dash)?.trim_start())))
}

fn inside_italics(text: &str) -> Option<&str> {
    let inside = |mark| text.strip_prefix(mark)?.strip_suffix(mark);
    inside('*').or_else(|| inside('_')).filter(|inside| !inside.ends_with(['*', '_']))
}
