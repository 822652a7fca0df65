//! Reads the body of a request, and pairs it with the answer.

use std::collections::BTreeSet;

use serde_json::{Value, json};
use talkwiki_parser::Time;
use talkwiki_parser::transcript::{Role, secrets};

use super::answer::Answer;
use crate::formats::openai;
use crate::json::{self, items, text};
use crate::model::{hash, normalize_text};
use crate::tree::Tree;
use crate::{Image, Message};

/// A part of the API that is recorded.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Endpoint {
    /// `/chat/completions`
    Chat,
    /// `/completions`
    Completions,
    /// `/responses`
    Responses,
}

impl Endpoint {
    /// The endpoint that a POST to `path` calls, if that is recorded.
    pub fn at(path: &str) -> Option<Self> {
        match Vec::from_iter(path.trim_end_matches('/').rsplit('/').take(2))[..] {
            ["completions", "chat"] => Some(Self::Chat),
            ["completions", ..] => Some(Self::Completions),
            ["responses", ..] => Some(Self::Responses),
            _ => None,
        }
    }
}

/// The body of a request.
pub struct Request {
    endpoint: Endpoint,
    body: Value,
}

/// One request and its answer. Until a message is in a transcript, its id is its [`text_key`].
#[derive(Default)]
pub struct Exchange {
    /// The speech that the request holds.
    pub(super) history: Vec<Message>,
    /// The speech of each choice that the server gave.
    pub(super) choices: Vec<Vec<Message>>,
    pub(super) images: Vec<Image>,
    /// A hash of the system prompt.
    pub(super) system: String,
    /// A hash of the id by which the request names a history that the server keeps.
    pub(super) follows: Option<String>,
    /// A hash of each id by which a later request may name the answer.
    pub(super) handles: Vec<String>,
    /// When the request was sent, in seconds since 1970.
    pub(super) sent_at: i64,
    /// The credentials in any message, which an answer may repeat without their label.
    pub(super) secrets: BTreeSet<String>,
    /// The keys that the request was sent with, which are masked wherever they appear.
    pub keys: BTreeSet<String>,
    /// The addresses of what was added to the request from the wiki.
    pub recalled: Vec<String>,
}

