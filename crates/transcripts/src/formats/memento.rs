//! Reads Memento's notes from its exports in JSON, JSON Lines, CSV and Markdown, both as its code
//! writes them and as its guide shows them.

use std::collections::HashMap;

use serde_json::{Map, Value};

use crate::json::{self, first_text, has, items, text};
use crate::model::{hash, normalize_text, one_line, titles};
use crate::{Details, Item, Note};

/// The length of the banner at the start of `head`. Memento prints one before the data, so it ends
/// up in redirected output.
pub(crate) fn banner_length(head: &[u8]) -> usize {
    let mut length = 0;
    for line in head.split_inclusive(|byte| b"\r\n".contains(byte)) {
        let words = String::from_utf8_lossy(line);
        let is_data = words.trim_start().starts_with(['{', '#', '>'])
            || is_csv(&words)
            || words.trim() == "["
            || words.contains("[{");
        let is_banner = words.contains("Memento")
            || words.contains("Export")
            || length > 0 && !words.contains(char::is_alphanumeric);
        if is_data || !(is_banner || words.trim().is_empty()) {
            break;
        }
        length += line.len();
    }
    if head[..length].trim_ascii().is_empty() { 0 } else { length }
}

pub(crate) fn is_record(record: &Value) -> bool {
    has(record, &["content", "contentHash"])
        || has(record, &["content", "tags"])
            && (has(record, &["createdAt"]) || has(record, &["id"]) && !has(record, &["role"]))
        || has(record, &["exportMetadata"])
}

/// Gives each note of a wrapped list the relationships that start at it.
pub(crate) fn move_relationships(export: &mut Value) {
    let is_wrapped = has(export, &["memories", "relationships"]);
    let Some(Value::Array(relationships)) = is_wrapped.then(|| export["relationships"].take())
    else {
        return;
    };
    let mut by_note: HashMap<String, Vec<Value>> = HashMap::new();
    for relationship in relationships {
        let from = first_text(&relationship, &["from", "source", "sourceId", "fromId"])
            .unwrap_or_default();
        by_note.entry(from.to_owned()).or_default().push(relationship);
    }
    for note in export["memories"].as_array_mut().into_iter().flatten() {
        let Some(own) = by_note.remove(text(&note["id"])).filter(|_| note.is_object()) else {
            continue;
        };
        let replacing =
            own.iter().find(|one| first_text(one, &["type", "relation"]) == Some("supersedes"));
        if let Some(replaced) =
            replacing.and_then(|one| first_text(one, &["to", "target", "targetId", "toId"]))
        {
            note["supersedes"] = replaced.into();
        }
        note["relationships"] = own.into();
    }
}

/// Reads one note. Keys that a note has no place for become fields of its page.
pub(super) fn item(record: &Value) -> Result<Option<(Item, Details)>, String> {
    const NOTE_KEYS: [&str; 10] = [
        "id",
        "content",
        "contentHash",
        "embedding",
        "metadata",
        "tags",
        "summary",
        "timestamp",
        "createdAt",
        "created",
    ];
    let Some(note) = read(record) else {
        let has_text =
            json::holds_text(&record["content"]) || json::holds_text(&record["memories"]);
        return if has_text { Err("a note's `content` must be a string".into()) } else { Ok(None) };
    };
    let all = [record, &record["metadata"]].into_iter().filter_map(Value::as_object).flatten();
    // A Markdown table's own heading reads as a field.
    let others = all.filter(|(key, value)| {
        !NOTE_KEYS.contains(&key.as_str()) && *key != "field" && !value.is_null() && *value != ""
    });
    let fields = others.map(|(key, value)| {
        (if key == "source" { "origin" } else { key }.replace(['-', ' '], "_"), value.clone())
    });
    let fields = fields.filter(|(key, _)| key.starts_with(char::is_alphabetic)).collect();
    Ok(Some((Item::Note(note), Details { fields, ..Details::default() })))
}

fn read(record: &Value) -> Option<Note> {
    let details = record.get("metadata").unwrap_or(record);
    let body = Some(normalize_text(text(&record["content"]))).filter(|body| !body.is_empty())?;
    let listed =
        items(&details["tags"]).iter().map(text).chain(text(&details["tags"]).split([';', ',']));
    Some(Note {
        id: first_text(record, &["id"]).map_or_else(|| hash(&body), one_line),
        title: first_text(details, &["summary"]).map_or_else(|| titles::of_text(&body), one_line),
        tags: listed
            .map(|tag| one_line(tag.trim().trim_matches('`')))
            .filter(|tag| !tag.is_empty())
            .collect(),
        time: ["timestamp", "createdAt", "created"]
            .into_iter()
            .find_map(|key| json::time(&details[key])),
        text: body,
    })
}

