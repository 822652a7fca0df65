//! Conversations and notes as wiki pages. `docs/conversations.md` describes the format.

use serde_json::Value;
use talkwiki_parser::transcript::{self, Role, quoted};
use talkwiki_parser::{Document, Time};

use crate::model::{hash, one_line};
use crate::{Conversation, Message, Note};

/// Where new transcripts go, under `pages/`.
pub const FOLDER: &str = "conversations";

/// The key that ties a page to what it was imported from.
const ID: &str = "import_id";
/// The key that holds a hash of the text as it was imported, which tells an edit by hand.
const HASH: &str = "import_hash";

/// A page that is ready to be written.
#[derive(Debug)]
#[non_exhaustive]
pub struct Draft {
    /// What it was imported from.
    pub id: String,
    /// The title.
    pub title: String,
    /// Its path under `pages/`, the same on every import.
    pub path: String,
    schema: &'static str,
    source: String,
    tags: Vec<String>,
    updated: Option<Time>,
    /// Of the body.
    hash: String,
    body: String,
}

impl Draft {
    /// A transcript page.
    pub fn of_conversation(conversation: &Conversation) -> Self {
        let body: String = sections(conversation).collect();
        let (created, updated) = conversation.span().unzip();
        Self {
            id: conversation.id.clone(),
            title: conversation.title.clone(),
            path: path(FOLDER, created, &conversation.title, &conversation.id),
            schema: transcript::SCHEMA,
            source: conversation.source.clone(),
            tags: conversation.tags.clone(),
            updated,
            hash: hash(body.trim()),
            body,
        }
    }

    /// A plain article.
    pub fn of_note(note: &Note) -> Self {
        Self {
            id: note.id.clone(),
            title: note.title.clone(),
            path: path("notes", None, &note.title, &note.id),
            schema: "doc/v1",
            source: crate::Format::Memento.name().to_owned(),
            tags: note.tags.clone(),
            updated: note.time,
            hash: hash(note.text.trim()),
            body: format!("\n{}\n", note.text),
        }
    }

    /// The text of a new page.
    pub fn text(&self, is_public: bool, more_tags: &[String]) -> String {
        let more_tags = more_tags.iter().filter(|tag| !self.tags.contains(tag));
        let tags: Vec<_> = self.tags.iter().chain(more_tags).map(|tag| yaml(tag)).collect();
        let lines = [
            Some(format!("schema: {}", self.schema)),
            Some(format!("title: {}", yaml(&self.title))),
            Some(format!("access: {}", if is_public { "public" } else { "private" })),
            (!tags.is_empty()).then(|| format!("tags: [{}]", tags.join(", "))),
            self.updated.map(|time| format!("last_updated: {time}")),
            Some("source_type: imported".to_owned()),
            Some(format!("import_source: {}", yaml(&self.source))),
            Some(format!("{ID}: {}", yaml(&self.id))),
            Some(format!("{HASH}: {}", yaml(&self.hash))),
        ];
        format!(
            "---\n{}\n---\n{}",
            lines.into_iter().flatten().collect::<Vec<_>>().join("\n"),
            self.body
        )
    }

    /// This page's text under the front matter and introduction of `old`, in which only the hash
    /// and the date change.
    pub fn text_replacing(&self, old: &Existing) -> String {
        let (text, fields) = (old.document.source.text(), &old.document.front_matter);
        let mut head = old.head.clone();
        let changes = [
            (HASH, Some(self.hash.clone())),
            ("last_updated", self.updated.map(|time| time.to_string())),
        ];
        for (key, value) in changes {
            let line = &text[fields.line_of(&old.document.source, key)];
            if let Some((at, value)) = line.find([':', '=']).zip(value) {
                let quote = if key == HASH || line[at..].starts_with('=') { "\"" } else { "" };
                head = head.replacen(
                    &format!("\n{line}\n"),
                    &format!("\n{} {quote}{value}{quote}\n", &line[..=at]),
                    1,
                );
            }
        }
        head + &self.body
    }

    /// Whether this text is only the start of what `old` holds, as in an export that cuts it short.
    pub fn is_cut_from(&self, old: &Existing) -> bool {
        old.body.starts_with(self.body.trim().trim_end_matches(['.', '…']))
    }

    /// Whether `old` was imported with exactly this text, whatever has been done to it since.
    pub fn is_as_imported(&self, old: &Existing) -> bool {
        field(&old.document, HASH) == Some(&self.hash)
    }
}

/// A page that an import wrote.
#[derive(Debug)]
pub struct Existing {
    /// The parsed page.
    pub document: Document,
    /// What is the user's: the front matter, and any text above a transcript's messages.
    head: String,
    /// What was imported.
    body: String,
}

