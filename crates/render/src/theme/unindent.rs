//! `{% unindent %}`, which lets a template be indented without the pages being so.
//!
//! The tag stands first in a template, after any comments. It is not Tera's: it is applied to the
//! template's text once, before Tera compiles it, so rendering costs nothing more.
//!
//! 1. The tag is removed, with its line break and the comments before it.
//! 2. Each line loses its leading spaces and tabs.
//! 3. A line that ends in a backslash loses that and its line break, and so joins the next.

use std::ops::Range;

pub(super) const TAG: &str = "unindent";

/// The text that Tera compiles, and the way back from it to the file, for error messages.
pub(super) struct Preprocessed {
    pub text: String,
    /// Where each stretch that was kept of the file starts: in `text`, and in the file.
    stretches: Vec<(usize, usize)>,
}

impl Preprocessed {
    /// Unindents `file` if it has the tag. Any other template keeps its whitespace.
    pub(super) fn new(file: &str) -> Self {
        let Some(body) = after_tag(file) else {
            return Self { text: file.to_owned(), stretches: Vec::new() };
        };
        let mut text = String::with_capacity(body.len());
        let mut stretches = Vec::new();
        let mut line_end = file.len() - body.len();
        for line in body.split_inclusive('\n') {
            line_end += line.len();
            let line = line.trim_start_matches([' ', '\t']);
            stretches.push((text.len(), line_end - line.len()));
            let continued = line.trim_end_matches(['\r', '\n']).strip_suffix('\\');
            text.push_str(continued.unwrap_or(line));
        }
        Self { text, stretches }
    }

    /// This text with each range replaced. The ranges are in order, and may overlap.
    pub(super) fn replacing(
        &self,
        replacements: impl Iterator<Item = (Range<usize>, String)>,
    ) -> Self {
        let mut new = Self { text: String::with_capacity(self.text.len()), stretches: Vec::new() };
        let mut from = 0;
        for (range, text) in replacements.chain([(self.text.len()..self.text.len(), String::new())])
        {
            let kept = from..range.start.max(from);
            let starts =
                self.stretches.iter().map(|&(start, _)| start).filter(|start| kept.contains(start));
            let starts = std::iter::once(from).chain(starts);
            new.stretches.extend(
                starts.map(|start| (new.text.len() + start - from, self.file_offset(start))),
            );
            new.text.extend([&self.text[kept], &text]);
            from = range.end;
        }
        new
    }

    /// Where the byte at `offset` of the text is in the file.
    pub(super) fn file_offset(&self, offset: usize) -> usize {
        let passed = self.stretches.partition_point(|&(in_text, _)| in_text <= offset);
        self.stretches[..passed]
            .last()
            .map_or(offset, |(in_text, in_file)| in_file + (offset - in_text))
    }
}

/// What follows the tag, if the template opens with it.
fn after_tag(file: &str) -> Option<&str> {
    let mut rest = file.trim_start();
    while let Some(comment) = rest.strip_prefix("{#") {
        rest = comment.split_once("#}")?.1.trim_start();
    }
    let (tag, rest) = rest.strip_prefix("{%")?.split_once("%}")?;
    let rest = rest.trim_start_matches([' ', '\t', '\r']);
    (tag.trim_matches('-').trim() == TAG).then(|| rest.strip_prefix('\n').unwrap_or(rest))
}
