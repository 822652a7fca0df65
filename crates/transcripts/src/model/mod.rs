//! Defines the one model that every format is read into and written from: conversations, messages,
//! images and notes.

mod merge;
pub(crate) mod secrets;
pub(crate) mod titles;

use std::collections::{BTreeMap, BTreeSet, HashMap};

use talkwiki_parser::Time;
use talkwiki_parser::talk::Topic;
use talkwiki_parser::transcript::{Header, IMAGE_FOLDER, Role};

const MISSING_IMAGE: &str = "*(an image that is not in the export)*";

/// A conversation with all its branches.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct Conversation {
    /// The conversation's id, which is the same in every export of it.
    pub id: String,
    /// Whether the format has no ids. The id is then a hash of the first prompt, so other
    /// conversations that open with the same words share it.
    pub is_id_guessed: bool,
    /// The title.
    pub title: String,
    /// The name of the format that it first came from.
    pub source: String,
    /// The tags that its page gets.
    pub tags: Vec<String>,
    /// The canonical path in order, and then the other branches.
    pub messages: Vec<Message>,
    /// The images that the messages show.
    pub images: Vec<Image>,
    /// How often each kind of message that is not understood came up.
    pub unknown: BTreeMap<String, usize>,
}

/// One message.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct Message {
    /// Who said it, when, and after what.
    pub header: Header,
    /// The message's Markdown, with `\n` line ends and no blank lines around it.
    pub text: String,
}

/// An image that a message links to as `conversation-files/NAME`.
#[derive(Debug, Clone, PartialEq)]
pub struct Image {
    /// The image's file name, which has no extension until its bytes are known.
    pub name: String,
    /// The id with which the name of the image's file in the export starts.
    pub asset_id: Option<String>,
    /// Its contents, if they are known.
    pub bytes: Option<Vec<u8>>,
}

/// A note, which is no dialogue and becomes a plain article.
#[derive(Debug, Clone, PartialEq)]
pub struct Note {
    /// The note's id, which is the same in every export of it.
    pub id: String,
    /// The title.
    pub title: String,
    /// The note's text, in Markdown.
    pub text: String,
    /// The tags that its page gets.
    pub tags: Vec<String>,
    /// When it was written.
    pub time: Option<Time>,
}

impl Message {
    /// A message whose id and parent are yet to be set.
    pub fn new(role: Role, text: &str) -> Self {
        Self { header: Header { role, ..Header::default() }, text: normalize_text(text) }
    }

    pub(crate) fn with_author(mut self, author: Option<&str>) -> Self {
        self.header.author = author.filter(|name| !name.is_empty()).map(str::to_owned);
        self
    }

    /// Sets the model, if this is a message that a model wrote.
    pub(crate) fn with_model(mut self, model: Option<&str>) -> Self {
        let is_from_model = matches!(self.header.role, Role::Assistant | Role::Reasoning);
        self.header.model =
            model.filter(|name| is_from_model && !name.is_empty()).map(str::to_owned);
        self
    }

    pub(crate) fn with_time(mut self, time: Option<Time>) -> Self {
        self.header.time = time;
        self
    }
}

impl Conversation {
    /// Makes a conversation of a topic on the page at `slug`, with a message for each post. A
    /// post's trailers end its text.
    pub fn from_topic(slug: &str, topic: &Topic) -> Self {
        const MODELS: [&str; 10] = [
            "claude", "codex", "gpt", "gemini", "llama", "mistral", "deepseek", "qwen", "grok",
            "copilot",
        ];
        let messages = topic.posts.iter().map(|post| {
            let is_model = |name: &str| {
                !name.contains(['@', ' '])
                    && MODELS.iter().any(|start| name.to_lowercase().starts_with(start))
            };
            let role =
                if post.author().is_some_and(is_model) { Role::Assistant } else { Role::User };
            let trailers: String = post
                .trailers
                .iter()
                .map(|t| format!("\n{}: {}", t.key, t.value.markdown()))
                .collect();
            let text = format!("{}\n{trailers}", post.body.markdown());
            let mut message = Message::new(role, &text)
                .with_author(post.author())
                .with_model(post.author())
                .with_time(post.time());
            message.header.id.clone_from(&post.id);
            message.header.parent = post.parent.map(|parent| topic.posts[parent].id.clone());
            message
        });
        let prefix = topic.prefix.as_ref().map_or(String::new(), |prefix| format!("[{prefix}] "));
        Self {
            id: format!("{slug}.talk#{}", topic.id),
            title: one_line(&(prefix + topic.title())),
            source: "talk".into(),
            messages: messages.collect(),
            ..Self::default()
        }
    }

    /// The messages of the canonical path, in order.
    pub fn path(&self) -> impl Iterator<Item = &Message> {
        self.messages.iter().filter(|message| !message.header.is_branch)
    }

    /// The times of the oldest and the newest message.
    pub fn span(&self) -> Option<(Time, Time)> {
        let times = || self.messages.iter().filter_map(|message| message.header.time);
        times().min().zip(times().max())
    }

    /// Drops all but what people and models said to each other. Returns the roles that were dropped.
    pub fn keep_speech(&mut self) -> Vec<Role> {
        self.keep_speech_and(|_| false)
    }