/// Reads the CSV or the Markdown export. Returns `None` if `text` is neither.
pub(crate) fn read_text(text: &str) -> Option<Vec<(Item, Details)>> {
    let records = if is_csv(text) { csv_records(text)? } else { markdown_records(text) };
    Some(records.iter().filter_map(|record| item(record).ok()?).collect::<Vec<_>>())
        .filter(|notes| !notes.is_empty())
}

pub(crate) fn is_csv(text: &str) -> bool {
    open_csv(text).is_some()
}

/// The reader and column names of the CSV, which a spreadsheet may have saved in its own way.
fn open_csv(text: &str) -> Option<(csv::Reader<&[u8]>, Vec<String>)> {
    let text = text.trim_start();
    let text = text
        .strip_prefix("sep=")
        .and_then(|rest| rest.split_once('\n'))
        .map_or(text, |(_, rest)| rest);
    [b',', b';', b'\t'].into_iter().find_map(|delimiter| {
        let mut reader = csv::ReaderBuilder::new()
            .delimiter(delimiter)
            .flexible(true)
            .from_reader(text.as_bytes());
        let names = reader
            .headers()
            .ok()?
            .iter()
            .map(|name| name.trim().to_lowercase().replace("createdat", "createdAt"));
        let columns: Vec<_> = names.collect();
        let has = |name: &str| columns.iter().any(|column| column == name);
        (has("id") && has("content") && has("tags")).then_some((reader, columns))
    })
}

fn csv_records(text: &str) -> Option<Vec<Value>> {
    let (mut reader, columns) = open_csv(text)?;
    Some(reader.records().flatten().map(|row| columns.iter().zip(&row).collect()).collect())
}

/// Splits the Markdown export into records. Content is not escaped and may hold `##` and `---`, so
/// only a heading with fields under it opens one.
fn markdown_records(text: &str) -> Vec<Value> {
    let lines: Vec<_> = text.lines().collect();
    let opens_entry = |&index: &usize| {
        let next = lines[index + 1..].iter().find(|line| !line.trim().is_empty());
        lines[index].starts_with("## ")
            && next.is_some_and(|next| {
                next.starts_with("| Field")
                    || lines[index].starts_with("## Memory:") && field(next).is_some()
            })
    };
    let starts: Vec<_> = (0..lines.len()).filter(opens_entry).collect();
    let statistics = lines
        .iter()
        .rposition(|line| line.starts_with("## ") && line.contains("Statistics"))
        .filter(|at| Some(at) > starts.last());
    let ends = starts.iter().skip(1).copied().chain([statistics.unwrap_or(lines.len())]);
    let markdown_records = starts.iter().zip(ends).map(|(&start, end)| {
        let rest = &lines[start + 1..end];
        let blank = rest.iter().take_while(|line| line.trim().is_empty()).count();
        let (fields, content) = rest[blank..]
            .split_at(rest[blank..].iter().take_while(|line| field(line).is_some()).count());
        let mut record: Map<_, _> = fields
            .iter()
            .filter_map(|line| field(line))
            .map(|(key, value)| (key.to_lowercase(), value.into()))
            .collect();
        record.insert("summary".into(), lines[start][3..].trim_start_matches("Memory:").into());
        record.insert(
            "content".into(),
            content.join("\n").trim_end().trim_end_matches("\n---").into(),
        );
        Value::from(record)
    });
    markdown_records.collect()
}

/// Splits `| Tags | a, b |` or `- **Tags**: a, b` into its key and value.
fn field(line: &str) -> Option<(&str, &str)> {
    let (key, value) = match line.strip_prefix('|') {
        Some(row) => row.trim_end().trim_end_matches('|').split_once('|')?,
        None => line.trim_start_matches("- ").strip_prefix("**")?.split_once("**")?,
    };
    Some((
        key.trim_matches([' ', '*', ':']),
        value.trim_matches([' ', '`']).trim_start_matches(':').trim_matches([' ', '`']),
    ))
}
