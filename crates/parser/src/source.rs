//! Holds a file's decoded text, and turns byte ranges in it into lines and columns.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use crate::{Code, Diagnostic, Location, encoding};

/// The number of bytes of a long line that an excerpt keeps on each side of a problem.
const EXCERPT_BYTES: usize = 160;

/// A file's text as UTF-8 with `\n` line ends. Every byte range in this crate refers to it.
#[derive(Debug)]
pub struct Source {
    path: String,
    text: Arc<str>,
    cuts: Vec<Cut>,
    line_starts: OnceLock<Vec<usize>>,
}

/// The place where a comment was cut from the text.
#[derive(Debug, Clone, Copy, Default)]
struct Cut {
    /// The offset in the remaining text at which the comment stood.
    offset: usize,
    /// The numbers of lines and of bytes that this cut and all earlier ones removed.
    total_lines: usize,
    total_bytes: usize,
}

impl Source {
    /// Decodes a file, with a warning if its encoding had to be guessed.
    pub fn decode(path: &str, bytes: &[u8], diagnostics: &mut Vec<Diagnostic>) -> Self {
        Self::decode_in(path, bytes, "", diagnostics)
    }

    /// Decodes a file that is likely to be in the language `lang`, which helps to guess its
    /// encoding.
    pub(crate) fn decode_in(
        path: &str,
        bytes: &[u8],
        lang: &str,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Self {
        let decoded = encoding::decode(bytes, lang);
        let source = Self::new(path, &decoded.text);
        if let Some((legacy, at)) = decoded.guess {
            diagnostics.push(source.diagnostic(
                Code::Encoding,
                at..at,
                format!(
                    "this file is not UTF-8, and was read as {}",
                    encoding::legacy::name(legacy)
                ),
                "check that its letters look right, then save it as UTF-8",
            ));
        }
        source
    }

    /// Wraps text that is already decoded.
    pub fn new(path: &str, text: &str) -> Self {
        Self {
            path: path.to_owned(),
            text: text.into(),
            cuts: Vec::new(),
            line_starts: OnceLock::new(),
        }
    }

    /// The file's path from the wiki's root.
    pub fn path(&self) -> &str {
        &self.path
    }

    /// The text. An article's `%% comments %%` are already cut from it.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Makes a diagnostic about the text at `range`.
    pub fn diagnostic(
        &self,
        code: Code,
        range: Range<usize>,
        message: impl Into<String>,
        hint: impl Into<String>,
    ) -> Diagnostic {
        let location = Some(Box::new(self.locate(range)));
        Diagnostic { location, ..Diagnostic::new(code, &self.path, message, hint) }
    }

    /// Where the byte at `offset` is in the text with its comments.
    pub fn uncut_offset(&self, offset: usize) -> usize {
        offset + self.last_cut(offset).total_bytes
    }

    /// For each comment that was cut, the offset at which it stood, and its range in the uncut
    /// text.
    pub(crate) fn cuts(&self) -> impl Iterator<Item = (usize, Range<usize>)> {
        self.cuts.iter().scan(0, |earlier_bytes, cut| {
            let start = cut.offset + std::mem::replace(earlier_bytes, cut.total_bytes);
            Some((cut.offset, start..cut.offset + cut.total_bytes))
        })
    }

    /// The last cut at or before `offset`, or an empty one.
    fn last_cut(&self, offset: usize) -> Cut {
        let count = self.cuts.partition_point(|cut| cut.offset <= offset);
        self.cuts[..count].last().copied().unwrap_or_default()
    }

    pub(crate) fn shared_text(&self) -> Arc<str> {
        Arc::clone(&self.text)
    }

    /// This source without the given ordered ranges. Lines keep their numbers.
    pub(crate) fn without(&self, cuts: &[Range<usize>]) -> Self {
        let mut text = String::with_capacity(self.text.len());
        let mut records = Vec::with_capacity(cuts.len());
        let (mut kept_from, mut lines) = (0, 0);
        for cut in cuts {
            text.push_str(&self.text[kept_from..cut.start]);
            lines += self.text[cut.clone()].matches('\n').count();
            records.push(Cut {
                offset: text.len(),
                total_lines: lines,
                total_bytes: cut.end - text.len(),
            });
            kept_from = cut.end;
        }
        text.push_str(&self.text[kept_from..]);
        Self { cuts: records, ..Self::new(&self.path, &text) }
    }

    fn locate(&self, range: Range<usize>) -> Location {
        let text = self.text();
        let starts = self.line_starts.get_or_init(|| {
            let after_breaks = memchr::memchr_iter(b'\n', text.as_bytes()).map(|at| at + 1);
            std::iter::once(0).chain(after_breaks).collect()
        });
        let start = text.floor_char_boundary(range.start);
        let index = starts.partition_point(|&line_start| line_start <= start) - 1;
        let line = starts[index]..starts.get(index + 1).map_or(text.len(), |next| next - 1);
        let cut_lines = self.last_cut(start).total_lines;

        let from = text.floor_char_boundary(start.saturating_sub(EXCERPT_BYTES)).max(line.start);
        let to = text.floor_char_boundary(start + EXCERPT_BYTES).min(line.end);
        let end = text.floor_char_boundary(range.end).clamp(start, to);
        Location {
            line: index + 1 + cut_lines,
            column: text[line.start..start].chars().count() + 1,
            excerpt: text[from..to].to_owned(),
            marked: (start - from, end - from),
        }
    }
}

/// Whether `text` has `mark`. On a whole page this is several times as quick as
/// [`str::contains`], since it looks for one byte, and most marks start with a rare one.
pub(crate) fn has_mark(text: &str, mark: &str) -> bool {
    mark.is_empty() || find_mark(text, mark).is_some()
}

/// The lines of `text` that have `mark`. The other lines cost next to nothing.
pub(crate) fn lines_with<'a>(mut text: &'a str, mark: &'a str) -> impl Iterator<Item = &'a str> {
    std::iter::from_fn(move || {
        let at = find_mark(text, mark)?;
        let start = text[..at].rfind('\n').map_or(0, |end| end + 1);
        let line;
        (line, text) = text[start..].split_once('\n').unwrap_or((&text[start..], ""));
        Some(line)
    })
}

fn find_mark(text: &str, mark: &str) -> Option<usize> {
    let (text, mark) = (text.as_bytes(), mark.as_bytes());
    memchr::memchr_iter(*mark.first()?, text).find(|&at| text[at..].starts_with(mark))
}

/// The lines of `text[from..]`, each with its offset in `text` and without its line end.
pub(crate) fn lines_from(text: &str, from: usize) -> impl Iterator<Item = (usize, &str)> {
    let mut start = from;
    std::iter::from_fn(move || {
        let rest = text.get(start..).filter(|rest| !rest.is_empty())?;
        let length = memchr::memchr(b'\n', rest.as_bytes()).unwrap_or(rest.len());
        start += length + 1;
        Some((start - length - 1, &rest[..length]))
    })
}
