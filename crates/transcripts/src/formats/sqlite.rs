//! Reads SQLite databases, which are chatGPT-browser's, OpenCode's or talkwiki's own, and writes
//! talkwiki's own, in the shape of chatGPT-browser's.

use std::ops::ControlFlow;
use std::path::Path;

use rusqlite::types::ValueRef;
use rusqlite::{Connection, OpenFlags, Row, params};
use serde_json::{Value, json};
use talkwiki_parser::transcript::Role;

use super::{chatgpt, opencode};
use crate::item::{Sink, into_item};
use crate::json::{self, text};
use crate::{Conversation, Details, Format, Item};

/// Marks a file as ours, whose `content` is plain text and not a JSON list of parts.
const APPLICATION_ID: i32 = i32::from_be_bytes(*b"talk");

/// Streams the conversations in the database at `path` to `found`.
pub fn read(path: &Path, found: &mut dyn FnMut(Item) -> ControlFlow<()>) -> Result<(), String> {
    read_detailed(path, &mut |item, _| found(item))
}

/// Streams the conversations in the database at `path` to `found`, each with its [`Details`].
pub fn read_detailed(
    path: &Path,
    found: &mut dyn FnMut(Item, Details) -> ControlFlow<()>,
) -> Result<(), String> {
    read_all(path, found).map_err(|error| format!("it is not a database of conversations: {error}"))
}

fn read_all(path: &Path, found: Sink<'_>) -> rusqlite::Result<()> {
    let database = Connection::open_with_flags(path, OpenFlags::SQLITE_OPEN_READ_ONLY)?;
    if opencode::is_database(&database)? {
        return opencode::read_database(&database, found);
    }
    let is_ours = database
        .pragma_query_value(None, "application_id", |row| row.get::<_, i32>(0))?
        == APPLICATION_ID;
    let has_parents = database.column_exists(None, "messages", "parent_id")?;
    let has_models =
        database.column_exists(None, "message_metadata", "model_slug").unwrap_or(false);
    let model = if has_models {
        ", (SELECT model_slug FROM message_metadata WHERE message_id = m.id) AS model"
    } else {
        ""
    };
    let order = if database.column_exists(None, "messages", "position")? {
        "m.position"
    } else {
        "m.rowid"
    };
    // All rows are read in one query, since `conversation_id` may have no index.
    let mut statement = database.prepare(&format!(
        "SELECT m.*, c.title {model} FROM messages m JOIN conversations c ON c.id = m.conversation_id ORDER BY c.rowid, {order}"
    ))?;
    let mut rows = statement.query_map([], |row| Ok(to_json(row)))?.peekable();
    while let Some(first) = rows.next().transpose()? {
        let id = first["conversation_id"].clone();
        let mut group = vec![first];
        while let Some(row) =
            rows.next_if(|row| row.as_ref().is_ok_and(|row| row["conversation_id"] == id))
        {
            group.push(row?);
        }
        let (item, details) = conversation(&group, is_ours, has_parents);
        if found(item, details).is_break() {
            break;
        }
    }
    Ok(())
}

pub(super) fn to_json(row: &Row<'_>) -> Value {
    let cell = |index| match row.get_ref(index) {
        Ok(ValueRef::Text(bytes)) => String::from_utf8_lossy(bytes).into(),
        Ok(ValueRef::Integer(number)) => number.to_string().into(),
        Ok(ValueRef::Real(number)) => number.to_string().into(),
        _ => Value::Null,
    };
    row.as_ref().column_names().enumerate().map(|(index, name)| (name, cell(index))).collect()
}

/// Reads the rows of one conversation. They come from ChatGPT's messages, so they are put back into
/// that form.
fn conversation(rows: &[Value], is_ours: bool, has_parents: bool) -> (Item, Details) {
    let nodes = rows.iter().enumerate().map(|(index, row)| {
        let stored = json::parse(text(&row["content"]).as_bytes()).ok();
        let parts = stored.filter(|parts| parts.is_array() && !is_ours);
        let parts = parts.unwrap_or_else(|| json!([row["content"]]));
        let message = json!({
            "author": {"role": row["role"], "name": row["author"]},
            "create_time": row["create_time"],
            "content": {"content_type": "text", "parts": parts},
            "metadata": {"model_slug": row["model"]},
        });
        let row_above = index.checked_sub(1).map_or(&Value::Null, |above| &rows[above]);
        let parent = if has_parents { &row["parent_id"] } else { &row_above["id"] };
        (text(&row["id"]), json!({"parent": parent, "message": message}))
    });
    let mapping = Value::from_iter(nodes);
    let (id, title) = (&rows[0]["conversation_id"], &rows[0]["title"]);
    match chatgpt::read(&json!({"id": id, "title": title, "mapping": mapping})) {
        Ok((conversation, details)) => into_item(
            (Conversation { source: Format::Sqlite.name().into(), ..conversation }, details),
            1,
        ),
        Err(cause) => (Item::Fault { line: 1, cause }, Details::default()),
    }
}

/// A database that is being written, in memory.
pub(crate) struct Database(Connection);

impl Database {
    pub(crate) fn new() -> rusqlite::Result<Self> {
        let database = Connection::open_in_memory()?;
        database.execute_batch(&format!(
            "PRAGMA application_id = {APPLICATION_ID}; PRAGMA user_version = 1;
             CREATE TABLE conversations (id TEXT NOT NULL, create_time TEXT, update_time TEXT, title TEXT);
             CREATE TABLE messages (id TEXT NOT NULL, conversation_id TEXT NOT NULL, role TEXT NOT NULL, content TEXT NOT NULL,
                 create_time TEXT, position INTEGER NOT NULL, author TEXT, model TEXT);
             CREATE INDEX messages_in_order ON messages (conversation_id, position);"
        ))?;
        Ok(Self(database))
    }

    pub(crate) fn add(&self, conversation: &Conversation) -> rusqlite::Result<()> {
        let (created, updated) =
            conversation.span().map(|(first, last)| (first.to_string(), last.to_string())).unzip();
        self.0.execute(
            "INSERT INTO conversations VALUES (?, ?, ?, ?)",
            params![conversation.id, created, updated, conversation.title],
        )?;
        let mut insert = self.0.prepare("INSERT INTO messages VALUES (?, ?, ?, ?, ?, ?, ?, ?)")?;
        for (message, position) in conversation.path().zip(1_i64..) {
            let (header, time) =
                (&message.header, message.header.time.map(|time| time.to_string()));
            insert.execute(params![
                header.id,
                conversation.id,
                Role::name(header.role),
                message.text,
                time,
                position,
                header.author,
                header.model
            ])?;
        }
        Ok(())
    }

    pub(crate) fn into_bytes(mut self) -> rusqlite::Result<Vec<u8>> {
        Ok(self.0.serialize(rusqlite::MAIN_DB)?.to_vec())
    }
}