impl Request {
    /// Reads `body`. The error says what is wrong with it.
    pub fn parse(endpoint: Endpoint, body: &[u8]) -> Result<Self, &'static str> {
        let body = json::parse(body).ok().filter(Value::is_object);
        Ok(Self { endpoint, body: body.ok_or("the request is not a JSON object")? })
    }

    /// What the user and the model have said in a chat. A completion's prompt is no chat.
    pub fn speech(&self) -> Vec<Message> {
        speech_of(self.messages(&mut Tree::default()))
    }

    /// The body, with `addition` at the end of its system prompt. Many models take only one such
    /// prompt, and only at the start.
    pub fn with_system_text(mut self, addition: &str) -> Vec<u8> {
        let append = |prompt: &mut Value| match prompt {
            Value::Array(parts) => parts.push(json!({"type": "text", "text": addition})),
            Value::String(text) => text.extend(["\n\n", addition]),
            _ => *prompt = addition.into(),
        };
        let is_system = |message: &Value| matches!(text(&message["role"]), "system" | "developer");
        if self.endpoint == Endpoint::Responses {
            append(&mut self.body["instructions"]);
        } else if let Some(Value::Array(messages)) = self.body.get_mut("messages") {
            if !messages.first().is_some_and(is_system) {
                messages.insert(0, json!({"role": "system"}));
            }
            append(&mut messages[0]["content"]);
        }
        self.body.to_string().into_bytes()
    }

    /// Pairs the request, which was sent `sent_at` seconds after 1970, with the body of its answer. That may be JSON or
    /// a stream of events, and the stream may be cut off. Each prompt of a batch is an exchange.
    pub fn exchanges(&self, answer: &[u8], sent_at: i64) -> Result<Vec<Exchange>, &'static str> {
        let answer = Answer::parse(answer)?;
        if self.endpoint != Endpoint::Completions {
            let mut tree = Tree::default();
            let messages = self.messages(&mut tree);
            return Ok(vec![self.exchange(messages, tree, &answer, |_| true, sent_at)]);
        }
        let prompt = &self.body["prompt"];
        let prompts = prompt.as_array().map_or(std::slice::from_ref(prompt), Vec::as_slice);
        if !prompts.iter().all(Value::is_string) {
            return Err("the prompt is not text");
        }
        let per_prompt = self.body["n"].as_u64().unwrap_or(1).max(1);
        let exchanges = prompts.iter().zip(0..).map(|(prompt, number)| {
            let messages = vec![Message::new(Role::User, text(prompt))];
            let is_own = |choice| choice / per_prompt == number;
            self.exchange(messages, Tree::default(), &answer, is_own, sent_at)
        });
        Ok(exchanges.collect())
    }

    fn messages(&self, tree: &mut Tree) -> Vec<Message> {
        let plain = [(Role::System, "instructions"), (Role::User, "input")]
            .map(|(role, key)| Message::new(role, text(&self.body[key])));
        let listed = items(&self.body["messages"]).iter().chain(items(&self.body["input"]));
        plain.into_iter().chain(listed.flat_map(|item| openai::messages(item, tree))).collect()
    }

    fn exchange(
        &self,
        messages: Vec<Message>,
        mut tree: Tree,
        answer: &Answer,
        is_own_choice: impl Fn(u64) -> bool,
        sent_at: i64,
    ) -> Exchange {
        let time = Time::from_unix(sent_at);
        let model = answer.model.as_deref().or(self.body["model"].as_str());
        let choices = answer.choices.iter().filter(|(index, _)| is_own_choice(**index));
        let choices = Vec::from_iter(choices.map(|(_, items)| {
            let said = speech_of(items.iter().flat_map(|item| openai::messages(item, &mut tree)));
            Vec::from_iter(said.into_iter().map(|one| one.with_model(model).with_time(time)))
        }));
        let system = messages.iter().filter(|message| message.header.role == Role::System);
        let system = hash(String::from_iter(system.map(|message| &*message.text)));
        let secrets = messages.iter().chain(choices.iter().flatten()).flat_map(|message| {
            secrets(&message.text).into_iter().map(|range| message.text[range].to_owned())
        });
        let secrets = secrets.collect();

        let mut history = speech_of(messages);
        let newest = history.iter_mut().rev().take_while(|one| one.header.role == Role::User);
        newest.for_each(|prompt| prompt.header.time = time);

        let conversation = &self.body["conversation"];
        let conversation = conversation.as_str().or(conversation["id"].as_str());
        let is_stored = self.endpoint == Endpoint::Responses && self.body["store"] != false;
        let response = answer.id.as_deref().filter(|_| is_stored);
        Exchange {
            history,
            choices,
            images: tree.into_images(),
            system,
            follows: self.body["previous_response_id"].as_str().or(conversation).map(hash),
            handles: response.into_iter().chain(conversation).map(hash).collect(),
            sent_at,
            secrets,
            ..Exchange::default()
        }
    }
}

/// The speech among `messages`, each with its [`text_key`] as its id.
fn speech_of(messages: impl IntoIterator<Item = Message>) -> Vec<Message> {
    let speech = messages.into_iter().filter(|message| message.header.role.is_speech());
    let keyed = speech.map(|mut message| {
        // Some servers leave the reasoning in the answer, and only some clients send it back.
        if message.header.role == Role::Assistant && message.text.starts_with("<think>") {
            let said = message.text.split_once("</think>").map_or("", |(_, said)| said);
            message.text = normalize_text(said);
        }
        message.header.id = hash(format!("{} {}", message.header.role.name(), message.text.trim()));
        message
    });
    keyed.filter(|message| !message.text.is_empty()).collect()
}

/// The hash of a recorded message's role and text as they were sent, with which its id starts. It
/// tells the message when that is sent again, although the page has it masked.
pub fn text_key(id: &str) -> &str {
    id.split_once('-').map_or(id, |(key, _)| key)
}