    /// Drops all but speech and the messages that are `wanted`. Returns the roles that were
    /// dropped.
    pub fn keep_speech_and(&mut self, wanted: impl Fn(&Header) -> bool) -> Vec<Role> {
        // A parent comes before its children, so one pass finds each message's nearest kept
        // ancestor.
        let mut kept_ancestors: HashMap<String, Option<String>> = HashMap::new();
        let mut dropped = Vec::new();
        self.messages.retain_mut(|Message { header, .. }| {
            if let Some(ancestor) =
                header.parent.as_ref().and_then(|parent| kept_ancestors.get(parent))
            {
                header.parent = ancestor.clone();
            }
            let is_kept = header.role.is_speech() || wanted(header);
            if !is_kept {
                kept_ancestors.insert(header.id.clone(), header.parent.clone());
                dropped.push(header.role);
            }
            is_kept
        });
        dropped
    }

    /// Adds the images that the messages show, asking `load` for each by its file name.
    pub fn attach_images(&mut self, load: impl Fn(&str) -> Option<Vec<u8>>) {
        let opening = format!("![image]({IMAGE_FOLDER}/");
        let links = self.messages.iter().flat_map(|message| message.text.split(&opening).skip(1));
        let is_plain =
            |name: &&str| name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'.');
        let names: BTreeSet<_> =
            links.filter_map(|link| Some(link.split_once(')')?.0)).filter(is_plain).collect();
        self.images = names
            .into_iter()
            .map(|name| Image { name: name.to_owned(), asset_id: None, bytes: load(name) })
            .collect();
    }

    /// Gives each image that is shown its bytes and its extension, asking `load` for those in other
    /// files. One that cannot be found, or is not an image, becomes a note in the text.
    pub fn find_images(&mut self, mut load: impl FnMut(&str) -> Option<Vec<u8>>) {
        let mut images: HashMap<String, Image> =
            self.images.drain(..).map(|image| (image.name.clone(), image)).collect();
        let mut links: HashMap<String, String> = HashMap::new();
        let opening = format!("![image]({IMAGE_FOLDER}/");
        for message in self.messages.iter_mut().filter(|message| message.text.contains(&opening)) {
            let mut parts = message.text.split(&opening);
            let mut text = parts.next().unwrap_or_default().to_owned();
            for part in parts {
                let (name, rest) = part.split_once(')').unwrap_or(("", part));
                if let Some(mut image) = images.remove(name) {
                    let bytes = image.bytes.take().or_else(|| load(&image.asset_id.take()?));
                    let link = match bytes.as_deref().and_then(image_extension) {
                        None => MISSING_IMAGE.to_owned(),
                        Some(extension) => {
                            // A file that is named by its contents cannot overwrite a different
                            // one.
                            let name = format!(
                                "{}.{extension}",
                                hash(bytes.as_deref().unwrap_or_default())
                            );
                            self.images.push(Image { name: name.clone(), asset_id: None, bytes });
                            format!("{opening}{name})")
                        }
                    };
                    links.insert(image.name, link);
                }
                text.extend(links.get(name).map_or([&opening, part], |link| [link, rest]));
            }
            message.text = text;
        }
    }
}

/// The extension for an image with these bytes. Only formats that cannot hold a script have one.
fn image_extension(bytes: &[u8]) -> Option<&'static str> {
    match bytes {
        [0x89, b'P', b'N', b'G', ..] => Some("png"),
        [0xFF, 0xD8, 0xFF, ..] => Some("jpg"),
        [b'G', b'I', b'F', b'8', ..] => Some("gif"),
        [b'R', b'I', b'F', b'F', _, _, _, _, b'W', b'E', b'B', b'P', ..] => Some("webp"),
        _ => None,
    }
}

/// A hash of `bytes`, as sixteen hexadecimal digits.
pub(crate) fn hash(bytes: impl AsRef<[u8]>) -> String {
    format!("{:016x}", xxhash_rust::xxh3::xxh3_64(bytes.as_ref()))
}

/// Normalizes line ends and drops outer blank lines, so that a page gives the text back unchanged.
pub(crate) fn normalize_text(text: &str) -> String {
    let mut text = text.trim_end().to_owned();
    if text.contains(['\r', '\0']) {
        text = text.replace("\r\n", "\n").replace('\r', "\n").replace('\0', "\u{FFFD}");
    }
    let blank = text.len() - text.trim_start().len();
    text.drain(..text[..blank].rfind('\n').map_or(0, |at| at + 1));
    text
}

/// The first words of `text` on one line, short enough for a title.
pub(crate) fn one_line(text: &str) -> String {
    const MAX_BYTES: usize = 200;
    let head = &text[..text.floor_char_boundary(MAX_BYTES * 4)];
    let is_separator = |c: char| {
        c.is_whitespace() || c.is_control() || matches!(c, '\u{FEFF}' | '\u{FFFE}' | '\u{FFFF}')
    };
    let line =
        head.split(is_separator).filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ");
    line[..line.floor_char_boundary(MAX_BYTES)].trim_end().to_owned()
}
