//! Splits a JSON file into records, and holds only one in memory at a time.
//!
//! A record is an item of a top-level array, or one of several values that follow each other, as in
//! JSON Lines. A broken line loses only its own record.

use std::io::{self, BufRead};

use crate::MAX_CONVERSATION_BYTES;

/// What the reader found next in the file.
pub(crate) enum Segment {
    /// The bytes of a value, which may not be valid.
    Record(Vec<u8>),
    /// A value that is over the limit on size, and was skipped.
    TooLarge,
    /// The end of a top-level array.
    ArrayEnd,
    /// The input ends between two items of an array.
    CutOff,
}

pub(crate) struct Records<R> {
    input: R,
    /// The line that reading has reached, counted from 1.
    line: usize,
    is_in_array: bool,
    /// Whether the open array is one line of many, and so ends with its line at the latest.
    array_is_a_line: bool,
}

impl<R: BufRead> Records<R> {
    pub(crate) fn new(input: R) -> Self {
        Self { input, line: 1, is_in_array: false, array_is_a_line: false }
    }

    /// Reads the next segment, and the line that it starts on.
    pub(crate) fn next(&mut self) -> io::Result<Option<(Segment, usize)>> {
        loop {
            let Some(&byte) = self.input.fill_buf()?.first() else {
                return Ok(
                    std::mem::take(&mut self.is_in_array).then_some((Segment::CutOff, self.line))
                );
            };
            let segment = match byte {
                b'[' if !self.is_in_array => {
                    (self.is_in_array, self.array_is_a_line) = (true, self.line > 1);
                    None
                }
                b']' if self.is_in_array => {
                    self.is_in_array = false;
                    Some(Segment::ArrayEnd)
                }
                b'\n' | b' ' | b'\t' | b'\r' | b',' => None,
                _ => {
                    let line = self.line;
                    return Ok(Some((self.read_record(byte)?, line)));
                }
            };
            self.line += usize::from(byte == b'\n');
            self.input.consume(1);
            if let Some(segment) = segment {
                return Ok(Some((segment, self.line)));
            }
        }
    }

    /// Whether the last segment ran to the end of the input.
    pub(crate) fn has_ended(&mut self) -> io::Result<bool> {
        Ok(self.input.fill_buf()?.is_empty())
    }

    fn read_record(&mut self, first: u8) -> io::Result<Segment> {
        let mut scanner = ValueScanner {
            is_nested: matches!(first, b'{' | b'['),
            is_in_array: self.is_in_array,
            ..ValueScanner::default()
        };
        let (mut bytes, mut is_too_large) = (Vec::new(), false);
        loop {
            let chunk = self.input.fill_buf()?;
            let end = scanner.end_in(chunk);
            let taken = &chunk[..end.unwrap_or(chunk.len())];
            is_too_large |= bytes.len() + taken.len() > MAX_CONVERSATION_BYTES;
            if is_too_large {
                bytes = Vec::new();
            } else {
                bytes.extend_from_slice(taken);
            }
            let (length, is_done) = (taken.len(), end.is_some() || chunk.is_empty());
            self.input.consume(length);
            if is_done {
                self.line += scanner.lines;
                // A record that breaks off also ends its array, if that array ends with the line or
                // the file.
                self.is_in_array &= !(scanner.depth > 0 && (end.is_none() || self.array_is_a_line));
                return Ok(if is_too_large { Segment::TooLarge } else { Segment::Record(bytes) });
            }
        }
    }
}

/// Finds the end of one value by following its strings and brackets, across chunks of input.
#[derive(Default)]
struct ValueScanner {
    /// Whether the value is an object or an array, and not a scalar.
    is_nested: bool,
    is_in_array: bool,
    depth: usize,
    lines: usize,
    length: usize,
    is_in_string: bool,
    is_escaped: bool,
    /// Whether the value is pretty-printed: its opening bracket has a line to itself.
    is_pretty_printed: bool,
    follows_line_end: bool,
}

impl ValueScanner {
    /// Scans the next `chunk`. Returns the offset at which the value ends, if it ends there.
    fn end_in(&mut self, chunk: &[u8]) -> Option<usize> {
        let mut at = 0;
        while let Some(&byte) = chunk.get(at) {
            if self.is_in_string && !self.is_escaped && !matches!(byte, b'"' | b'\\' | b'\n') {
                at += chunk[at..]
                    .iter()
                    .position(|byte| matches!(byte, b'"' | b'\\' | b'\n'))
                    .unwrap_or(chunk.len() - at);
                continue;
            }
            let starts_record = std::mem::take(&mut self.follows_line_end)
                && byte == b'{'
                && !self.is_pretty_printed
                && !self.is_in_array;
            let ends_scalar = !self.is_nested
                && self.length > 0
                && (byte == b'\n'
                    || self.is_in_array && !self.is_in_string && b",]".contains(&byte));
            if starts_record || ends_scalar {
                return Some(at);
            }
            (at, self.length) = (at + 1, self.length + 1);
            match byte {
                // No string holds a raw line end, so this line was cut short.
                b'\n' => {
                    self.is_pretty_printed |= self.length <= 3 && !self.is_in_string;
                    (self.lines, self.follows_line_end) = (self.lines + 1, true);
                    (self.is_in_string, self.is_escaped) = (false, false);
                }
                _ if self.is_escaped => self.is_escaped = false,
                b'\\' => self.is_escaped = self.is_in_string,
                b'"' => self.is_in_string = !self.is_in_string,
                b'{' | b'[' if self.is_nested => self.depth += 1,
                b'}' | b']' if self.is_nested => {
                    self.depth -= 1;
                    if self.depth == 0 {
                        return Some(at);
                    }
                }
                _ => {}
            }
        }
        None
    }
}
