//! Results go to stdout; diagnostics and progress go to stderr. Colour is for terminals only.

mod diagnostics;

use std::borrow::Cow;
use std::io::{self, Write};
use std::time::Duration;

use clap::builder::styling::{AnsiColor, Style};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use indicatif::{ProgressBar, ProgressStyle};

use crate::failure::{Failure, Result, io_problem};
pub use diagnostics::{place, report, report_all};

pub const BOLD: Style = Style::new().bold();
pub const DIM: Style = Style::new().dimmed();
pub const GREEN: Style = AnsiColor::Green.on_default().bold();

/// Prints a line that may hold styles.
pub fn say(text: impl AsRef<str>) -> Result {
    finish(writeln!(anstream::stdout().lock(), "{}", text.as_ref()))
}

/// Prints bytes as they are.
pub fn emit(bytes: impl AsRef<[u8]>) -> Result {
    let mut out = io::stdout().lock();
    finish(out.write_all(bytes.as_ref()).and_then(|()| out.flush()))
}

pub fn emit_json(value: &impl serde::Serialize) -> Result {
    let json = serde_json::to_string_pretty(value)
        .map_err(|error| io_problem("write", "stdout", &error.into()))?;
    emit(json + "\n")
}

/// Prints a line to stderr. If that is closed, there is nobody left to tell.
pub fn tell(text: impl AsRef<str>) {
    let _ = writeln!(anstream::stderr().lock(), "{}", text.as_ref());
}

/// Turns the result of writing to stdout into a command's, in which a closed pipe is no error.
pub fn finish(written: io::Result<()>) -> Result {
    written.map_err(|error| match error.kind() {
        io::ErrorKind::BrokenPipe => Failure::ClosedPipe,
        _ => io_problem("write", "stdout", &error).into(),
    })
}

/// `text` with nothing in it that could command a terminal or reorder what it shows.
pub fn inert(text: &str) -> Cow<'_, str> {
    let is_active = |c: char| {
        c.is_control() && !matches!(c, '\n' | '\t')
            || matches!(c, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
    };
    if text.contains(is_active) { text.replace(is_active, "\u{FFFD}").into() } else { text.into() }
}

/// `1 page`, `2 pages`.
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

pub fn duration(time: Duration) -> String {
    match time.as_millis() {
        milliseconds @ 0..1000 => format!("{milliseconds} ms"),
        _ => format!("{:.2} s", time.as_secs_f64()),
    }
}

/// A progress bar that shows only on a terminal, and clears itself when dropped.
pub fn progress(label: &'static str, length: usize) -> ProgressBar {
    /// Less work than this is over before a bar could be read.
    const SHORT: usize = 500;
    if length < SHORT {
        return ProgressBar::hidden();
    }
    let style = ProgressStyle::with_template("{msg} [{bar:30}] {percent}%");
    let style = style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> ");
    ProgressBar::new(length as u64).with_style(style).with_message(label)
}

/// Reads an argument that names one of `choices`.
pub fn one_of<T: Copy + Send + Sync + 'static>(
    choices: impl IntoIterator<Item = (T, &'static str)>,
) -> impl TypedValueParser<Value = T> {
    let choices = Vec::from_iter(choices);
    PossibleValuesParser::new(choices.iter().map(|(_, name)| *name)).try_map(move |typed| {
        choices
            .iter()
            .find(|(_, name)| *name == typed)
            .map(|(value, _)| *value)
            .ok_or("no such format")
    })
}
