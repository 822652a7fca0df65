//! Reads and writes the messages of a transcript page (`transcript/v1`), which holds an imported
//! conversation. `docs/conversations.md` describes the format.
//!
//! A message opens with an HTML comment at the start of a line, and all of its text is quoted. So
//! no text can forge the start of another message.

use std::fmt::Write;
use std::ops::Range;

use serde_json::{Map, Value};

pub use crate::credentials::{holds_credential, secrets};
use crate::markdown::{Dialect, Prose};
use crate::slug::UniqueIds;
use crate::source::lines_from;
use crate::{Code, Diagnostic, Source, Time};

/// The `schema` of a transcript page.
pub const SCHEMA: &str = "transcript/v1";
/// The folder, beside a transcript, that holds its images.
pub const IMAGE_FOLDER: &str = "conversation-files";

/// The words that start a post which holds an imported conversation.
pub const POST_OPENING: &str = "Imported from ";

const MESSAGE_OPENING: &str = "<!-- message ";

/// Who or what a message is from.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Default)]
pub enum Role {
    /// A person.
    #[default]
    User,
    /// A model's answer.
    Assistant,
    /// A system prompt, or anything else that the software added.
    System,
    /// A call to a tool, or its result.
    Tool,
    /// A model's reasoning.
    Reasoning,
    /// The user's standing instructions, or the model's memory of them.
    Instructions,
}

impl Role {
    /// Every role.
    pub const ALL: [Self; 6] = [
        Self::User,
        Self::Assistant,
        Self::System,
        Self::Tool,
        Self::Reasoning,
        Self::Instructions,
    ];

    /// The name in lower case.
    pub fn name(self) -> &'static str {
        ["user", "assistant", "system", "tool", "reasoning", "instructions"][self as usize]
    }

    /// The role called `name`.
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|role| role.name() == name)
    }

    /// Whether this is speech, which a person or a model said to the other, and not a system
    /// prompt, a tool call or reasoning.
    pub fn is_speech(self) -> bool {
        self <= Self::Assistant
    }
}

/// All that is known of a message but its text.
#[derive(Debug, Clone, PartialEq, Eq, Default)]
pub struct Header {
    /// The message's id, which is unique in the conversation.
    pub id: String,
    /// The id of the message that this one follows.
    pub parent: Option<String>,
    /// Who or what it is from.
    pub role: Role,
    /// The speaker's or the tool's name.
    pub author: Option<String>,
    /// The model that wrote it.
    pub model: Option<String>,
    /// When it was sent.
    pub time: Option<Time>,
    /// Whether it is off the canonical path: an edit or a regeneration that was not kept.
    pub is_branch: bool,
}

/// One message on a transcript page.
#[derive(Debug)]
#[non_exhaustive]
pub struct Turn {
    /// Who said it, when, and after what.
    pub header: Header,
    /// The message's id on the HTML page.
    pub anchor: String,
    /// The text, which is untrusted.
    pub body: Prose,
}

impl Header {
    /// The fields that are set, as JSON.
    pub fn to_json(&self) -> Map<String, Value> {
        let optional = [
            ("author", self.author.clone()),
            ("model", self.model.clone()),
            ("time", self.time.map(|t| t.to_string())),
        ];
        let mut fields = Map::from_iter([
            ("id".into(), self.id.clone().into()),
            ("parent".into(), self.parent.clone().into()),
        ]);
        fields.insert("role".into(), self.role.name().into());
        fields.extend(
            optional.into_iter().filter_map(|(key, value)| Some((key.into(), value?.into()))),
        );
        fields.extend(self.is_branch.then(|| ("branch".into(), true.into())));
        fields
    }

    /// Reads the fields that [`Self::to_json`] writes. Without a `parent`, the message follows
    /// `previous`.
    pub fn from_json(fields: &Value, previous: Option<&str>) -> Option<Self> {
        let text = |key: &str| fields[key].as_str().map(str::to_owned);
        Some(Self {
            id: text("id")?,
            parent: if fields.get("parent").is_some() {
                text("parent")
            } else {
                previous.map(str::to_owned)
            },
            role: Role::named(fields["role"].as_str()?)?,
            author: text("author"),
            model: text("model"),
            time: fields["time"].as_str().and_then(Time::parse),
            is_branch: fields["branch"] == true,
        })
    }

    /// Adds this message with `text` to a page whose last message is `previous`.
    pub fn write(&self, text: &str, previous: Option<&str>, page: &mut String) {
        let mut fields = self.to_json();
        fields.retain(|key, _| key != "parent" || self.parent.as_deref() != previous);
        let json = Value::from(fields).to_string().replace('>', "\\u003e");
        let mut heading = self.role.name().to_owned();
        heading[..1].make_ascii_uppercase();
        let branch = if self.is_branch { " (another branch)" } else { "" };
        // Writing to a `String` cannot fail.
        let _ = write!(page, "\n{MESSAGE_OPENING}{json} -->\n## {heading}{branch}\n\n");
        page.push_str(&quoted(text));
    }
}

/// `text` as a blockquote, with a line end after it.
pub fn quoted(text: &str) -> String {
    text.split('\n')
        .flat_map(|line| [if line.is_empty() { ">" } else { "> " }, line, "\n"])
        .collect()
}

/// The offset of the first message at or after `from`, or the end of `text` if there is none.
pub fn start(text: &str, from: usize) -> usize {
    lines_from(text, from)
        .find(|(_, line)| line.starts_with(MESSAGE_OPENING))
        .map_or(text.len(), |(start, _)| start)
}

/// Parses the messages from the offset `from` to the end of `source`.
pub(crate) fn parse(source: &Source, from: usize, diagnostics: &mut Vec<Diagnostic>) -> Vec<Turn> {
    let mut messages: Vec<(Header, Vec<Range<usize>>)> = Vec::new();
    let mut lines = lines_from(source.text(), from).peekable();
    while let Some((start, line)) = lines.next() {
        let range = start..start + line.len();
        if let Some(json) = line.strip_prefix(MESSAGE_OPENING) {
            let previous = messages.last().map(|(header, _)| header.id.as_str());
            let fields =
                serde_json::from_str(json.trim_end().trim_end_matches("-->")).unwrap_or_default();
            let header = Header::from_json(&fields, previous).unwrap_or_else(|| {
                let hint = "it needs JSON with an `id` and a `role`; import the conversation again to mend it";
                diagnostics.push(source.diagnostic(Code::Transcript, range, "this message's header cannot be read", hint));
                Header { id: format!("unreadable-{start}"), parent: previous.map(str::to_owned), ..Header::default() }
            });
            messages.push((header, Vec::new()));
            // The heading is for those who read the Markdown.
            lines.next_if(|(_, line)| line.starts_with("## "));
        } else if let Some((_, text)) =
            messages.last_mut().filter(|(_, text)| !line.is_empty() || !text.is_empty())
        {
            let marks =
                line.strip_prefix('>').map_or(0, |rest| 1 + usize::from(rest.starts_with(' ')));
            text.push(start + marks..range.end);
        }
    }
    let mut anchors = UniqueIds::numbering_repeats_from(2);
    let turns = messages.into_iter().map(|(header, mut text)| {
        while text.pop_if(|line| Range::is_empty(line)).is_some() {}
        Turn {
            anchor: anchors.claim(format!(
                "message:{:08x}",
                xxhash_rust::xxh3::xxh3_64(header.id.as_bytes()) >> 32
            )),
            // Problems in a message's Markdown are not reported, since nobody can be asked to mend
            // it.
            body: Prose::from_lines(source, &text, Dialect::Post),
            header,
        }
    });
    turns.collect()
}
