//! Turns other tools' sidebars into a flat list of navigation entries.

use serde_json::Value;
use talkwiki_parser::Severity;
use talkwiki_render::NavigationEntry;

use super::config_file::{read_text, warning};
use super::{Folders, ToolConfig};

const HINT: &str = "list the pages in `SUMMARY.md`, or give them `order` in their front matter";

/// Reads the nearest `sidebars.json`. If the sidebar is in JavaScript, says what to write instead.
pub(super) fn read_sidebar_file(folders: &Folders<'_>, config: &mut ToolConfig) {
    let ancestors = folders.pages.ancestors().take_while(|folder| folder.starts_with(folders.root));
    let names = ["sidebars.json", "sidebars.js", "sidebars.ts", ".vitepress"];
    let mut candidates = ancestors
        .flat_map(|folder| [folder.to_owned(), folder.join("website")])
        .flat_map(|folder| names.map(|name| folder.join(name)));
    let Some(path) = candidates.find(|path| path.exists()) else { return };

    if path.ends_with("sidebars.json") {
        match serde_json::from_str::<Value>(&read_text(&path)) {
            Ok(sidebars) => {
                let named_sidebars = sidebars.as_object().into_iter().flatten();
                config.navigation.extend(named_sidebars.flat_map(|(_, sidebar)| entries(sidebar)));
            }
            Err(error) => {
                config.warnings.push(warning(&path, format!("this is not JSON: {error}"), HINT))
            }
        }
    } else if !folders.pages.join("SUMMARY.md").exists() {
        let message = "talkwiki runs no JavaScript, so the sidebar follows the folders";
        let mut note = warning(&path, message, HINT);
        note.severity = Severity::Note;
        config.warnings.push(note);
    }
    config.files_read.extend(path.is_file().then_some(path));
}

/// Flattens MkDocs' `nav` or one of Docusaurus' sidebars. Both are lists of paths, and of titles with
/// what is under them.
pub(super) fn entries(sidebar: &Value) -> Vec<NavigationEntry> {
    let mut entries = Vec::new();
    add_entries(&mut entries, sidebar, 1);
    entries
}

/// The parsers of JSON and YAML limit how deep this recursion goes.
fn add_entries(entries: &mut Vec<NavigationEntry>, value: &Value, depth: usize) {
    let mut add = |title: Option<&str>, target: Option<&str>, children: &Value| {
        let mut entry = NavigationEntry::default();
        entry.depth = depth;
        entry.title = title.map(str::to_owned);
        entry.target = target.map(str::to_owned);
        entries.push(entry);
        if !children.is_string() {
            add_entries(entries, children, depth + 1);
        }
    };
    match value {
        Value::String(path) => add(None, Some(path), &Value::Null),
        // Docusaurus' long form, such as `{"type": "doc", "id": "a"}`.
        Value::Object(item) if item.contains_key("type") && item.len() > 1 => {
            let folder = value["dirName"].as_str().map(|name| format!("{name}/"));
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
