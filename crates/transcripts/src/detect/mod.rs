//! Works out the format of an export, and hands it to that format's reader.
//!
//! The first bytes of the input tell a text format from JSON. A text format is read whole. JSON is
//! streamed by [`records`], which tells the format of each record by its [`shape`].

mod records;
mod shape;

use std::io::{self, BufReader, Read};
use std::ops::ControlFlow;

use crate::formats::{aider, cmf, markdown, memento, native_markdown};
use crate::item::{Sink, into_items};
use crate::{Details, Format, Item, MAX_CONVERSATION_BYTES};

/// The number of bytes that are examined, which is enough to hold the first turn after a header.
const HEAD_BYTES: u64 = 8 << 10;
const TOO_LARGE: &str = "it is larger than the limit of 256 MiB";

/// What is known of a file before it is read.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Expected {
    /// The file has this format.
    Format(Format),
    /// The file is meant to be an export, in any format.
    Export,
    /// The file may be any text, such as a README, and counts only if it clearly has some format.
    Anything,
}

/// Streams an export to `found`, until that says to stop. Without `format`, the format is detected.
///
/// Returns whether the input is an export at all. If it is not, `found` has not been called.
pub fn read(
    input: impl Read,
    format: Option<Format>,
    found: &mut dyn FnMut(Item) -> ControlFlow<()>,
) -> io::Result<bool> {
    read_detailed(input, format.map_or(Expected::Export, Expected::Format), &mut |item, _| {
        found(item)
    })
}

/// Like [`read`], with the [`Details`] of each item.
pub fn read_detailed(
    input: impl Read,
    expected: Expected,
    found: &mut dyn FnMut(Item, Details) -> ControlFlow<()>,
) -> io::Result<bool> {
    let decoded = encoding_rs_io::DecodeReaderBytesBuilder::new()
        .utf8_passthru(true)
        .strip_bom(true)
        .build(input);
    let mut input = BufReader::with_capacity(1 << 16, decoded);
    let mut head = Vec::new();
    input.by_ref().take(HEAD_BYTES).read_to_end(&mut head)?;
    let format = if let Expected::Format(format) = expected { Some(format) } else { None };
    let may_be = |candidate| format.is_none_or(|format| format == candidate);
    let is_meant_as_export = expected != Expected::Anything;

    let text_of = |head: &[u8]| String::from_utf8_lossy(head).trim_start().replace('\r', "\n");
    let head_text = text_of(&head);
    let has_turns = may_be(Format::Markdown)
        && !head_text.starts_with(['{', '[', '>'])
        && markdown::has_turns(&head_text, is_meant_as_export);
    head.drain(..if has_turns { 0 } else { memento::banner_length(&head) });
    let start = text_of(&head);
    let input = io::Cursor::new(head).chain(input);
    let notes = |text: &str| memento::read_text(text).filter(|_| may_be(Format::Memento));
    let turns = |text: &str| Some(into_items([markdown::read(text, is_meant_as_export)?], 1));
    let is_cmf =
        format == Some(Format::Cmf) || expected == Expected::Export && start.starts_with('>');
    // A Markdown file can start with a bracket too, but then it has links and no keys.
    let looks_like_json =
        start.starts_with(['{', '[']) && start.contains("\":") && !start.contains("](");
    if is_cmf {
        read_text(input, found, |text| Some(into_items([cmf::read(text)], 1)))
    } else if may_be(Format::Aider) && start.starts_with(aider::OPENING) {
        read_text(input, found, |text| Some(into_items(aider::read(text), 1)))
    } else if may_be(Format::Markdown) && start.starts_with(native_markdown::NOTICE) {
        read_text(input, found, |text| Some(into_items(native_markdown::read(text), 1)))
    } else if has_turns || format == Some(Format::Markdown) {
        read_text(input, found, |text| notes(text).or_else(|| turns(text)))
    } else if may_be(Format::Memento) && (start.starts_with('#') || memento::is_csv(&start)) {
        read_text(input, found, notes)
    } else if is_meant_as_export || looks_like_json {
        records::read(input, format, is_meant_as_export, found)
    } else {
        Ok(false)
    }
}

/// Reads all of `input` as text, and passes the items that `convert` makes of it to `found`.
/// Returns whether `convert` recognised the text.
fn read_text(
    input: impl Read,
    found: Sink<'_>,
    convert: impl Fn(&str) -> Option<Vec<(Item, Details)>>,
) -> io::Result<bool> {
    let mut bytes = Vec::new();
    input.take(MAX_CONVERSATION_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() > MAX_CONVERSATION_BYTES {
        let _ = found(Item::Fault { line: 1, cause: TOO_LARGE.into() }, Details::default());
        return Ok(true);
    }
    let mut guesses = Vec::new();
    let Some(items) = convert(talkwiki_parser::Source::decode("", &bytes, &mut guesses).text())
    else {
        return Ok(false);
    };
    let guess = guesses.first().and_then(|guess| guess.location.as_ref());
    let guess = guess.map(|place| (Item::Guess { line: place.line }, Details::default()));
    let _ = items.into_iter().chain(guess).try_for_each(|(item, details)| found(item, details));
    Ok(true)
}
