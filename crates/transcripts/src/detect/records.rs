//! Hands each record of a JSON file to its format.

use std::io::{self, BufRead};
use std::ops::ControlFlow;

use serde_json::Value;

use super::TOO_LARGE;
use super::shape::{is_damaged_export, is_unknown_dialogue, shape};
use crate::formats::{self, Log, memento};
use crate::item::{Sink, item_of};
use crate::json::{self, has};
use crate::stream::{Piece, Records};
use crate::{Details, Format, Item};

/// Records of no known shape may open a log; a file with more than this many is no export.
const MAX_UNRECOGNISED: usize = 1000;

/// Returns whether `input` is an export. Unless `is_meant` as one, its first record must show that.
pub(super) fn read(
    input: impl BufRead,
    format: Option<Format>,
    is_meant: bool,
    found: Sink<'_>,
) -> io::Result<bool> {
    let patience = if is_meant { MAX_UNRECOGNISED } else { 0 };
    Router {
        format,
        found,
        log: None,
        log_bytes: 0,
        unrecognised: Vec::new(),
        is_export: false,
        dialogue_line: None,
    }
    .run(input, patience)
}

struct Router<'a> {
    format: Option<Format>,
    found: Sink<'a>,
    /// The conversation whose records are being read.
    log: Option<Box<dyn Log>>,
    log_bytes: usize,
    /// The line of each record that came before any of a known shape, and what is wrong with it.
    unrecognised: Vec<(usize, Option<String>)>,
    is_export: bool,
    /// Where the first of those is that looks like a conversation.
    dialogue_line: Option<usize>,
}

impl Router<'_> {
    fn run(mut self, input: impl BufRead, patience: usize) -> io::Result<bool> {
        let (mut records, mut first_guess) = (Records::new(input), None);
        while let Some((piece, line)) = records.next()? {
            let flow = match piece {
                Piece::Record(bytes) => {
                    self.log_bytes += if self.log.is_some() { bytes.len() } else { 0 };
                    match json::parse(&bytes) {
                        Ok(record) => {
                            first_guess = first_guess
                                .or_else(|| str::from_utf8(&bytes).is_err().then_some(line));
                            drop(bytes);
                            self.record(record, line)
                        }
                        Err(error) => {
                            self.is_export |=
                                self.format != Some(Format::Memento) && is_damaged_export(&bytes);
                            let error = error.to_string();
                            let cause = error.split(" at line ").next().unwrap_or_default();
                            let cause = if cause.starts_with("control character")
                                || cause.starts_with("EOF")
                            {
                                "it breaks off"
                            } else {
                                cause
                            };
                            self.fault(
                                line,
                                Some(format!("it is not valid JSON: {cause}")),
                                records.has_ended()?,
                            )
                        }
                    }
                }
                Piece::TooLarge => {
                    self.is_export = true;
                    self.fault(line, Some(TOO_LARGE.into()), false)
                }
                Piece::CutOff => {
                    self.fault(line, Some("the file ends in the middle of its list".into()), true)
                }
                Piece::ArrayEnd => self.finish_log(line),
            };
            if flow.is_break() {
                return Ok(self.is_export);
            }
            if self.unrecognised.len() > patience {
                break;
            }
        }
        let _ = self.finish_log(1);
        if let Some(line) = first_guess.filter(|_| self.is_export) {
            let _ = (self.found)(Item::Guess { line }, Details::default());
        }
        // With a format named, files of other formats are to be expected.
        if let Some(line) = self.dialogue_line.filter(|_| !self.is_export && self.format.is_none())
        {
            self.is_export = true;
            let cause = "it looks like a conversation, in a format that is not known; convert it to `{role, text}` lines";
            let _ = self.fault(line, Some(cause.into()), false);
        }
        Ok(self.is_export)
    }

    fn record(&mut self, mut record: Value, line: usize) -> ControlFlow<()> {
        if let Some(log) = &mut self.log {
            if self.log_bytes <= log.limit() {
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
            return records.into_iter().try_for_each(|record| self.record(record, line));
        }
        let Some(format) = self.format_of(&record) else {
            self.dialogue_line =
                self.dialogue_line.or_else(|| is_unknown_dialogue(&record).then_some(line));
            return self.fault(line, None, false);
        };
        self.is_export = true;
        self.log = formats::log(format, &record);
        for (line, cause) in std::mem::take(&mut self.unrecognised) {
            match &mut self.log {
                // A log holds many kinds of record, and need not know them all.
                Some(log) if cause.is_none() => {
                    log.tree().count_unknown("a record before the first message", &Value::Null)
                }
                _ => self.fault(line, cause, false)?,
            }
        }
        match &mut self.log {
            Some(log) => log.push(&record),
            None => match formats::item(format, &record, line) {
                Ok(Some((item, details))) => (self.found)(item, details)?,
                Ok(None) => {}
                Err(cause) => self.fault(line, Some(cause), false)?,
            },
        }
        ControlFlow::Continue(())
    }

    fn format_of(&self, record: &Value) -> Option<Format> {
        let Some(named) = self.format else { return shape(record) };
        let takes_it = record.is_object()
            && (formats::log(named, record).is_some()
                || named == Format::Memento && has(record, &["content"]));
        shape(record)
            .filter(|found| formats::are_alike(named, *found))
            .or(takes_it.then_some(named))
    }

    fn fault(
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
            (Some(log), bytes) if bytes > log.limit() => {
                self.fault(line, Some(TOO_LARGE.into()), false)
            }
            (Some(log), _) => log.finish().into_iter().try_for_each(|found| {
                let (item, details) = item_of(found, line);
                (self.found)(item, details)
            }),
            (None, _) => ControlFlow::Continue(()),
        }
    }
}
