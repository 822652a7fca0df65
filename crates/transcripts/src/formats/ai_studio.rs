//! A prompt that Google AI Studio saved to Drive. It has no id, and its title is its file's name.

use serde_json::Value;
use talkwiki_parser::transcript::Role;

use crate::item::Found;
use crate::json::{self, all_text, attached, fenced, has, items, paragraphs, text};
use crate::tree::Tree;
use crate::{Format, Message};

const FILES: [(&str, &str); 6] = [
    ("driveDocument", "a document in Drive"),
    ("driveImage", "an image in Drive"),
    ("driveAudio", "a recording in Drive"),
    ("driveVideo", "a video in Drive"),
    ("youtubeVideo", "a video on YouTube"),
    ("inlineFile", "a file"),
];

pub(super) fn read(record: &Value) -> Found {
    let (mut tree, instruction) = (Tree::default(), &record["systemInstruction"]);
    let model =
        record["runSettings"]["model"].as_str().map(|model| model.trim_start_matches("models/"));
    tree.push(Message::new(
        Role::System,
        &all_text(instruction.get("parts").unwrap_or(instruction)),
    ));
    let role = |chunk: &Value| match () {
        () if chunk["role"] == "user" => Role::User,
        () if chunk["isThought"] == true => Role::Reasoning,
        () => Role::Assistant,
    };
    // A file is a chunk of its own, beside the words that it came with.
    for chunks in
        items(&record["chunkedPrompt"]["chunks"]).chunk_by(|one, next| role(one) == role(next))
    {
        let said = paragraphs(chunks.iter().map(|chunk| shown(chunk, &mut tree)));
        tree.push(
            Message::new(role(&chunks[0]), &said)
                .with_model(model)
                .at(json::time(&chunks[0]["createTime"])),
        );
    }
    tree.finish_line(Format::AiStudio, None, None)
}

fn shown(chunk: &Value, tree: &mut Tree) -> String {
    let words = chunk["text"]
        .as_str()
        .map_or_else(|| items(&chunk["parts"]).iter().map(all_text).collect(), str::to_owned);
    let image = chunk["inlineImage"]["data"]
        .as_str()
        .map(|data| tree.image(&format!("data:;base64,{data}")));
    let files = FILES.iter().filter(|(key, _)| has(chunk, &[key])).map(|(_, name)| attached(name));
    let code = [
        fenced("python", text(&chunk["executableCode"]["code"])),
        fenced("", text(&chunk["codeExecutionResult"]["output"])),
    ];
    let shown = paragraphs([words].into_iter().chain(image).chain(files).chain(code));
    if shown.is_empty() {
        tree.check_read(&[], chunk);
    }
    shown
}
