//! A decoded file that can say where a byte range lies.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use crate::{Code, Diagnostic, Location, encoding};

/// Bytes of a long line kept on each side of a fault.
const EXCERPT_REACH: usize = 160;

/// A file's text as UTF-8 with `\n` line ends. Every byte range in this crate refers to it.
#[derive(Debug)]
pub struct Source {
    path: String,
    text: Arc<str>,
    /// For each comment cut from the text: where it stood, and the lines and bytes cut up to there.
    cuts: Vec<(usize, usize, usize)>,
    line_starts: OnceLock<Vec<usize>>,
}

impl Source {
    /// Decodes a file, with a warning if its encoding had to be guessed.
    pub fn decode(path: &str, bytes: &[u8], diagnostics: &mut Vec<Diagnostic>) -> Self {
        Self::decode_in(path, bytes, "", diagnostics)
    }

    /// The same, where `lang` tips the guess.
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

    /// A problem at `range`.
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
        offset + self.cut_before(offset).1
    }

    /// Each comment that was cut: where it stood, and its place in the text that has it.
    pub(crate) fn cuts(&self) -> impl Iterator<Item = (usize, Range<usize>)> {
        self.cuts.iter().scan(0, |earlier, &(at, _, bytes)| {
            Some((at, at + std::mem::replace(earlier, bytes)..at + bytes))
        })
    }

    /// The lines and bytes that were cut before `offset`.
    fn cut_before(&self, offset: usize) -> (usize, usize) {
        let count = self.cuts.partition_point(|&(at, ..)| at <= offset);
        self.cuts[..count].last().map_or((0, 0), |&(_, lines, bytes)| (lines, bytes))
    }

    pub(crate) fn shared_text(&self) -> Arc<str> {
        Arc::clone(&self.text)
    }

    /// This source without the given ordered ranges. Lines keep their numbers.
    pub(crate) fn without(&self, cuts: &[Range<usize>]) -> Self {
        let mut text = String::with_capacity(self.text.len());
        let mut places = Vec::with_capacity(cuts.len());
        let (mut kept_from, mut lines) = (0, 0);
        for cut in cuts {
            text.push_str(&self.text[kept_from..cut.start]);
            lines += self.text[cut.clone()].matches('\n').count();
            places.push((text.len(), lines, cut.end - text.len()));
            kept_from = cut.end;
        }
        text.push_str(&self.text[kept_from..]);
        Self { cuts: places, ..Self::new(&self.path, &text) }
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
        let (cut_lines, _) = self.cut_before(start);

        let from = text.floor_char_boundary(start.saturating_sub(EXCERPT_REACH)).max(line.start);
        let to = text.floor_char_boundary(start + EXCERPT_REACH).min(line.end);
        let end = text.floor_char_boundary(range.end).clamp(start, to);
        Location {
            line: index + 1 + cut_lines,
            column: text[line.start..start].chars().count() + 1,
            excerpt: text[from..to].to_owned(),
            marked: (start - from, end - from),
        }
    }
}

/// The lines of `text[from..]`, each with its offset in `text` and without its line end.
pub(crate) fn lines_from(text: &str, from: usize) -> impl Iterator<Item = (usize, &str)> {
    text[from..].split_terminator('\n').scan(from, |next, line| {
        let start = *next;
        *next += line.len() + 1;
        Some((start, line))
    })
}
