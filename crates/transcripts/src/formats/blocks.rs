//! Reads Anthropic's content blocks, which Claude.ai, Claude Code and Cursor share, and has helpers
//! for the markup in such messages.

use serde_json::Value;
use talkwiki_parser::transcript::Role;

use crate::Message;
use crate::json::{as_code_block, attachment_line, fenced, first_text, items, paragraphs, text};
use crate::tree::Tree;

/// Reads `content`, which is a string or a list of blocks. All its speech is joined into one
/// message, which stands where the speech began.
pub(super) fn messages(content: &Value, speaker: Role, tree: &mut Tree) -> Vec<Message> {
    match content.as_str() {
        Some(text) => vec![Message::new(speaker, text)],
        None => messages_from_blocks(items(content), speaker, tree),
    }
}

pub(super) fn messages_from_blocks<'a>(
    blocks: impl IntoIterator<Item = &'a Value>,
    speaker: Role,
    tree: &mut Tree,
) -> Vec<Message> {
    let mut messages = Vec::new();
    for block in blocks {
        let (input, source) = (&block["input"], &block["source"]);
        let message = match text(&block["type"]) {
            "text" | "voice_note" => Message::new(speaker, text(&block["text"])),
            "image" => {
                let inline = || format!("data:;base64,{}", text(&source["data"]));
                Message::new(
                    speaker,
                    &tree.add_image(&source["url"].as_str().map_or_else(inline, str::to_owned)),
                )
            }
            "thinking" | "redacted_thinking" => {
                Message::new(Role::Reasoning, text(&block["thinking"]))
            }
            // An artifact is part of the answer.
            "tool_use" if block["name"] == "artifacts" && input["content"].is_string() => {
                let kind = first_text(input, &["language", "type"]).unwrap_or_default();
                Message::new(
                    speaker,
                    &artifact(text(&input["title"]), kind, text(&input["content"])),
                )
            }
            "tool_use" if block["name"] == "artifacts" && input["new_str"].is_string() => {
                let marked = |mark: &str, key| {
                    String::from_iter(text(&input[key]).lines().flat_map(|line| [mark, line, "\n"]))
                };
                Message::new(
                    speaker,
                    &artifact("Edit", "diff", &(marked("-", "old_str") + &marked("+", "new_str"))),
                )
            }
            "tool_use" if block["name"] == "create_file" && input["file_text"].is_string() => {
                let name = text(&input["path"]).rsplit('/').next().unwrap_or_default();
                Message::new(speaker, &artifact(name, name, text(&input["file_text"])))
            }
            "document" => Message::new(speaker, &attachment_line(text(&block["title"]))),
            "tool_use" | "server_tool_use" => {
                Message::new(Role::Tool, &as_code_block(input)).with_author(block["name"].as_str())
            }
            "tool_result" => Message::new(Role::Tool, &as_code_block(&block["content"]))
                .with_author(block["name"].as_str()),
            "injected_prompt_block" => Message::new(
                Role::System,
                first_text(block, &["text", "prompt"]).unwrap_or_default(),
            ),
            kind @ "token_budget" => {
                tree.count_ignored(kind);
                continue;
            }
            unknown => {
                tree.count_unknown(unknown, block);
                continue;
            }
        };
        add_or_join(&mut messages, message);
    }
    messages
}

/// Adds `message` to the messages of one node. Speech is joined to the earlier speech of the same
/// role.
pub(super) fn add_or_join(messages: &mut Vec<Message>, message: Message) {
    let role = message.header.role;
    match messages.iter_mut().find(|known| role.is_speech() && known.header.role == role) {
        _ if message.text.is_empty() => {}
        Some(known) if known.text.is_empty() => *known = message,
        Some(known) => known.text.extend(["\n\n", &message.text]),
        None => messages.push(message),
    }
}

/// Shows a document that a model wrote as a title and a code block. `kind` is a language, or a type
/// such as `text/html`.
pub(super) fn artifact(title: &str, kind: &str, content: &str) -> String {
    let title = if title.is_empty() { String::new() } else { format!("**{}**", title.trim()) };
    paragraphs([title, fenced(kind.rsplit(['/', '.']).next().unwrap_or_default(), content)])
}

/// Replaces each `<name attributes>inside</name>` in `text` with what `replace` makes of the two.
pub(super) fn replace_elements(
    text: &str,
    name: &str,
    mut replace: impl FnMut(&str, &str) -> String,
) -> String {
    let (open, close) = (format!("<{name}"), format!("</{name}>"));
    let (mut replaced, mut rest) = (String::new(), text);
    while let Some((before, after)) = rest.split_once(&open)
        && let Some((element, after)) = after.split_once(&close)
        && let Some((attributes, inside)) = element.split_once('>')
    {
        replaced.extend([before, &replace(attributes, inside)]);
        rest = after;
    }
    replaced + rest
}
