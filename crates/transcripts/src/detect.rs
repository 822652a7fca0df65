//! Tells formats apart by their shape, and hands each record to its format.

use std::io::{self, BufRead, BufReader, Read};
use std::ops::ControlFlow;

use serde_json::Value;

use crate::formats::{self, Log};
use crate::json::{self, has};
use crate::stream::{Piece, Records};
use crate::{Format, Item, MAX_CONVERSATION_BYTES};

/// Records of no known shape may open a log; a file with more than this many is no export.
const MAX_UNRECOGNISED: usize = 1000;
const TOO_LARGE: &str = "it is larger than the limit of 256 MiB";

/// Streams an export to `found`, until that says to stop. Without `format`, goes by shape.
///
/// Returns whether the input is an export at all. If it is not, `found` has had nothing.
pub fn read(
    input: impl Read,
    format: Option<Format>,
    found: &mut dyn FnMut(Item) -> ControlFlow<()>,
) -> io::Result<bool> {
    let decoded = encoding_rs_io::DecodeReaderBytesBuilder::new()
        .utf8_passthru(true)
        .strip_bom(true)
        .build(input);
    let mut input = BufReader::with_capacity(1 << 16, decoded);
    let mut head = Vec::new();
    input.by_ref().take(1024).read_to_end(&mut head)?;
    head.drain(..formats::memento::banner_length(&head));
    let start = String::from_utf8_lossy(&head).trim_start().to_owned();
    let input = io::Cursor::new(head).chain(input);
    if format == Some(Format::Cmf) || format.is_none() && start.starts_with('>') {
        return read_text(input, found, |text| {
            Some(vec![Item::Conversation(formats::cmf::read(text))])
        });
    }
    if format.is_none_or(|format| format == Format::Memento)
        && (start.starts_with('#') || formats::memento::is_table(&start))
    {
        return read_text(input, found, |text| {
            Some(formats::memento::read_text(text)?.into_iter().map(Item::Note).collect())
        });
    }
    Router { format, found, log: None, log_bytes: 0, unrecognised: Vec::new(), is_export: false }
        .run(input)
}

fn read_text(
    input: impl Read,
    found: &mut dyn FnMut(Item) -> ControlFlow<()>,
    convert: impl Fn(&str) -> Option<Vec<Item>>,
) -> io::Result<bool> {
    let mut bytes = Vec::new();
    input.take(MAX_CONVERSATION_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    let items = match bytes.len() > MAX_CONVERSATION_BYTES {
        true => Some(vec![Item::Fault { line: 1, cause: TOO_LARGE.into() }]),
        false => {
            let mut guesses = Vec::new();
            let items = convert(talkwiki_parser::Source::decode("", &bytes, &mut guesses).text());
            let guess = guesses
                .first()
                .and_then(|guess| guess.location.as_ref())
                .map(|place| Item::Guess { line: place.line });
            items.map(|items| items.into_iter().chain(guess).collect())
        }
    };
    Ok(items.map(|items| items.into_iter().try_for_each(found)).is_some())
}

/// The format whose signature `record` has. The order matters where shapes overlap.
fn shape(record: &Value) -> Option<Format> {
    let turns =
        |key: &str| json::items(&record[key]).first().is_some_and(|turn| has(turn, &["from"]));
    Some(match () {
        () if has(record, &["talkwiki"]) => Format::Talkwiki,
        () if has(record, &["mapping"])
            || has(record, &["current_node"])
            || has(record, &["conversation_id", "create_time"]) =>
        {
            Format::ChatGpt
        }
        () if has(record, &["chat_messages"]) => Format::Claude,
        () if has(record, &["trace_id", "partition"]) => Format::Reservoir,
        () if has(record, &["header", "title", "time"]) => Format::GeminiTakeout,
        () if has(record, &["sessionId", "projectHash"]) => Format::GeminiCli,
        () if formats::codex::is_record(record) => Format::Codex,
        () if formats::claude_code::is_record(record) => Format::ClaudeCode,
        () if formats::memento::is_record(record) => Format::Memento,
        () if turns("conversations")
            || turns("items")
            || record["conversations"] == Value::Array(Vec::new()) =>
        {
            Format::ShareGpt
        }
        () if record["input"].is_string() || record["input"].is_array() => Format::OpenAiResponses,
        () if record["messages"].is_array() || formats::openai::is_message(record) => {
            Format::OpenAiChat
        }
        () if json::items(record).iter().any(formats::openai::is_message) => Format::OpenAiChat,
        () => return None,
    })
}

/// Whether a record that cannot be parsed names what only conversations have.
fn is_damaged_export(record: &[u8]) -> bool {
    let head = String::from_utf8_lossy(&record[..record.len().min(1 << 16)]);
    let keys = [
        "mapping",
        "create_time",
        "chat_messages",
        "messages",
        "conversations",
        "role",
        "sessionId",
    ];
    head.starts_with(['{', '[']) && keys.iter().any(|key| head.contains(&format!("\"{key}\":")))
}

struct Router<'a> {
    format: Option<Format>,
    found: &'a mut dyn FnMut(Item) -> ControlFlow<()>,
    /// The conversation whose records are being read.
    log: Option<Box<dyn Log>>,
    log_bytes: usize,
    /// The line of each record that came before any of a known shape, and what is wrong with it.
    unrecognised: Vec<(usize, Option<String>)>,
    is_export: bool,
}

