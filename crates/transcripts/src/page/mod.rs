//! Turns conversations and notes into wiki pages, and pages back into conversations.
//! `docs/conversations.md` describes the format.
//!
//! A [`Draft`] is the page that an import would write, and an [`Existing`] is one that it wrote
//! before. When a page is updated, its front matter and introduction stay the user's.

mod fingerprint;
mod topic;

use serde_json::{Map, Value};
use talkwiki_parser::transcript;
use talkwiki_parser::{Document, Time};

use crate::model::secrets::{MASK, masked};
use crate::model::{hash, one_line, titles};
use crate::{Conversation, Details, Message, Note};
pub use fingerprint::Likeness;
pub use topic::{Posted, post, post_opening, subject};

/// Where new transcripts go, under `pages/`.
pub const FOLDER: &str = "conversations";

/// The key that ties a page to what it was imported from.
const ID_KEY: &str = "import_id";
/// The key that holds a hash of the text as it was imported, by which an edit by hand is detected.
const HASH_KEY: &str = "import_hash";
const SOURCE_KEY: &str = "import_source";
/// What the key of each of [`Details::fields`] starts with, so that none can be one of talkwiki's own.
const FIELD_PREFIX: &str = "import_";

/// A page that is ready to be written.
#[derive(Debug)]
#[non_exhaustive]
pub struct Draft {
    /// The id of the conversation or note that the page is made from.
    pub id: String,
    /// The title.
    pub title: String,
    /// Its path under `pages/`, the same on every import.
    pub path: String,
    schema: &'static str,
    source: String,
    tags: Vec<String>,
    updated: Option<Time>,
    /// More keys for the front matter, with their values as YAML.
    fields: Vec<(String, String)>,
    /// A hash of the body.
    hash: String,
    body: String,
}

impl Draft {
    /// Whether this title masks a secret that the title of `old`, and so its file's name, may show.
    #[doc(hidden)]
    pub fn masks_title_of(&self, old: &Existing) -> bool {
        self.title.contains(MASK) && old.document.front_matter.title.as_ref() != Some(&self.title)
    }

    /// The transcript page of a conversation.
    pub fn of_conversation(conversation: &Conversation) -> Self {
        let body: String = rendered_messages(conversation).collect();
        let (created, updated) = conversation.span().unzip();
        Self {
            id: conversation.id.clone(),
            title: conversation.title.clone(),
            path: page_path(FOLDER, created, &conversation.title, &conversation.id),
            schema: transcript::SCHEMA,
            source: conversation.source.clone(),
            tags: conversation.tags.clone(),
            updated,
            fields: Vec::new(),
            hash: hash(body.trim()),
            body,
        }
    }

    /// The page of a note, which is a plain article.
    pub fn of_note(note: &Note) -> Self {
        Self {
            id: note.id.clone(),
            title: note.title.clone(),
            path: page_path("notes", None, &note.title, &note.id),
            schema: "doc/v1",
            source: crate::Format::Memento.name().to_owned(),
            tags: note.tags.clone(),
            updated: note.time,
            fields: Vec::new(),
            hash: hash(note.text.trim()),
            body: format!("\n{}\n", note.text),
        }
    }

    /// This page with the fields of `details` in its front matter.
    pub fn with_details(mut self, details: &Details) -> Self {
        let is_plain =
            |key: &str| key.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
        let fields =
            details.fields.iter().map(|(key, value)| (format!("{FIELD_PREFIX}{key}"), value));
        self.fields = fields
            .filter(|(key, _)| {
                is_plain(key)
                    && ![ID_KEY, HASH_KEY, SOURCE_KEY]
                        .iter()
                        .any(|own| own.eq_ignore_ascii_case(key))
            })
            .map(|(key, value)| (key, yaml_value(value)))
            .collect();
        self
    }

