//! Writes into a file in the way that it was saved.

use std::ops::Range;

use crate::encoding::{Encoding, legacy};
use crate::{Code, Diagnostic, Severity};

/// A file's bytes, with its encoding and line ends known.
pub(crate) struct SavedFile<'a> {
    bytes: &'a [u8],
    encoding: Encoding,
    /// The code page, if all of the file is in one.
    legacy: Option<&'static encoding_rs::Encoding>,
    /// The length of the byte-order mark.
    mark: usize,
    /// Where each line ends, before and after its line end.
    ends: Vec<(usize, usize)>,
    line_end: &'static str,
}

impl<'a> SavedFile<'a> {
    pub(crate) fn new(bytes: &'a [u8]) -> Self {
        let guess = str::from_utf8(bytes).is_err().then(|| legacy::guess(bytes, ""));
        let mut file = Self {
            bytes,
            encoding: Encoding::detect(bytes),
            legacy: guess.filter(|guess| !legacy::has_utf8(bytes, guess)),
            mark: 0,
            ends: Vec::new(),
            line_end: "\n",
        };
        let [mark, feed, carriage] =
            ["\u{FEFF}", "\n", "\r"].map(|text| file.encode_exactly(text).unwrap_or_default());
        file.mark = if bytes.starts_with(&mark) { mark.len() } else { 0 };
        let mut units = bytes.chunks(feed.len()).zip((0..).step_by(feed.len())).peekable();
        while let Some((unit, at)) = units.next() {
            let line_end = match () {
                () if unit == feed => "\n",
                () if unit != carriage => continue,
                () if units.next_if(|(next, _)| *next == feed).is_some() => "\r\n",
                () => "\r",
            };
            file.line_end = if file.ends.is_empty() { line_end } else { file.line_end };
            file.ends.push((at, at + line_end.len() * feed.len()));
        }
        file
    }

    /// The file with each range of lines, counted from 0, replaced by whole lines of text. The
    /// ranges are in order. `None` if the encoding cannot hold the text.
    pub(crate) fn with(&self, edits: &[(Range<usize>, String)]) -> Option<Vec<u8>> {
        let start_of = |line: usize| match line.checked_sub(1) {
            None => self.mark,
            Some(above) => self.ends.get(above).map_or(self.bytes.len(), |&(_, after)| after),
        };
        let (mut written, mut from) = (Vec::new(), 0);
        for (lines, text) in edits {
            written.extend_from_slice(&self.bytes[from..start_of(lines.start)]);
            // The last line may lack its end.
            let end = if lines.start > self.ends.len() { "\n" } else { "" };
            written
                .extend(self.encode_exactly(&[end, text].concat().replace('\n', self.line_end))?);
            from = start_of(lines.end);
        }
        written.extend_from_slice(&self.bytes[from..]);
        Some(written)
    }

    /// `bytes`, which were written in this file's way, without a last line end if it has none.
    pub(crate) fn ending_alike(&self, mut bytes: Vec<u8>) -> Vec<u8> {
        let is_open = self.ends.last().map_or(self.mark, |&(_, after)| after) < self.bytes.len();
        let end = self.encode_exactly(self.line_end).unwrap_or_default();
        bytes.truncate(bytes.len() - if is_open && bytes.ends_with(&end) { end.len() } else { 0 });
        bytes
    }

    /// `text` as a whole file, saved in the same way if that can hold it, and else as UTF-8.
    pub(crate) fn like(&self, text: &str) -> Vec<u8> {
        self.with(&[(0..usize::MAX, text.to_owned())])
            .unwrap_or_else(|| text.replace('\n', self.line_end).into_bytes())
    }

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

/// Why [`SavedFile::with`] gave nothing.
pub(crate) fn cannot_hold(path: &str, bytes: &[u8]) -> Diagnostic {
    let message = format!(
        "this file is in {}, which cannot hold the new text",
        legacy::name(legacy::guess(bytes, ""))
    );
    Diagnostic {
        severity: Severity::Error,
        ..Diagnostic::new(Code::Encoding, path, message, "save it as UTF-8")
    }
}
