//! Reads Open WebUI's export, and a chat as its database holds it.

use serde_json::Value;
use talkwiki_parser::transcript::Role;

use super::blocks::replace_elements;
use super::openai;
use crate::item::ParsedConversation;
use crate::json::{
    self, all_text, attachment_line, fenced, first_text, has, items, paragraphs, text,
};
use crate::model::one_line;
use crate::tree::Tree;
use crate::{Format, Message};

pub(crate) fn is_record(record: &Value) -> bool {
    record.get("chat").unwrap_or(record)["history"]["messages"].is_object()
        || record["chat"]["messages"].is_array()
}

pub(super) fn read(record: &Value) -> ParsedConversation {
    let (mut tree, chat) = (Tree::default(), record.get("chat").unwrap_or(record));
    let history = chat["history"]["messages"].as_object().filter(|history| !history.is_empty());
    for (id, entry) in history.into_iter().flatten() {
        let messages = messages(entry, &mut tree);
        tree.add_node(id, entry["parentId"].as_str(), messages);
    }
    for (number, entry) in items(&chat["messages"]).iter().enumerate().filter(|_| history.is_none())
    {
        let messages = messages(entry, &mut tree);
        tree.push_node(
            &entry["id"].as_str().map_or_else(|| number.to_string(), str::to_owned),
            messages,
        );
    }
    let field = |key| first_text(record, &[key]).or(first_text(chat, &[key]));
    let (mut conversation, details) = tree.finish(
        Format::OpenWebUi,
        field("id"),
        field("title"),
        chat["history"]["currentId"].as_str(),
    );
    conversation.tags =
        items(&record["meta"]["tags"]).iter().filter_map(Value::as_str).map(one_line).collect();
    (conversation, details)
}

fn messages(entry: &Value, tree: &mut Tree) -> Vec<Message> {
    let role = Role::named(text(&entry["role"])).unwrap_or(Role::System);
    let (mut messages, mut content) = (Vec::new(), all_text(&entry["content"]));
    if role == Role::Assistant {
        content =
            replace_elements(&content, "details", |attributes, inside| {
                match details_message(attributes, inside) {
                    Some(message) => {
                        messages.push(message);
                        String::new()
                    }
                    None => format!("<details{attributes}>{inside}</details>"),
                }
            });
    }
    if content.trim().is_empty() && has(entry, &["output"]) {
        messages =
            items(&entry["output"]).iter().flat_map(|item| output_messages(item, tree)).collect();
    }
    let files = items(&entry["files"]).iter().map(|file| match text(&file["url"]) {
        url if url.starts_with("data:image/") => tree.add_image(url),
        _ => {
            attachment_line(first_text(file, &["name"]).unwrap_or(text(&file["file"]["filename"])))
        }
    });
    messages.push(Message::new(role, &paragraphs([content].into_iter().chain(files))));
    tree.count_if_unread(&messages, entry.get("content_blocks").unwrap_or(&entry["content"]));
    let dated = |message: Message| {
        message.with_model(entry["model"].as_str()).with_time(json::time(&entry["timestamp"]))
    };
    messages.into_iter().map(dated).collect()
}

/// Reads a `<details type="…">` element, which is how reasoning and tool calls are written into an
/// answer.
fn details_message(attributes: &str, inside: &str) -> Option<Message> {
    let attribute = |name: &str| attributes.split_once(&format!(" {name}=\""))?.1.split('"').next();
    let body = inside.split_once("</summary>").map_or(inside, |(_, body)| body);
    Some(match attribute("type")? {
        "reasoning" => {
            let lines = body.lines().map(|line| {
                line.trim_start_matches("&gt;").trim_start_matches('>').trim_start_matches(' ')
            });
            Message::new(Role::Reasoning, &Vec::from_iter(lines).join("\n"))
        }
        kind => {
            let values = ["arguments", "result", "output"].into_iter().filter_map(attribute);
            let values = values
                .map(|value| fenced("", &value.replace("&quot;", "\"").replace("&amp;", "&")));
            Message::new(Role::Tool, &paragraphs(values.chain([body.to_owned()])))
                .with_author(attribute("name").or(Some(kind)))
        }
    })
}

/// Reads an item of OpenAI's Responses API, whose message may lack its role.
fn output_messages(item: &Value, tree: &mut Tree) -> Vec<Message> {
    match text(&item["type"]) {
        "message" => vec![Message::new(Role::Assistant, &all_text(&item["content"]))],
        "reasoning" => vec![Message::new(
            Role::Reasoning,
            &paragraphs([all_text(&item["summary"]), all_text(&item["content"])]),
        )],
        _ => openai::messages(item, tree),
    }
}
