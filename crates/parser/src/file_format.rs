//! Edits a file's lines in the encoding and with the line ends that it was saved with.

use std::ops::Range;

use crate::encoding::{Encoding, legacy};
use crate::{Code, Diagnostic, Severity};

/// A file's bytes, with the encoding and the line ends that were found in them.
pub(crate) struct SavedFile<'a> {
    bytes: &'a [u8],
    encoding: Encoding,
    /// The code page, if all of the file is in one.
    legacy: Option<&'static encoding_rs::Encoding>,
    /// The length of the byte-order mark.
    bom_length: usize,
    /// For each line, the offsets before and after its line end.
    line_ends: Vec<(usize, usize)>,
    /// The file's first line end, which new lines get too.
    line_end: &'static str,
}

impl<'a> SavedFile<'a> {
    pub(crate) fn new(bytes: &'a [u8]) -> Self {
        let guess = str::from_utf8(bytes).is_err().then(|| legacy::guess(bytes, ""));
        let mut file = Self {
            bytes,
            encoding: Encoding::detect(bytes),
            legacy: guess.filter(|guess| !legacy::has_utf8(bytes, guess)),
            bom_length: 0,
            line_ends: Vec::new(),
            line_end: "\n",
        };
        let [bom, line_feed, carriage_return] =
            ["\u{FEFF}", "\n", "\r"].map(|text| file.encode_exactly(text).unwrap_or_default());
        file.bom_length = if bytes.starts_with(&bom) { bom.len() } else { 0 };
        let mut units =
            bytes.chunks(line_feed.len()).zip((0..).step_by(line_feed.len())).peekable();
        while let Some((unit, at)) = units.next() {
            let line_end = if unit == line_feed {
                "\n"
            } else if unit != carriage_return {
                continue;
            } else if units.next_if(|(next, _)| *next == line_feed).is_some() {
                "\r\n"
            } else {
                "\r"
            };
            file.line_end = if file.line_ends.is_empty() { line_end } else { file.line_end };
            file.line_ends.push((at, at + line_end.len() * line_feed.len()));
        }
        file
    }

    /// The file with each range of lines, counted from 0, replaced by whole lines of text. The
    /// ranges are in order. `None` if the encoding cannot hold the text.
    pub(crate) fn replace_lines(&self, edits: &[(Range<usize>, String)]) -> Option<Vec<u8>> {
        let start_of = |line: usize| match line.checked_sub(1) {
            None => self.bom_length,
            Some(above) => self.line_ends.get(above).map_or(self.bytes.len(), |&(_, after)| after),
        };
        let (mut written, mut from) = (Vec::new(), 0);
        for (lines, text) in edits {
            written.extend_from_slice(&self.bytes[from..start_of(lines.start)]);
            // The last line may lack its end.
            let end = if lines.start > self.line_ends.len() { "\n" } else { "" };
            written
                .extend(self.encode_exactly(&[end, text].concat().replace('\n', self.line_end))?);
            from = start_of(lines.end);
        }
        written.extend_from_slice(&self.bytes[from..]);
        Some(written)
    }

    /// Removes the last line end of `bytes`, a new version of this file, if this file has none.
    pub(crate) fn match_final_line_end(&self, mut bytes: Vec<u8>) -> Vec<u8> {
        let lacks_final_line_end =
            self.line_ends.last().map_or(self.bom_length, |&(_, after)| after) < self.bytes.len();
        let end = self.encode_exactly(self.line_end).unwrap_or_default();
        bytes.truncate(
            bytes.len() - if lacks_final_line_end && bytes.ends_with(&end) { end.len() } else { 0 },
        );
        bytes
    }

    /// Encodes `text` as a whole new version of this file, or as UTF-8 if this file's encoding
    /// cannot hold it.
    pub(crate) fn replace_all(&self, text: &str) -> Vec<u8> {
        self.replace_lines(&[(0..usize::MAX, text.to_owned())])
            .unwrap_or_else(|| text.replace('\n', self.line_end).into_bytes())
    }

    /// Encodes `text`, or returns `None` if that would lose a character.
    fn encode_exactly(&self, text: &str) -> Option<Vec<u8>> {
        Some(match (self.encoding, self.legacy) {
            (Encoding::Bytes, Some(legacy)) => {
                let (bytes, _, is_lossy) = legacy.encode(text);
                (!is_lossy).then(|| bytes.into_owned())?
            }
            (Encoding::Bytes, None) => text.into(),
            (Encoding::Utf16 { big_endian }, _) => text
                .encode_utf16()
                .flat_map(if big_endian { u16::to_be_bytes } else { u16::to_le_bytes })
                .collect(),
            (Encoding::Utf32 { big_endian }, _) => text
                .chars()
                .map(u32::from)
                .flat_map(if big_endian { u32::to_be_bytes } else { u32::to_le_bytes })
                .collect(),
        })
    }
}

/// The error for text that [`SavedFile::replace_lines`] could not encode.
pub(crate) fn encoding_error(path: &str, bytes: &[u8]) -> Diagnostic {
    let message = format!(
        "this file is in {}, which cannot hold the new text",
        legacy::name(legacy::guess(bytes, ""))
    );
    Diagnostic {
        severity: Severity::Error,
        ..Diagnostic::new(Code::Encoding, path, message, "save it as UTF-8")
    }
}
