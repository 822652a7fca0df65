//! Streams the records of a JSON file, and hands each to the reader of its format.
//!
//! A record is either a whole conversation or one entry of a log. Problems are held back until some
//! record has shown that the file is an export, so that other JSON files are skipped in silence.

use std::io::{self, BufRead};
use std::ops::ControlFlow;

use serde_json::Value;

use super::TOO_LARGE;
use super::shape::{format_of_record, is_damaged_export, is_unknown_dialogue};
use crate::formats::{self, Log, memento};
use crate::item::{Sink, into_items};
use crate::json::{self, has};
use crate::stream::{Records, Segment};
use crate::{Details, Format, Item};

/// Records of no known shape may open a log; a file with more than this many is no export.
const MAX_UNRECOGNISED: usize = 1000;

/// Returns whether `input` is an export. Unless it is meant as one, its first record must show
/// that.
pub(super) fn read(
    input: impl BufRead,
    format: Option<Format>,
    is_meant_as_export: bool,
    found: Sink<'_>,
) -> io::Result<bool> {
    let max_unrecognised = if is_meant_as_export { MAX_UNRECOGNISED } else { 0 };
    RecordReader {
        format,
        found,
        log: None,
        log_bytes: 0,
        unrecognised: Vec::new(),
        is_export: false,
        first_dialogue_line: None,
    }
    .run(input, max_unrecognised)
}

struct RecordReader<'a> {
    format: Option<Format>,
    found: Sink<'a>,
    /// The conversation whose records are being read.
    log: Option<Box<dyn Log>>,
    log_bytes: usize,
    /// The records that came before any of a known shape: the line of each, and its syntax error if
    /// it has one.
    unrecognised: Vec<(usize, Option<String>)>,
    is_export: bool,
    /// The line of the first unrecognised record that looks like a conversation.
    first_dialogue_line: Option<usize>,
}

impl RecordReader<'_> {
    fn run(mut self, input: impl BufRead, max_unrecognised: usize) -> io::Result<bool> {
        let (mut records, mut first_non_utf8_line) = (Records::new(input), None);
        while let Some((segment, line)) = records.next()? {
            let flow = match segment {
                Segment::Record(bytes) => {
                    self.log_bytes += if self.log.is_some() { bytes.len() } else { 0 };
                    match json::parse(&bytes) {
                        Ok(record) => {
                            first_non_utf8_line = first_non_utf8_line
                                .or_else(|| str::from_utf8(&bytes).is_err().then_some(line));
                            drop(bytes);
                            self.read_record(record, line)
                        }
                        Err(error) => {
                            self.is_export |=
                                self.format != Some(Format::Memento) && is_damaged_export(&bytes);
                            self.report_fault(
                                line,
                                Some(describe_syntax_error(&error)),
                                records.has_ended()?,
                            )
                        }
                    }
                }
                Segment::TooLarge => {
                    self.is_export = true;
                    self.report_fault(line, Some(TOO_LARGE.into()), false)
                }
                Segment::CutOff => self.report_fault(
                    line,
                    Some("the file ends in the middle of its list".into()),
                    true,
                ),
                Segment::ArrayEnd => self.finish_log(line),
            };
            if flow.is_break() {
                return Ok(self.is_export);
            }
            if self.unrecognised.len() > max_unrecognised {
                break;
            }
        }
        let _ = self.finish_log(1);
        if let Some(line) = first_non_utf8_line.filter(|_| self.is_export) {
            let _ = (self.found)(Item::Guess { line }, Details::default());
        }
        // With a format named, files of other formats are to be expected.
        if let Some(line) =
            self.first_dialogue_line.filter(|_| !self.is_export && self.format.is_none())
        {
            self.is_export = true;
            let cause = "it looks like a conversation, in a format that is not known; convert it to `{role, text}` lines";
            let _ = self.report_fault(line, Some(cause.into()), false);
        }
        Ok(self.is_export)
    }

    fn read_record(&mut self, mut record: Value, line: usize) -> ControlFlow<()> {
        if let Some(log) = &mut self.log {
            if self.log_bytes <= log.max_bytes() {
                log.push(&record);
            }
            return ControlFlow::Continue(());
        }
        // Some exports wrap their list in an object.
        memento::move_relationships(&mut record);
        let is_wrapped = |key: &&str| {
            json::items(&record[key])
                .first()
                .is_some_and(|first| !has(first, &["from"]) && self.format_of(first).is_some())
        };
        if let Some(Value::Array(records)) =
            ["conversations", "memories"].into_iter().find(is_wrapped).map(|key| record[key].take())
        {
            return records.into_iter().try_for_each(|record| self.read_record(record, line));
        }
        let Some(format) = self.format_of(&record) else {
            self.first_dialogue_line =
                self.first_dialogue_line.or_else(|| is_unknown_dialogue(&record).then_some(line));
            return self.report_fault(line, None, false);
        };
        self.is_export = true;
        self.log = formats::log_reader(format, &record);
        for (line, cause) in std::mem::take(&mut self.unrecognised) {
            match &mut self.log {
                // A log holds many kinds of record, and need not know them all.
                Some(log) if cause.is_none() => {
                    log.tree().count_unknown("a record before the first message", &Value::Null)
                }
                _ => self.report_fault(line, cause, false)?,
            }
        }
        match &mut self.log {
            Some(log) => log.push(&record),
            None => match formats::read_items(format, &record, line) {
                Ok(items) => self.pass_on(items)?,
                Err(cause) => self.report_fault(line, Some(cause), false)?,
            },
        }
        ControlFlow::Continue(())
    }

    fn pass_on(&mut self, items: Vec<(Item, Details)>) -> ControlFlow<()> {
        items.into_iter().try_for_each(|(item, details)| (self.found)(item, details))
    }

    fn format_of(&self, record: &Value) -> Option<Format> {
        let Some(named) = self.format else { return format_of_record(record) };
        let fits_named_format = record.is_object()
            && (formats::log_reader(named, record).is_some()
                || named == Format::Memento && has(record, &["content"]));
        format_of_record(record)
            .filter(|found| formats::are_alike(named, *found))
            .or(fits_named_format.then_some(named))
    }

    /// Reports a record that cannot be read, or holds that back if the file is not yet known to be
    /// an export.
    fn report_fault(
        &mut self,
        line: usize,
        cause: Option<String>,
        is_unfinished: bool,
    ) -> ControlFlow<()> {
        if !self.is_export {
            self.unrecognised.push((line, cause));
            return ControlFlow::Continue(());
        }
        let cause = cause.unwrap_or_else(|| "it has the shape of no known conversation".into());
        (self.found)(Item::Fault { line, cause }, Details { is_unfinished, ..Details::default() })
    }

    fn finish_log(&mut self, line: usize) -> ControlFlow<()> {
        match (self.log.take(), std::mem::take(&mut self.log_bytes)) {
            (Some(log), bytes) if bytes > log.max_bytes() => {
                self.report_fault(line, Some(TOO_LARGE.into()), false)
            }
            (Some(log), _) => self.pass_on(into_items(log.finish(), line)),
            (None, _) => ControlFlow::Continue(()),
        }
    }
}

/// Words a JSON error without its position, which counts from the record and not from the file.
fn describe_syntax_error(error: &serde_json::Error) -> String {
    let message = error.to_string();
    let cause = message.split(" at line ").next().unwrap_or_default();
    let is_cut_short = cause.starts_with("control character") || cause.starts_with("EOF");
    format!("it is not valid JSON: {}", if is_cut_short { "it breaks off" } else { cause })
}