    /// The text of a new page.
    pub fn text(&self, is_public: bool, more_tags: &[String]) -> String {
        let more_tags = more_tags.iter().filter(|tag| !self.tags.contains(tag));
        let tags: Vec<_> = self.tags.iter().chain(more_tags).map(|tag| yaml_string(tag)).collect();
        let lines = [
            Some(format!("schema: {}", self.schema)),
            Some(format!("title: {}", yaml_string(&self.title))),
            Some(format!("access: {}", if is_public { "public" } else { "private" })),
            (!tags.is_empty()).then(|| format!("tags: [{}]", tags.join(", "))),
            self.updated.map(|time| format!("last_updated: {time}")),
            Some("source_type: imported".to_owned()),
            Some(format!("{SOURCE_KEY}: {}", yaml_string(&self.source))),
            Some(format!("{ID_KEY}: {}", yaml_string(&self.id))),
            Some(format!("{HASH_KEY}: {}", yaml_string(&self.hash))),
        ];
        let fields = self.fields.iter().map(|(key, value)| format!("{key}: {value}"));
        let lines = Vec::from_iter(lines.into_iter().flatten().chain(fields));
        format!("---\n{}\n---\n{}", lines.join("\n"), self.body)
    }

    /// This page's text under the front matter and introduction of `old`, in which only what an import
    /// wrote changes.
    pub fn text_replacing(&self, old: &Existing) -> String {
        let mut head = self.updated_head(old);
        old.set(&mut head, HASH_KEY, &yaml_string(&self.hash));
        if let Some(time) = self.updated {
            let quote = if old.is_toml() { "\"" } else { "" };
            old.set(&mut head, "last_updated", &format!("{quote}{time}{quote}"));
        }
        head + &self.body
    }

    /// The text of `old` with this page's fields and a better title, if it lacks any of that.
    pub fn text_labelling(&self, old: &Existing) -> Option<String> {
        let head = self.updated_head(old);
        (head != old.head).then(|| format!("{head}\n{}\n", old.body))
    }

    /// The head of `old` with this page's fields. Its title stays the user's, unless it is generic
    /// or shows a secret.
    fn updated_head(&self, old: &Existing) -> String {
        let (mut head, title) =
            (old.head.clone(), old.document.front_matter.title.as_deref().unwrap_or_default());
        let shows_secret = self.title.split_once(MASK).is_some_and(|(start, _)| {
            !title.contains(MASK)
                && (masked(title) != title || !start.is_empty() && title.starts_with(start))
        });
        if shows_secret || titles::is_generic(title) && !titles::is_generic(&self.title) {
            old.set(&mut head, "title", &yaml_string(&self.title));
        }
        let (last, mut added) = (old.line(HASH_KEY), String::new());
        for (key, value) in self.fields.iter().filter(|_| !old.is_toml()) {
            match old.document.front_matter.extra.get(key) {
                None => added += &format!("{key}: {value}\n"),
                Some(known) if yaml_value(known) != *value => old.set(&mut head, key, value),
                Some(_) => {}
            }
        }
        if last.is_empty() {
            head
        } else {
            head.replacen(&format!("\n{last}\n"), &format!("\n{last}\n{added}"), 1)
        }
    }

    /// Whether this text is only the start of what `old` holds, as in an export that cuts it short.
    pub fn is_cut_from(&self, old: &Existing) -> bool {
        old.body.starts_with(self.body.trim().trim_end_matches(['.', '…']))
    }

    /// Whether `old` was imported with exactly this text, whatever has been done to it since.
    pub fn is_as_imported(&self, old: &Existing) -> bool {
        field(&old.document, HASH_KEY) == Some(&self.hash)
    }
}

/// A page that an import wrote.
#[derive(Debug)]
pub struct Existing {
    /// The parsed page.
    pub document: Document,
    /// The part that is the user's: the front matter, and any text above a transcript's messages.
    head: String,
    /// The part that the import wrote.
    body: String,
}

impl Existing {
    /// Reads the page at `path` from the wiki's root.
    pub fn parse(path: &str, bytes: &[u8]) -> Self {
        let document = Document::parse(path, bytes);
        // The document's own text has its comments cut, but adding a comment counts as an edit.
        let whole = talkwiki_parser::Source::decode(path, bytes, &mut Vec::new());
        let mut body_start = document.article().map_or(0, |prose| prose.file_range(0..0).start);
        if document.front_matter.is_transcript {
            body_start = transcript::start(whole.text(), body_start);
        }
        let (head, body) = whole.text().split_at_checked(body_start).unwrap_or_default();
        Self { document, head: format!("{}\n", head.trim_end()), body: body.trim().to_owned() }
    }

