//! Reads Copilot Chat in VS Code: an exported chat, or a stored session, either whole or as a log
//! of changes.

use serde_json::Value;
use talkwiki_parser::transcript::Role;

use super::Log;
use super::decisions::{ToolResult, UserRequest, request_and_reply};
use crate::item::ParsedConversation;
use crate::json::{
    self, all_text, attachment_line, fenced, first_text, has, items, paragraphs, text,
};
use crate::tree::Tree;
use crate::{Format, Message};

/// Parts of a response that only drive the editor.
const EDITOR_PARTS: [&str; 15] = [
    "autoModeResolution",
    "codeblockUri",
    "command",
    "confirmation",
    "elicitation",
    "elicitationSerialized",
    "hook",
    "mcpServersStarting",
    "notebookEditGroup",
    "prepareToolInvocation",
    "progressMessage",
    "progressTask",
    "progressTaskSerialized",
    "undoStop",
    "workspaceEdit",
];

pub(crate) fn is_record(record: &Value) -> bool {
    let session = if is_change(record) { &record["v"] } else { record };
    session["requests"].is_array()
        && (has(session, &["responderUsername"])
            || has(session, &["sessionId"])
            || has(&session["requests"][0], &["message", "response"]))
}

pub(super) fn is_change(record: &Value) -> bool {
    record["kind"].is_u64()
}

/// Reads a whole session. An export lacks the session's id, so the first request's id is used for
/// it.
pub(super) fn read(session: &Value, mut tree: Tree) -> ParsedConversation {
    for (number, request) in items(&session["requests"]).iter().enumerate() {
        let id = request["requestId"].as_str().map_or_else(|| number.to_string(), str::to_owned);
        let answer = response(items(&request["response"]), &mut tree);
        let parts =
            answer.into_iter().map(|(part, messages)| (format!("{id}/part-{part}"), messages));
        for (id, messages) in [(id.clone(), vec![prompt(request)])].into_iter().chain(parts) {
            let model =
                request["modelId"].as_str().map(|model| model.trim_start_matches("copilot/"));
            let time = json::time(&request["timestamp"]).or(json::time(&session["creationDate"]));
            tree.push_node(
                &id,
                messages
                    .into_iter()
                    .map(|message| message.with_model(model).with_time(time))
                    .collect(),
            );
        }
    }
    tree.finish_linear(
        Format::Copilot,
        session["requests"][0]["requestId"].as_str(),
        session["customTitle"].as_str(),
    )
}

fn prompt(request: &Value) -> Message {
    let is_typed = request["isSystemInitiated"] != true && !request["confirmation"].is_string();
    let variables = items(&request["variableData"]["variables"]).iter();
    let files = variables.filter(|variable| matches!(text(&variable["kind"]), "file" | "image"));
    let names = files.map(|file| attachment_line(text(&file["name"]).trim_start_matches("file:")));
    Message::new(
        if is_typed { Role::User } else { Role::System },
        &paragraphs([all_text(&request["message"])].into_iter().chain(names)),
    )
}

/// The messages of a response, each with the number of the part at which it starts.
fn response(parts: &[Value], tree: &mut Tree) -> Vec<(usize, Vec<Message>)> {
    let mut found: Vec<(usize, Vec<Message>)> = Vec::new();
    // An answer comes in pieces, which are joined until a part of another kind comes between.
    let mut answers: Vec<(usize, String)> = Vec::new();
    let mut is_speaking = false;
    for (number, part) in parts.iter().enumerate() {
        let kind = text(&part["kind"]);
        let words = match kind {
            "" if part["value"].is_string() => Some(text(&part["value"]).to_owned()),
            "markdownContent" | "markdownVuln" => Some(text(&part["content"]["value"]).to_owned()),
            "inlineReference" => Some(format!("`{}`", reference_name(part))),
            _ => None,
        };
        match (words, answers.last_mut().filter(|_| is_speaking)) {
            (Some(words), Some((_, words_so_far))) => words_so_far.push_str(&words),
            (Some(words), None) => {
                answers.push((number, words));
                is_speaking = true;
            }
            (None, _) if EDITOR_PARTS.contains(&kind) => tree.count_ignored(kind),
            (None, _) => {
                found.push((number, action_messages(kind, part, tree)));
                // An edit stands inside a fence, which it leaves empty.
                is_speaking &= kind == "textEditGroup";
            }
        }
    }
    let answers = answers.into_iter().map(|(number, words_so_far)| {
        (number, vec![Message::new(Role::Assistant, &without_empty_fences(&words_so_far))])
    });
    found.extend(answers);
    found.sort_by_key(|(number, _)| *number);
    found
}

