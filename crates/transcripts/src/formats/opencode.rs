//! Reads OpenCode's sessions: what `opencode export` prints, and `opencode.db` in both its layouts.

use rusqlite::Connection;
use serde_json::{Value, json};
use talkwiki_parser::transcript::Role;

use super::decisions::{ToolResult, UserRequest, request_and_reply};
use super::sqlite::to_json;
use crate::item::{ParsedConversation, Sink, into_item};
use crate::json::{
    self, all_text, as_code_block, attachment_line, first_text, has, items, paragraphs, text,
};
use crate::tree::Tree;
use crate::{Format, Message};

/// The types of part that hold no message.
const BOOKKEEPING: [&str; 7] =
    ["step-start", "step-finish", "snapshot", "patch", "agent", "retry", "compaction"];

pub(crate) fn is_record(record: &Value) -> bool {
    has(&record["info"], &["id"]) && record["messages"].is_array()
}

pub(super) fn read(record: &Value) -> ParsedConversation {
    let (mut tree, session) = (Tree::default(), &record["info"]);
    tree.details.held_in(text(&session["directory"]));
    tree.details.is_subagent = first_text(session, &["parentID", "parent_id"]).is_some();
    for (number, entry) in items(&record["messages"]).iter().enumerate() {
        // The second layout has a message's parts inside it.
        let info = entry.get("info").unwrap_or(entry);
        let speaker = match first_text(info, &["role", "type"]).unwrap_or_default() {
            "user" => Role::User,
            "assistant" if info["summary"] != true => Role::Assistant,
            _ => Role::System,
        };
        let mut messages = vec![Message::new(speaker, text(&info["text"]))];
        for part in items(&entry["parts"]).iter().chain(items(&entry["content"])) {
            for message in part_messages(part, speaker, &mut tree) {
                match messages.last_mut().filter(|last| {
                    last.header.role == speaker
                        && message.header.role == speaker
                        && part["type"] != "tool"
                }) {
                    Some(last) => {
                        last.text = paragraphs([std::mem::take(&mut last.text), message.text])
                    }
                    None => messages.push(message),
                }
            }
        }
        let model = info["modelID"].as_str().or(info["model"]["id"].as_str());
        let time = json::time(&info["time"]["created"]).or(json::time(&info["time_created"]));
        let id = info["id"].as_str().map_or_else(|| number.to_string(), str::to_owned);
        tree.push_node(
            &id,
            messages.into_iter().map(|message| message.with_model(model).with_time(time)).collect(),
        );
    }
    tree.finish_linear(Format::OpenCode, session["id"].as_str(), session["title"].as_str())
}

fn part_messages(part: &Value, speaker: Role, tree: &mut Tree) -> Vec<Message> {
    vec![match text(&part["type"]) {
        "text" if part["synthetic"] == true => Message::new(Role::System, text(&part["text"])),
        "text" => Message::new(speaker, text(&part["text"])),
        "reasoning" => Message::new(Role::Reasoning, text(&part["text"])),
        "subtask" => Message::new(speaker, text(&part["prompt"])),
        "file" if text(&part["url"]).starts_with("data:image/") => {
            Message::new(speaker, &tree.add_image(text(&part["url"])))
        }
        "file" => Message::new(speaker, &attachment_line(text(&part["filename"]))),
        "tool" => {
            let (name, state) = (first_text(part, &["tool", "name"]), &part["state"]);
            let results =
                [&state["output"], &state["content"], &state["error"], &state["error"]["message"]];
            let result = paragraphs(results.map(all_text));
            let tool_result = ToolResult {
                text: &result,
                has_run: state["status"] != "error",
                answers: &state["metadata"]["answers"],
            };
            let speech = request_and_reply(
                UserRequest::of(name.unwrap_or_default(), &state["input"]),
                tool_result,
            );
            let call = Message::new(
                Role::Tool,
                &paragraphs([as_code_block(&state["input"]), json::fenced("", &result)]),
            );
            return [vec![call.with_author(name)], speech].concat();
        }
        kind => {
            if BOOKKEEPING.contains(&kind) {
                tree.count_ignored(kind)
            } else {
                tree.count_unknown(kind, part)
            }
            return Vec::new();
        }
    }]
}

pub(super) fn is_database(database: &Connection) -> rusqlite::Result<bool> {
    Ok(database.table_exists(None, "session_v2")?
        || database.table_exists(None, "session")? && database.table_exists(None, "part")?)
}

/// Streams the sessions of a database. An upgraded one keeps its old tables, but the new ones have
/// those rows too.
pub(super) fn read_database(database: &Connection, found: Sink<'_>) -> rusqlite::Result<()> {
    let rows = |query: &str, keys: &[&str]| -> rusqlite::Result<Vec<Value>> {
        let mut statement = database.prepare(query)?;
        statement
            .query_map(rusqlite::params_from_iter(keys), |row| Ok(merge_data_column(to_json(row))))?
            .collect()
    };
    let is_new = database.table_exists(None, "session_v2")?;
    let table = if is_new { "session_v2" } else { "session" };
    for session in rows(&format!("SELECT * FROM {table} ORDER BY time_created, id"), &[])? {
        let id = [text(&session["id"])];
        let messages = match is_new {
            true => rows("SELECT * FROM session_message WHERE session_id = ? ORDER BY seq", &id)?,
            false => {
                let messages = rows(
                    "SELECT * FROM message WHERE session_id = ? ORDER BY time_created, id",
                    &id,
                )?;
                let with_parts = |info: Value| {
                    let parts = rows(
                        "SELECT * FROM part WHERE message_id = ? ORDER BY id",
                        &[text(&info["id"])],
                    )?;
                    Ok(Value::from_iter([("info", info), ("parts", parts.into())]))
                };
                messages.into_iter().map(with_parts).collect::<rusqlite::Result<_>>()?
            }
        };
        let mut record = json!({"info": session});
        record["messages"] = messages.into();
        let (item, details) = into_item(read(&record), 1);
        if found(item, details).is_break() {
            break;
        }
    }
    Ok(())
}

/// Moves the fields of a row's JSON column `data` among its other columns.
fn merge_data_column(mut row: Value) -> Value {
    let data = json::parse(text(&row["data"].take()).as_bytes());
    if let (Ok(Value::Object(data)), Some(fields)) = (data, row.as_object_mut()) {
        fields.extend(data);
    }
    row
}