    fn line(&self, key: &str) -> &str {
        let Document { source, front_matter, .. } = &self.document;
        &source.text()[front_matter.line_of(source, key)]
    }

    fn is_toml(&self) -> bool {
        self.line(HASH_KEY).contains('=')
    }

    /// Sets the value of `key` in `head`, which is a copy of this page's head, if it has that key.
    fn set(&self, head: &mut String, key: &str, value: &str) {
        let line = self.line(key);
        if let Some(at) = line.find([':', '=']) {
            *head =
                head.replacen(&format!("\n{line}\n"), &format!("\n{} {value}\n", &line[..=at]), 1);
        }
    }

    /// Whether its text has been changed by hand.
    pub fn is_edited(&self) -> bool {
        field(&self.document, HASH_KEY) != Some(&hash(&self.body))
    }
}

/// The id of the conversation or note that a page was imported from.
pub fn import_id(document: &Document) -> Option<&str> {
    field(document, ID_KEY)
}

/// The fields that a page keeps of its [`Details`].
pub fn details(document: &Document) -> Details {
    let extra = document
        .front_matter
        .extra
        .iter()
        .filter(|(key, _)| ![ID_KEY, HASH_KEY, SOURCE_KEY].contains(&key.as_str()));
    let fields: Map<_, _> = extra
        .filter_map(|(key, value)| {
            Some((key.strip_prefix(FIELD_PREFIX)?.to_owned(), value.clone()))
        })
        .collect();
    Details { fields, ..Details::default() }
}

/// The conversation on a transcript page, without its images.
pub fn conversation(document: &Document) -> Option<Conversation> {
    let turns = document.front_matter.is_transcript.then(|| document.turns())?;
    let messages = turns
        .iter()
        .map(|turn| Message { header: turn.header.clone(), text: turn.body.markdown().to_owned() });
    Some(Conversation {
        id: import_id(document).map_or_else(|| hash(document.source.path()), str::to_owned),
        title: document.front_matter.title.clone().unwrap_or_default(),
        source: field(document, SOURCE_KEY).unwrap_or_default().to_owned(),
        tags: document.front_matter.tags.clone(),
        messages: messages.collect(),
        ..Conversation::default()
    })
}

/// Each message of `conversation`, as the text that a page has for it.
fn rendered_messages(conversation: &Conversation) -> impl Iterator<Item = String> {
    let mut previous = None;
    conversation.messages.iter().map(move |Message { header, text }| {
        let mut section = String::new();
        header.write(text, previous.replace(header.id.as_str()), &mut section);
        section
    })
}

fn field<'a>(document: &'a Document, key: &str) -> Option<&'a str> {
    document.front_matter.extra.get(key)?.as_str()
}

/// Quotes `text` for YAML. A JSON string is valid YAML, once it is one line without control
/// characters.
fn yaml_string(text: &str) -> String {
    Value::from(one_line(text)).to_string()
}

/// Writes `value` as YAML on one line, without the characters that JSON allows in a string and YAML
/// does not.
fn yaml_value(value: &Value) -> String {
    let is_forbidden = |c: char| {
        c.is_control()
            || matches!(c, '\u{2028}' | '\u{2029}' | '\u{FEFF}' | '\u{FFFE}' | '\u{FFFF}')
    };
    value.to_string().replace(is_forbidden, " ")
}

/// The path of a new page: its date, the letters and digits of its title, and a hash of its id.
fn page_path(folder: &str, created: Option<Time>, title: &str, id: &str) -> String {
    // A key can be removed from a page's text later, but it would stay in the file's name.
    let title = if transcript::holds_credential(title) {
        String::new()
    } else {
        title.replace(MASK, "").to_lowercase()
    };
    let words = title.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    let name = created
        .map(|time| time.to_string()[..10].to_owned())
        .into_iter()
        .chain(words.map(str::to_owned))
        .collect::<Vec<_>>()
        .join("-");
    let name = name[..name.floor_char_boundary(60)].trim_end_matches('-');
    format!("{folder}/{name}{}{}.md", if name.is_empty() { "" } else { "-" }, &hash(id)[..8])
}