impl Router<'_> {
    fn run(mut self, input: impl BufRead) -> io::Result<bool> {
        let (mut records, mut first_guess) = (Records::new(input), None);
        while let Some((piece, line)) = records.next()? {
            let flow = match piece {
                Piece::Record(bytes) => {
                    self.log_bytes += if self.log.is_some() { bytes.len() } else { 0 };
                    first_guess =
                        first_guess.or_else(|| str::from_utf8(&bytes).is_err().then_some(line));
                    match json::parse(&bytes) {
                        Ok(record) => {
                            drop(bytes);
                            self.record(record, line)
                        }
                        Err(error) => {
                            self.is_export |=
                                self.format != Some(Format::Memento) && is_damaged_export(&bytes);
                            let error = error.to_string();
                            let cause = error.split(" at line ").next().unwrap_or_default();
                            self.fault(line, Some(format!("it is not valid JSON: {cause}")))
                        }
                    }
                }
                Piece::TooLarge => {
                    self.is_export = true;
                    self.fault(line, Some(TOO_LARGE.into()))
                }
                Piece::CutOff => {
                    self.fault(line, Some("the file ends in the middle of its list".into()))
                }
                Piece::ArrayEnd => self.finish_log(line),
            };
            if flow.is_break() || self.unrecognised.len() > MAX_UNRECOGNISED {
                return Ok(self.is_export);
            }
        }
        let _ = self.finish_log(1);
        if let Some(line) = first_guess.filter(|_| self.is_export) {
            let _ = (self.found)(Item::Guess { line });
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
        let is_wrapped = |key: &&str| {
            json::items(&record[key])
                .first()
                .is_some_and(|first| !has(first, &["from"]) && shape(first).is_some())
        };
        if let Some(Value::Array(records)) =
            ["conversations", "memories"].into_iter().find(is_wrapped).map(|key| record[key].take())
        {
            return records.into_iter().try_for_each(|record| self.record(record, line));
        }
        let is_forced =
            |format: &Format| record.is_object() && !matches!(format, Format::Cmf | Format::Sqlite);
        let found = shape(&record)
            .filter(|found| self.format.is_none_or(|format| formats::are_alike(format, *found)));
        let Some(format) = found.or(self
            .format
            .filter(|format| is_forced(format) && formats::log(*format, &record).is_some()))
        else {
            return self.fault(line, None);
        };
        self.is_export = true;
        self.log = formats::log(format, &record);
        let is_log = self.log.is_some();
        // A log holds many kinds of record, and need not know them all.
        let mut earlier = std::mem::take(&mut self.unrecognised)
            .into_iter()
            .filter(|(_, cause)| cause.is_some() || !is_log);
        earlier.try_for_each(|(line, cause)| self.fault(line, cause))?;
        match &mut self.log {
            Some(log) => log.push(&record),
            None => match formats::item(format, &record) {
                Ok(item) => item.map_or(ControlFlow::Continue(()), &mut self.found)?,
                Err(cause) => self.fault(line, Some(cause))?,
            },
        }
        ControlFlow::Continue(())
    }

    fn fault(&mut self, line: usize, cause: Option<String>) -> ControlFlow<()> {
        if !self.is_export {
            self.unrecognised.push((line, cause));
            return ControlFlow::Continue(());
        }
        (self.found)(Item::Fault {
            line,
            cause: cause.unwrap_or_else(|| "it has the shape of no known conversation".into()),
        })
    }

    fn finish_log(&mut self, line: usize) -> ControlFlow<()> {
        match (self.log.take(), std::mem::take(&mut self.log_bytes)) {
            (Some(log), bytes) if bytes > log.limit() => self.fault(line, Some(TOO_LARGE.into())),
            (Some(log), _) => {
                log.finish().into_iter().map(Item::Conversation).try_for_each(&mut self.found)
            }
            (None, _) => ControlFlow::Continue(()),
        }
    }
}