impl Existing {
    /// Reads the page at `path` from the wiki's root.
    pub fn parse(path: &str, bytes: &[u8]) -> Self {
        let document = Document::parse(path, bytes);
        // The document's own text lacks its comments, and adding one is an edit too.
        let whole = talkwiki_parser::Source::decode(path, bytes, &mut Vec::new());
        let mut body_start = document.article().map_or(0, |prose| prose.file_range(0..0).start);
        if document.front_matter.is_transcript {
            body_start = transcript::start(whole.text(), body_start);
        }
        let (head, body) = whole.text().split_at_checked(body_start).unwrap_or_default();
        Self { document, head: format!("{}\n", head.trim_end()), body: body.trim().to_owned() }
    }

    /// What the conversation on it can be known by.
    pub fn likeness(&self) -> Likeness {
        let speech = conversation(&self.document).map(|found| Likeness::of(&found).speech);
        Likeness {
            hashes: Vec::from_iter(field(&self.document, HASH).map(str::to_owned)),
            speech: speech.unwrap_or_default(),
        }
    }

    /// Whether its text has been changed by hand.
    pub fn is_edited(&self) -> bool {
        field(&self.document, HASH) != Some(&hash(&self.body))
    }
}

/// Tells conversations apart where a format has no ids.
#[derive(Debug, Default)]
pub struct Likeness {
    /// Of a page: its `import_hash`. Of a conversation: the hash that it had after each message.
    hashes: Vec<String>,
    speech: Vec<u64>,
}

impl Likeness {
    /// That of `conversation`.
    pub fn of(conversation: &Conversation) -> Self {
        let speech = conversation.path().filter(|message| message.header.role.is_speech());
        let (mut hasher, mut gap) = (xxhash_rust::xxh3::Xxh3::new(), "");
        let hashes = sections(conversation).map(|section| {
            hasher
                .update([std::mem::replace(&mut gap, "\n\n"), section.trim()].concat().as_bytes());
            format!("{:016x}", hasher.digest())
        });
        Self {
            hashes: hashes.collect(),
            speech: speech
                .map(|message| xxhash_rust::xxh3::xxh3_64(message.text.as_bytes()))
                .collect(),
        }
    }

    /// Whether both are one conversation, which may have grown from one to the other.
    pub fn fits(&self, other: &Self) -> bool {
        self.hashes.iter().any(|hash| other.hashes.contains(hash))
            || !self.speech.is_empty()
                && self.speech.iter().zip(&other.speech).all(|(own, other)| own == other)
    }
}

/// What a page says it was imported from.
pub fn import_id(document: &Document) -> Option<&str> {
    field(document, ID)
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
        source: field(document, "import_source").unwrap_or_default().to_owned(),
        tags: document.front_matter.tags.clone(),
        messages: messages.collect(),
        ..Conversation::default()
    })
}

/// The canonical path as the text of one post. Each message is a callout, in which nothing is a
/// signature, a reply or a trailer.
pub fn post(conversation: &Conversation) -> String {
    let mut text = post_opening(conversation);
    for Message { header, text: said } in conversation.path() {
        let speaker = header
            .author
            .as_ref()
            .or(header.model.as_ref())
            .map_or(header.role.name(), String::as_str);
        let fold = if matches!(header.role, Role::User | Role::Assistant) { "" } else { "-" };
        text +=
            &format!("\n\n> [!quote]{fold} {}\n>\n{}", one_line(speaker), quoted(said).trim_end());
    }
    text
}

/// The title as a topic's subject, in which nothing is a prefix or markup.
pub fn subject(conversation: &Conversation) -> String {
    let escape = |c: char| "\\[]*_`<#".contains(c).then_some('\\').into_iter().chain([c]);
    // An escaped bracket would still open a prefix.
    conversation.title.chars().flat_map(escape).collect::<String>().replace("\\[", "&#91;")
}

/// The first line of [`post`], by which a talk page is known to have the conversation.
pub fn post_opening(conversation: &Conversation) -> String {
    // Conversations that open alike share a guessed id.
    let texts = conversation
        .path()
        .filter(|_| conversation.is_id_guessed)
        .map(|message| message.text.as_str());
    let id = hash(texts.chain([conversation.id.as_str()]).collect::<String>());
    format!("{}{}, conversation `{}`.", transcript::POST_OPENING, conversation.source, &id[..12])
}

/// Each message as it stands on a page.
fn sections(conversation: &Conversation) -> impl Iterator<Item = String> {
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

/// A JSON string is a YAML string too, once it is one line without control characters.
fn yaml(text: &str) -> String {
    Value::from(one_line(text)).to_string()
}

/// Only letters, digits and hyphens of the title reach the file's name.
fn path(folder: &str, created: Option<Time>, title: &str, id: &str) -> String {
    // A name outlives the text, from which a key can be removed.
    let title =
        if transcript::holds_credential(title) { String::new() } else { title.to_lowercase() };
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
