//! Tells formats apart by their shape, and hands each record to its format.

mod records;
mod shape;

use std::io::{self, BufReader, Read};
use std::ops::ControlFlow;

use crate::formats::{aider, cmf, markdown, memento, native_markdown};
use crate::item::{Found, Sink, item_of};
use crate::{Details, Format, Item, MAX_CONVERSATION_BYTES};

/// Enough of a file to hold the first turn, after a header.
const HEAD_BYTES: u64 = 8 << 10;
const TOO_LARGE: &str = "it is larger than the limit of 256 MiB";

/// What is known of a file before it is read.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Expected {
    /// It has this format.
    Format(Format),
    /// It is meant to be an export.
    Export,
    /// It may be any text, such as a README, and counts only with the clear marks of a format.
    Anything,
}

/// Streams an export to `found`, until that says to stop. Without `format`, goes by shape.
///
/// Returns whether the input is an export at all. If it is not, `found` has had nothing.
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
    let is_sure = expected != Expected::Anything;

    let text_of = |head: &[u8]| String::from_utf8_lossy(head).trim_start().replace('\r', "\n");
    let whole = text_of(&head);
    let has_turns = may_be(Format::Markdown)
        && !whole.starts_with(['{', '[', '>'])
        && markdown::opens(&whole, is_sure);
    head.drain(..if has_turns { 0 } else { memento::banner_length(&head) });
    let start = text_of(&head);
    let input = io::Cursor::new(head).chain(input);
    let notes = |text: &str| memento::read_text(text).filter(|_| may_be(Format::Memento));
    let turns = |text: &str| Some(items([markdown::read(text, is_sure)?]));
    match () {
        () if format == Some(Format::Cmf)
            || expected == Expected::Export && start.starts_with('>') =>
        {
            read_text(input, found, |text| Some(items([cmf::read(text)])))
        }
        () if may_be(Format::Aider) && start.starts_with(aider::OPENING) => {
            read_text(input, found, |text| Some(items(aider::read(text))))
        }
        () if may_be(Format::Markdown) && start.starts_with(native_markdown::NOTICE) => {
            read_text(input, found, |text| Some(items(native_markdown::read(text))))
        }
        () if has_turns || format == Some(Format::Markdown) => {
            read_text(input, found, |text| notes(text).or_else(|| turns(text)))
        }
        () if may_be(Format::Memento) && (start.starts_with('#') || memento::is_table(&start)) => {
            read_text(input, found, notes)
        }
        () if is_sure
            || start.starts_with(['{', '[']) && start.contains("\":") && !start.contains("](") =>
        {
            records::read(input, format, is_sure, found)
        }
        () => Ok(false),
    }
}

fn items(conversations: impl IntoIterator<Item = Found>) -> Vec<(Item, Details)> {
    conversations.into_iter().map(|found| item_of(found, 1)).collect()
}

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
