//! Reads ChatGPT's conversations: an export's `conversations.json`, or one conversation from the
//! web API.
//!
//! A conversation is a `mapping` of nodes, each with a parent and at most one message.

mod canvas;
mod citations;
mod latex;

use serde_json::Value;
use talkwiki_parser::transcript::Role;

use crate::item::ParsedConversation;
use crate::json::{self, fenced, first_text, items, paragraphs, text};
use crate::tree::Tree;
use crate::{Format, Message};

pub(super) fn read(record: &Value) -> Result<ParsedConversation, String> {
    if !record["mapping"].is_object() && !record["mapping"].is_null() {
        return Err("its `mapping` is not an object".into());
    }
    let (mut tree, mut documents) = (Tree::default(), canvas::documents(&record["mapping"]));
    for (id, node) in record["mapping"].as_object().into_iter().flatten() {
        let (message, model) = (&node["message"], record["default_model_slug"].as_str());
        let node_messages = match documents.remove(&**id) {
            Some(document) => vec![Message::new(Role::Assistant, &document)],
            None => messages(message, &mut tree),
        };
        let model = message["metadata"]["model_slug"].as_str().or(model);
        let time = json::time(&message["create_time"]);
        let messages = node_messages
            .into_iter()
            .map(|message| message.with_model(model).with_time(time))
            .collect();
        tree.add_node(id, node["parent"].as_str(), messages);
    }
    let id = first_text(record, &["conversation_id", "id"]);
    Ok(tree.finish(Format::ChatGpt, id, record["title"].as_str(), record["current_node"].as_str()))
}

fn messages(message: &Value, tree: &mut Tree) -> Vec<Message> {
    let (content, metadata) = (&message["content"], &message["metadata"]);
    let is_hidden = metadata["is_visually_hidden_from_conversation"] == true;
    let recipient = message["recipient"].as_str().filter(|recipient| *recipient != "all");
    let speaker = match text(&message["author"]["role"]) {
        "tool" => Role::Tool,
        _ if recipient.is_some() => Role::Tool,
        "user" if !is_hidden => Role::User,
        "assistant" if !is_hidden => Role::Assistant,
        _ => Role::System,
    };
    let field = |key: &str| text(&content[key]).to_owned();
    let mut images = String::new();
    let (role, body) = match text(&content["content_type"]) {
        "" => {
            tree.count_if_unread(&[], content);
            return Vec::new();
        }
        "text" | "multimodal_text" => {
            let (pictures, words): (Vec<_>, Vec<_>) = items(&content["parts"])
                .iter()
                .partition(|part| part["content_type"] == "image_asset_pointer");
            images = paragraphs(
                pictures.into_iter().map(|part| tree.add_image(text(&part["asset_pointer"]))),
            );
            let words = paragraphs(words.into_iter().map(|part| part_text(part, tree)));
            match speaker {
                // What a tool draws is the answer, and follows as a message of its own.
                Role::Tool => (speaker, fenced("", &words)),
                _ => {
                    let words = if speaker == Role::Assistant {
                        latex::with_dollars(&words)
                    } else {
                        words
                    };
                    (
                        speaker,
                        paragraphs([
                            std::mem::take(&mut images),
                            citations::resolve(&words, metadata),
                            paragraphs(files(message)),
                        ]),
                    )
                }
            }
        }
        "user_editable_context" => {
            (Role::Instructions, paragraphs([field("user_profile"), field("user_instructions")]))
        }
        "model_editable_context" => (Role::Instructions, field("model_set_context")),
        "thoughts" => {
            let parts = items(&content["thoughts"]).iter().flat_map(|thought| {
                ["summary", "content"].map(|key| text(&thought[key]).to_owned())
            });
            (Role::Reasoning, paragraphs(parts))
        }
        "reasoning_recap" => (Role::Reasoning, field("content")),
        "code" => (Role::Tool, fenced(text(&content["language"]), text(&content["text"]))),
        "tether_quote"
        | "tether_browsing_display"
        | "execution_output"
        | "system_error"
        | "sonic_webpage"
        | "citable_code_output"
        | "computer_output" => (
            Role::Tool,
            fenced("", first_text(content, &["text", "result", "output_str"]).unwrap_or_default()),
        ),
        unknown => {
            tree.count_unknown(unknown, content);
            return Vec::new();
        }
    };
    let author = message["author"]["name"].as_str().or(recipient);
    let generated_images =
        Message::new(if is_hidden { Role::Tool } else { Role::Assistant }, &images);
    vec![Message::new(role, &body).with_author(author), generated_images]
}

/// The files that came with a message, but for the images that it shows.
fn files(message: &Value) -> impl Iterator<Item = String> {
    let is_shown = |file: &&Value| {
        let mut pointers =
            items(&message["content"]["parts"]).iter().map(|part| text(&part["asset_pointer"]));
        file["id"].as_str().is_some_and(|id| pointers.any(|pointer| pointer.ends_with(id)))
    };
    let uploads =
        items(&message["metadata"]["attachments"]).iter().filter(move |file| !is_shown(file));
    uploads
        .map(|file| json::attachment_line(text(&file["name"])))
        .chain(canvas::user_documents(message).map(|document| document.to_markdown()))
}

/// The text of one part of a message. A voice chat's words are in its transcriptions.
fn part_text(part: &Value, tree: &mut Tree) -> String {
    match part["content_type"].as_str() {
        None | Some("audio_transcription") => return json::all_text(part),
        Some("audio_asset_pointer" | "real_time_user_audio_video_asset_pointer") => {
            tree.count_ignored("audio")
        }
        Some(unknown) => tree.count_unknown(unknown, part),
    }
    String::new()
}
