//! `— *author · time*`.

use std::ops::Range;

use crate::Time;

/// Longer than any name; it bounds the search for the separator.
const MAX_BYTES: usize = 512;

/// The line that ends a post.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Signature {
    /// Who signed.
    pub author: String,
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
        let (dash, inside) = match after_dash(text) {
            Some((dash, rest)) => (dash, inside_italics(rest)?),
            None => after_dash(inside_italics(text)?)?,
        };
        let readable = ["·", "•", "|", " - ", ", "].into_iter().find_map(|separator| {
            let (author, time_text) = inside.rsplit_once(separator)?;
            Some((author, time_text, Some(Time::parse(time_text)?)))
        });
        let (author, time_text, time) = readable.or_else(|| {
            let (author, time_text) = inside.rsplit_once('·').filter(|_| dash == "—")?;
            Some((author, time_text, None))
        })?;
        let author = unescape(author.trim());
        let time_text = time_text.trim().to_owned();
        (!author.is_empty()).then(|| Self {
            author,
            time,
            time_text,
            range: start..start + line.len(),
        })
    }
}

fn after_dash(text: &str) -> Option<(&'static str, &str)> {
    let mut dashes = ["—", "–", "--", "-", "\\--", "\\-"].into_iter();
    dashes.find_map(|dash| Some((dash, text.strip_prefix(dash)?.trim_start())))
}

fn inside_italics(text: &str) -> Option<&str> {
    let inside = |mark| text.strip_prefix(mark)?.strip_suffix(mark);
    inside('*').or_else(|| inside('_')).filter(|inside| !inside.ends_with(['*', '_']))
}

fn unescape(text: &str) -> String {
    let mut plain = String::with_capacity(text.len());
    let mut characters = text.chars().peekable();
    while let Some(character) = characters.next() {
        let escaped = characters.next_if(|next| character == '\\' && next.is_ascii_punctuation());
        plain.push(escaped.unwrap_or(character));
    }
    plain
}
