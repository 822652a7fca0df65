//! Writes conversations to a file in one of the export formats, one conversation at a time.

use std::io::{self, Write};

use serde_json::{Value, json};

use crate::formats::sqlite::Database;
use crate::formats::{cmf, native, native_markdown, openai, sharegpt};
use crate::{Conversation, Details, Message};

const CSV_COLUMNS: [&str; 8] =
    ["conversation_id", "title", "position", "role", "author", "model", "time", "text"];

/// A format that can be exported. `docs/conversations.md` describes each.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the names are the formats'")]
pub enum ExportFormat {
    Json,
    Jsonl,
    Markdown,
    Cmf,
    OpenAiChat,
    OpenAiJsonl,
    OpenAiResponses,
    ShareGpt,
    Csv,
    Sqlite,
}

impl ExportFormat {
    /// Every format, with the name that `--format` takes.
    pub const ALL: [(Self, &str); 10] = [
        (Self::Json, "json"),
        (Self::Jsonl, "jsonl"),
        (Self::Markdown, "markdown"),
        (Self::Cmf, "cmf"),
        (Self::OpenAiChat, "openai-chat"),
        (Self::OpenAiJsonl, "openai-jsonl"),
        (Self::OpenAiResponses, "openai-responses"),
        (Self::ShareGpt, "sharegpt"),
        (Self::Csv, "csv"),
        (Self::Sqlite, "sqlite"),
    ];

    /// The extension of this format's files, if each can hold only one conversation.
    pub fn single_extension(self) -> Option<&'static str> {
        match self {
            Self::Cmf => Some("cmf"),
            Self::OpenAiChat | Self::OpenAiResponses => Some("json"),
            _ => None,
        }
    }
}

/// Writes one export file.
pub struct Exporter<W> {
    format: ExportFormat,
    out: W,
    count: usize,
    database: Option<Database>,
}

impl<W: Write> Exporter<W> {
    /// Starts the file.
    pub fn new(format: ExportFormat, mut out: W) -> io::Result<Self> {
        match format {
            ExportFormat::Json | ExportFormat::ShareGpt => out.write_all(b"[")?,
            ExportFormat::Markdown => writeln!(out, "{}", native_markdown::NOTICE)?,
            ExportFormat::Csv => {
                // Without a byte-order mark, Excel does not take the file for UTF-8.
                out.write_all("\u{FEFF}".as_bytes())?;
                write_csv(&mut out, [CSV_COLUMNS.map(str::to_owned)])?;
            }
            _ => {}
        }
        let database = (format == ExportFormat::Sqlite)
            .then(Database::new)
            .transpose()
            .map_err(io::Error::other)?;
        Ok(Self { format, out, count: 0, database })
    }

    /// Adds a conversation. A format with a [`ExportFormat::single_extension`] takes one only.
    pub fn add(&mut self, conversation: &Conversation) -> io::Result<()> {
        self.add_detailed(conversation, &Details::default())
    }

    /// Adds a conversation with its `details`, which only talkwiki's own JSON keeps.
    pub fn add_detailed(
        &mut self,
        conversation: &Conversation,
        details: &Details,
    ) -> io::Result<()> {
        let (out, comma) = (&mut self.out, if self.count > 0 { "," } else { "" });
        self.count += 1;
        match self.format {
            ExportFormat::Json => {
                write!(out, "{comma}\n{:#}", native::write(conversation, details))
            }
            ExportFormat::ShareGpt => write!(out, "{comma}\n{:#}", sharegpt::write(conversation)),
            ExportFormat::Jsonl => write_json_line(out, &native::write(conversation, details)),
            ExportFormat::OpenAiJsonl => {
                write_json_line(out, &json!({"messages": openai::write_chat(conversation)}))
            }
            ExportFormat::OpenAiChat => writeln!(out, "{:#}", openai::write_chat(conversation)),
            ExportFormat::OpenAiResponses => {
                writeln!(out, "{:#}", openai::write_responses(conversation))
            }
            ExportFormat::Cmf => out.write_all(cmf::write(conversation).as_bytes()),
            ExportFormat::Markdown => {
                out.write_all(native_markdown::write(conversation).as_bytes())
            }
            ExportFormat::Csv => write_csv(
                out,
                conversation
                    .path()
                    .zip(1..)
                    .map(|(message, position)| csv_row(conversation, message, position)),
            ),
            ExportFormat::Sqlite => self
                .database
                .iter()
                .try_for_each(|database| database.add(conversation))
                .map_err(io::Error::other),
        }
    }

    /// Ends the file.
    pub fn finish(mut self) -> io::Result<W> {
        if matches!(self.format, ExportFormat::Json | ExportFormat::ShareGpt) {
            self.out.write_all(b"\n]\n")?;
        }
        if let Some(database) = self.database {
            self.out.write_all(&database.into_bytes().map_err(io::Error::other)?)?;
        }
        self.out.flush()?;
        Ok(self.out)
    }
}

/// Writes one line of JSON Lines. Unicode's line separators are escaped, since some readers split
/// at them.
fn write_json_line(out: &mut impl Write, value: &Value) -> io::Result<()> {
    writeln!(
        out,
        "{}",
        value
            .to_string()
            .replace('\u{2028}', "\\u2028")
            .replace('\u{2029}', "\\u2029")
            .replace('\u{85}', "\\u0085")
    )
}

fn csv_row(conversation: &Conversation, message: &Message, position: usize) -> [String; 8] {
    // A spreadsheet would run a cell that starts like a formula.
    let cell = |text: &str| {
        if text.trim_start_matches(' ').starts_with(['=', '+', '-', '@', '\t', '\r', '\n']) {
            format!("'{text}")
        } else {
            text.to_owned()
        }
    };
    let (header, optional) =
        (&message.header, |text: &Option<String>| cell(text.as_deref().unwrap_or_default()));
    [
        cell(&conversation.id),
        cell(&conversation.title),
        position.to_string(),
        header.role.name().to_owned(),
        optional(&header.author),
        optional(&header.model),
        header.time.map(|time| time.to_string()).unwrap_or_default(),
        cell(&message.text),
    ]
}

fn write_csv(out: &mut impl Write, rows: impl IntoIterator<Item = [String; 8]>) -> io::Result<()> {
    // Quoting every cell keeps it whole where a spreadsheet splits at semicolons.
    let mut writer = csv::WriterBuilder::new()
        .quote_style(csv::QuoteStyle::Always)
        .terminator(csv::Terminator::CRLF)
        .from_writer(Vec::new());
    rows.into_iter().try_for_each(|csv_row| writer.write_record(&csv_row))?;
    out.write_all(&writer.into_inner().map_err(|error| error.into_error())?)
}
