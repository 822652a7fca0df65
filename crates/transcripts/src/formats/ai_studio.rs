//! Reads a prompt that Google AI Studio saved to Drive. It has no id, and its title is its file's
//! name.

use serde_json::Value;
use talkwiki_parser::transcript::Role;

use crate::item::ParsedConversation;
use crate::json::{self, all_text, attachment_line, fenced, has, items, paragraphs, text};
use crate::tree::Tree;
use crate::{Format, Message};

/// The key of each kind of attached file, with the words that name it.
const FILES: [(&str, &str); 6] = [
    ("driveDocument", "a document in Drive"),
    ("driveImage", "an image in Drive"),
    ("driveAudio", "a recording in Drive"),
    ("driveVideo", "a video in Drive"),
    ("youtubeVideo", "a video on YouTube"),
    ("inlineFile", "a file"),
];

pub(super) fn read(record: &Value) -> ParsedConversation {
    let (mut tree, instruction) = (Tree::default(), &record["systemInstruction"]);
    let model =
        record["runSettings"]["model"].as_str().map(|model| model.trim_start_matches("models/"));
    tree.push_message(Message::new(
        Role::System,
        &all_text(instruction.get("parts").unwrap_or(instruction)),
    ));
    let role = |chunk: &Value| match chunk["role"].as_str() {
        Some("user") => Role::User,
        _ if chunk["isThought"] == true => Role::Reasoning,
        _ => Role::Assistant,
    };
    // A file is a chunk of its own, beside the words that it came with.
    for chunks in
        items(&record["chunkedPrompt"]["chunks"]).chunk_by(|one, next| role(one) == role(next))
    {
        let markdown = paragraphs(chunks.iter().map(|chunk| chunk_text(chunk, &mut tree)));
        tree.push_message(
            Message::new(role(&chunks[0]), &markdown)
                .with_model(model)
                .with_time(json::time(&chunks[0]["createTime"])),
        );
    }
    tree.finish_linear(Format::AiStudio, None, None)
}

fn chunk_text(chunk: &Value, tree: &mut Tree) -> String {
    let words = chunk["text"]
        .as_str()
        .map_or_else(|| items(&chunk["parts"]).iter().map(all_text).collect(), str::to_owned);
    let image = chunk["inlineImage"]["data"]
        .as_str()
        .map(|data| tree.add_image(&format!("data:;base64,{data}")));
    let files =
        FILES.iter().filter(|(key, _)| has(chunk, &[key])).map(|(_, name)| attachment_line(name));
    let code = [
        fenced("python", text(&chunk["executableCode"]["code"])),
        fenced("", text(&chunk["codeExecutionResult"]["output"])),
    ];
    let markdown = paragraphs([words].into_iter().chain(image).chain(files).chain(code));
    if markdown.is_empty() {
        tree.count_if_unread(&[], chunk);
    }
    markdown
}