fn action_messages(kind: &str, part: &Value, tree: &mut Tree) -> Vec<Message> {
    let markdown = |value: &Value| value.as_str().unwrap_or(text(&value["value"])).to_owned();
    let data = &part["data"];
    match kind {
        "thinking" => vec![Message::new(Role::Reasoning, &all_text(&part["value"]))],
        "warning" => vec![Message::new(Role::System, &markdown(&part["content"]))],
        "textEditGroup" => {
            vec![Message::new(Role::Tool, &format!("Edited `{}`", file_name(&part["uri"])))]
        }
        "toolInvocation" | "toolInvocationSerialized" => {
            let details = &part["toolSpecificData"];
            let command = first_text(&details["commandLine"], &["userEdited", "original"])
                .unwrap_or(text(&details["command"]));
            let description =
                markdown(part.get("pastTenseMessage").unwrap_or(&part["invocationMessage"]));
            let markdown_text = paragraphs([
                description,
                fenced("sh", command),
                fenced("", text(&details["terminalCommandOutput"]["text"])),
            ]);
            vec![Message::new(Role::Tool, &markdown_text).with_author(part["toolId"].as_str())]
        }
        "questionCarousel" => {
            let request = UserRequest::Questions(items(&part["questions"]).to_vec());
            request_and_reply(Some(request), ToolResult { text: "", has_run: true, answers: data })
        }
        "planReview" => {
            let verdict = if data["rejected"] == false && !has(data, &["feedback"]) {
                "Plan approved"
            } else {
                ""
            };
            let plan = request_and_reply(
                Some(UserRequest::Plan(markdown(&part["content"]))),
                ToolResult { text: verdict, has_run: true, answers: &Value::Null },
            );
            [plan, vec![Message::new(Role::User, text(&data["feedback"]))]].concat()
        }
        unknown => {
            tree.count_unknown(unknown, part);
            Vec::new()
        }
    }
}

/// The name of the symbol or file that a reference points at.
fn reference_name(part: &Value) -> &str {
    let target = &part["inlineReference"];
    part["name"]
        .as_str()
        .or(target["name"].as_str())
        .unwrap_or_else(|| file_name(target.get("uri").unwrap_or(target)))
}

fn file_name(uri: &Value) -> &str {
    uri.as_str().unwrap_or(text(&uri["path"])).rsplit('/').next().unwrap_or_default()
}

fn without_empty_fences(text: &str) -> String {
    let (mut kept, mut opening) = (Vec::<&str>::new(), None);
    for line in text.lines() {
        kept.push(line);
        if line.trim_start().starts_with("```") {
            match opening.take() {
                Some(at)
                    if kept[at + 1..kept.len() - 1].iter().all(|line| line.trim().is_empty()) =>
                {
                    kept.truncate(at)
                }
                Some(_) => {}
                None => opening = Some(kept.len() - 1),
            }
        }
    }
    kept.join("\n")
}

/// A stored session: its first state, and then each change to it.
#[derive(Default)]
pub(super) struct ChangeLog {
    tree: Tree,
    session: Value,
}

impl Log for ChangeLog {
    fn push(&mut self, change: &Value) {
        if self.apply(change).is_none() {
            self.tree.count_unknown("a change that does not apply", change);
        }
    }

    fn tree(&mut self) -> &mut Tree {
        &mut self.tree
    }

    fn finish(self: Box<Self>) -> Vec<ParsedConversation> {
        vec![read(&self.session, self.tree)]
    }
}

impl ChangeLog {
    /// Applies a change to the value at the path `k`. Kinds 0, 1 and 3 set it to `v`, and kind 2
    /// appends `v` to it from the index `i`.
    fn apply(&mut self, change: &Value) -> Option<()> {
        /// Deeper values would overflow the stack when they are dropped.
        const MAX_DEPTH: usize = 64;
        let path = Some(items(&change["k"])).filter(|path| path.len() <= MAX_DEPTH)?;
        let place = path.iter().try_fold(&mut self.session, |value, key| match key {
            Value::String(key) if value.is_object() || value.is_null() => Some(&mut value[key]),
            _ => value.get_mut(usize::try_from(key.as_u64()?).ok()?),
        })?;
        match change["kind"].as_u64()? {
            0 | 1 | 3 => *place = change["v"].clone(),
            2 => {
                let mut list =
                    if let Value::Array(list) = place.take() { list } else { Vec::new() };
                list.truncate(change["i"].as_u64().map_or(usize::MAX, |length| length as usize));
                list.extend_from_slice(items(&change["v"]));
                *place = list.into();
            }
            _ => return None,
        }
        Some(())
    }
}
