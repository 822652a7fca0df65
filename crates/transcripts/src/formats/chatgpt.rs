//! ChatGPT: an export's `conversations.json`, or one conversation from the web API.

use serde_json::Value;
use talkwiki_parser::transcript::Role;

use super::citations;
use crate::json::{self, fenced, first_text, items, paragraphs, text};
use crate::tree::Tree;
use crate::{Conversation, Format, Message};

pub(super) fn read(record: &Value) -> Result<Conversation, String> {
    if !record["mapping"].is_object() && !record["mapping"].is_null() {
        return Err("its `mapping` is not an object".into());
    }
    let mut tree = Tree::default();
    for (id, node) in record["mapping"].as_object().into_iter().flatten() {
        let messages = messages(&node["message"], record["default_model_slug"].as_str(), &mut tree);
        tree.add(id, node["parent"].as_str(), messages);
    }
    let id = first_text(record, &["conversation_id", "id"]);
    Ok(tree.finish(Format::ChatGpt, id, record["title"].as_str(), record["current_node"].as_str()))
}

fn messages(message: &Value, default_model: Option<&str>, tree: &mut Tree) -> Vec<Message> {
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
        "" => return Vec::new(),
        "text" | "multimodal_text" => {
            let (pictures, words): (Vec<_>, Vec<_>) = items(&content["parts"])
                .iter()
                .partition(|part| part["content_type"] == "image_asset_pointer");
            images = paragraphs(
                pictures.into_iter().map(|part| tree.image(text(&part["asset_pointer"]))),
            );
            let words = paragraphs(words.into_iter().map(|part| part_text(part, tree)));
            match speaker {
                // What a tool draws is the answer, and follows as a message of its own.
                Role::Tool => (speaker, fenced("", &words)),
                _ => {
                    let words = if speaker == Role::Assistant {
                        super::latex::with_dollars(&words)
                    } else {
                        words
                    };
                    (
                        speaker,
                        paragraphs([
                            std::mem::take(&mut images),
                            citations::resolve(&words, metadata),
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
            tree.count_unknown(unknown);
            return Vec::new();
        }
    };
    let model = metadata["model_slug"].as_str().or(default_model);
    let finish = |made: Message| made.with_model(model).at(json::time(&message["create_time"]));
    let author = message["author"]["name"].as_str().or(recipient);
    let drawn = Message::new(if is_hidden { Role::Tool } else { Role::Assistant }, &images);
    vec![finish(Message::new(role, &body).by(author)), finish(drawn)]
}

/// A voice chat's words are in its transcriptions.
fn part_text(part: &Value, tree: &mut Tree) -> String {
    match part["content_type"].as_str() {
        None | Some("audio_transcription") => return json::all_text(part),
        Some("audio_asset_pointer" | "real_time_user_audio_video_asset_pointer") => {}
        Some(unknown) => tree.count_unknown(unknown),
    }
    String::new()
}
