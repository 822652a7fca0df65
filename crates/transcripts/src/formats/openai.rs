//! Reads and writes OpenAI's chat messages, fine-tuning lines and Responses input.

use serde_json::{Value, json};
use talkwiki_parser::transcript::Role;

use super::Log;
use crate::item::ParsedConversation;
use crate::json::{all_text, as_code_block, first_text, has, items, paragraphs, text};
use crate::tree::Tree;
use crate::{Conversation, Format, Message};

pub(crate) fn is_message(record: &Value) -> bool {
    has(record, &["role"])
        || matches!(text(&record["type"]), "reasoning" | "function_call" | "function_call_output")
}

/// Reads an object with `messages` or `input`, or a list of messages.
pub(super) fn read(format: Format, record: &Value) -> ParsedConversation {
    let mut tree = Tree::default();
    tree.push_message(Message::new(Role::System, text(&record["instructions"])));
    tree.push_message(Message::new(Role::User, text(&record["input"])));
    for item in [record, &record["messages"], &record["input"], &record["output"]]
        .into_iter()
        .flat_map(items)
    {
        messages(item, &mut tree)
            .into_iter()
            .for_each(|message| tree.push_message(message.with_model(record["model"].as_str())));
    }
    tree.finish(format, None, record["title"].as_str(), None)
}

/// The reader of a file that is one top-level list of messages.
#[derive(Default)]
pub(super) struct Messages {
    tree: Tree,
    has_typed_items: bool,
}

impl Log for Messages {
    fn push(&mut self, item: &Value) {
        self.has_typed_items |= has(item, &["type"]);
        messages(item, &mut self.tree)
            .into_iter()
            .for_each(|message| self.tree.push_message(message));
    }

    fn tree(&mut self) -> &mut Tree {
        &mut self.tree
    }

    fn finish(self: Box<Self>) -> Vec<ParsedConversation> {
        vec![self.tree.finish(
            if self.has_typed_items { Format::OpenAiResponses } else { Format::OpenAiChat },
            None,
            None,
            None,
        )]
    }
}

/// Reads one chat message or one item of the Responses API.
pub(crate) fn messages(item: &Value, tree: &mut Tree) -> Vec<Message> {
    let call = |call: &Value| {
        let arguments = ["arguments", "input", "action"]
            .into_iter()
            .find_map(|key| call.get(key))
            .unwrap_or(&Value::Null);
        Message::new(Role::Tool, &as_code_block(arguments)).with_author(call["name"].as_str())
    };
    let role = match (&*crate::json::keyword(&item["role"]), text(&item["type"])) {
        ("user", _) => Role::User,
        ("assistant", _) => Role::Assistant,
        ("system" | "developer", _) => Role::System,
        ("tool" | "function", _) => {
            return vec![
                Message::new(Role::Tool, &as_code_block(&item["content"]))
                    .with_author(item["name"].as_str()),
            ];
        }
        ("", "reasoning") => {
            return vec![Message::new(Role::Reasoning, &all_text(&item["summary"]))];
        }
        ("", kind) if kind.ends_with("_call") => return vec![call(item)],
        ("", kind) if kind.ends_with("_call_output") => {
            return vec![Message::new(Role::Tool, &as_code_block(&item["output"]))];
        }
        ("", unknown) | (unknown, _) => {
            tree.count_unknown(
                if unknown.is_empty() { "a message without a role" } else { unknown },
                item,
            );
            return Vec::new();
        }
    };
    let parts = items(&item["content"]).iter().map(|part| match text(&part["type"]) {
        "image_url" | "input_image" => {
            tree.add_image(part["image_url"]["url"].as_str().unwrap_or(text(&part["image_url"])))
        }
        kind => first_text(part, &["text", "refusal"]).or(part.as_str()).map_or_else(
            || {
                if !kind.ends_with("text") {
                    tree.count_unknown(kind, part);
                }
                String::new()
            },
            str::to_owned,
        ),
    });
    let content =
        paragraphs(parts.chain(["content", "refusal"].map(|key| text(&item[key]).to_owned())));
    let calls = items(&item["tool_calls"])
        .iter()
        .map(|one| &one["function"])
        .chain(item.get("function_call"))
        .map(call);
    let thought = Message::new(Role::Reasoning, text(&item["reasoning_content"]));
    let speech = Message::new(role, &content).with_author(item["name"].as_str());
    let messages = Vec::from_iter([thought, speech].into_iter().chain(calls));
    if !has(item, &["tool_calls"]) {
        tree.count_if_unread(&messages, item);
    }
    messages
}

/// The messages that can be sent to the API, each with its role there. It refuses tool calls and
/// reasoning without their original ids.
fn sendable(conversation: &Conversation) -> impl Iterator<Item = (&'static str, &Message)> {
    conversation.path().filter_map(|message| match message.header.role {
        Role::Tool | Role::Reasoning => None,
        Role::Instructions => Some(("system", message)),
        role => Some((role.name(), message)),
    })
}

pub(crate) fn write_chat(conversation: &Conversation) -> Value {
    let messages = sendable(conversation).map(|(role, message)| {
        let mut item = json!({"role": role, "content": message.text});
        if let Some(author) = &message.header.author {
            // The API allows no other characters in a name.
            item["name"] = author
                .chars()
                .map(|c| if c.is_ascii_alphanumeric() || c == '-' { c } else { '_' })
                .take(64)
                .collect::<String>()
                .into();
        }
        item
    });
    messages.collect()
}

pub(crate) fn write_responses(conversation: &Conversation) -> Value {
    let items = sendable(conversation).map(|(role, message)| {
        let kind = if role == "assistant" { "output_text" } else { "input_text" };
        json!({"type": "message", "role": role, "content": [{"type": kind, "text": message.text}]})
    });
    items.collect()
}
