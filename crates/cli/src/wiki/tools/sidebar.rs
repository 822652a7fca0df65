//! Turns other tools' sidebars into a flat list of navigation entries.

use std::path::Path;

use serde_json::Value;
use talkwiki_render::NavigationEntry;

use super::ToolConfig;
use super::config_file::{items, note};
use super::script::is_known;

pub const HINT: &str = "list the pages in `SUMMARY.md`, or give them `order` in their front matter";

pub fn entry(depth: usize, title: Option<&str>, target: Option<&str>) -> NavigationEntry {
    let mut entry = NavigationEntry::default();
    entry.depth = depth;
    entry.title = title.map(str::to_owned);
    entry.target = target.map(str::to_owned);
    entry
}

/// Says so if a part of the `sidebar` in the script at `path` is computed, and so is missing.
pub fn note_computed_parts(sidebar: &Value, path: &Path, config: &mut ToolConfig) {
    fn has_computed_part(value: &Value) -> bool {
        let inner = value.as_object().into_iter().flat_map(|object| object.values());
        !is_known(value) || inner.chain(items(value)).any(has_computed_part)
    }
    if has_computed_part(sidebar) {
        let message = match config.navigation.is_empty() {
            true => "talkwiki runs no JavaScript, so the sidebar follows the folders",
            false => {
                "talkwiki runs no JavaScript, so the sidebar lacks the parts that are computed"
            }
        };
        config.warnings.push(note(path, message, HINT));
    }
}

/// Flattens MkDocs' `nav` or one of Docusaurus' sidebars. Both are lists of paths, and of titles with
/// what is under them.
pub(super) fn entries(sidebar: &Value) -> Vec<NavigationEntry> {
    let mut entries = Vec::new();
    add_entries(&mut entries, sidebar, 1);
    entries
}

/// The readers of JSON, YAML and scripts limit how deep this recursion goes.
fn add_entries(entries: &mut Vec<NavigationEntry>, value: &Value, depth: usize) {
    let mut add = |title: Option<&str>, target: Option<&str>, children: &Value| {
        let title = title.filter(|title| !title.trim().is_empty());
        entries.push(entry(depth, title, target));
        if !children.is_string() {
            add_entries(entries, children, depth + 1);
        }
    };
    match value {
        Value::String(path) => add(None, Some(path), &Value::Null),
        Value::Object(_) if !is_known(value) && value.get("type").is_none() => {}
        // Docusaurus' long form, such as `{"type": "doc", "id": "a"}`.
        Value::Object(item) if item.contains_key("type") && item.len() > 1 => {
            let folder =
                value["dirName"].as_str().map(|name| format!("{}/", name.trim_matches('.')));
            let target = [&value["id"], &value["href"], &value["link"]["id"]]
                .into_iter()
                .find_map(Value::as_str);
            add(value["label"].as_str(), target.or(folder.as_deref()), &value["items"]);
        }
        // The short form, in which a title is followed by a path or by a list.
        Value::Object(item) => {
            item.iter().for_each(|(title, under)| add(Some(title), under.as_str(), under))
        }
        Value::Array(items) => items.iter().for_each(|item| add_entries(entries, item, depth)),
        _ => {}
    }
}
