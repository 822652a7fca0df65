//! Reads Mintlify's `docs.json`, or its older `mint.json`, and its `.mintignore`.

use serde_json::Value;
use talkwiki_parser::{FrontMatter, HeldBack, Tool};
use talkwiki_render::NavigationEntry;

use super::config_file::{ConfigFile, items, read_text, texts};
use super::{ConfigPath, Folders, Reader, ToolConfig, ignore_file, sidebar};

pub(super) const READER: Reader = Reader {
    default_exclusions: &[
        "/snippets/**/*.md*",
        "build/",
        "dist/",
        "coverage/",
        "tmp/",
        "temp/",
        "README.md",
        "LICENSE.md",
        "CHANGELOG.md",
        "CONTRIBUTING.md",
    ],
    copies_only_used_files: true,
    shows_only_listed_pages: true,
    read_config,
    read_other_files,
    adapt_front_matter,
    ..Reader::new("Mintlify", Some(Tool::Mintlify), &[("docs.json", "."), ("mint.json", ".")])
};

/// The kinds of division of the navigation: the key that lists them, and the key that names each.
const DIVISIONS: [(&str, &str); 9] = [
    ("languages", "language"),
    ("versions", "version"),
    ("products", "product"),
    ("tabs", "tab"),
    ("anchors", "anchor"),
    ("dropdowns", "dropdown"),
    ("menu", "item"),
    ("groups", "group"),
    ("pages", "group"),
];
const MAX_REFERENCED_FILES: usize = 256;
const MAX_DEPTH: usize = 64;

fn read_config(place: &ConfigPath<'_>) -> Option<ToolConfig> {
    let mut file = ConfigFile::open(place.path);
    // Programs that document code write a `docs.json` too.
    let is_mintlify = file.text("/$schema").is_some_and(|schema| schema.contains("mintlify"))
        || file.settings.get("navigation").is_some()
        || file.has_errors() && read_text(place.path).contains("navigation")
        || place.folder().join(".mintignore").exists();
    if !is_mintlify {
        return None;
    }
    let mut config = ToolConfig {
        title: file.text("/name"),
        warnings: file.problems(&[]),
        ..ToolConfig::default()
    };
    resolve_references(&mut file.settings, place, &mut config, 0);
    add_entries(&mut config.navigation, &file.settings["navigation"], 1);
    for redirect in items(&file.settings["redirects"]) {
        if let Some((old, new)) = redirect["source"].as_str().zip(redirect["destination"].as_str())
        {
            config.add_redirect(old, new);
        }
    }
    Some(config)
}

/// Replaces each `{"$ref": "./part.json"}` by what that file holds.
fn resolve_references(
    value: &mut Value,
    place: &ConfigPath<'_>,
    config: &mut ToolConfig,
    depth: usize,
) {
    if depth == MAX_DEPTH {
        return *value = Value::Null;
    }
    let referenced = value["$ref"].as_str().and_then(|name| place.resolve(name));
    if let Some(path) = referenced.filter(|_| config.files_read.len() < MAX_REFERENCED_FILES) {
        *value = serde_json::from_str(&read_text(&path)).unwrap_or_default();
        config.files_read.push(path.clone());
        let place = ConfigPath { path: &path, root: place.root };
        return resolve_references(value, &place, config, depth + 1);
    }
    let resolve = |inner| resolve_references(inner, place, config, depth + 1);
    match value {
        Value::Array(items) => items.iter_mut().for_each(resolve),
        Value::Object(map) => map.values_mut().for_each(resolve),
        _ => {}
    }
}

/// Adds a page, or what is in a division or a list of them.
fn add_entries(entries: &mut Vec<NavigationEntry>, value: &Value, depth: usize) {
    let lists = DIVISIONS.iter().map(|(list, name)| (&value[list], *name));
    for (list, name) in lists.chain([(value, "group")]) {
        for (position, item) in items(list).iter().enumerate() {
            if let Some(page) = item.as_str() {
                entries.push(sidebar::entry(depth, None, Some(page)));
            } else if position == 0 && matches!(name, "language" | "version") {
                // The first is the default, which a reader does not have to choose.
                add_entries(entries, item, depth);
            } else if item["hidden"] != true {
                let target = item["root"].as_str().or(item["href"].as_str());
                entries.push(sidebar::entry(depth, item[name].as_str(), target));
                add_entries(entries, item, depth + 1);
            }
        }
    }
}

fn read_other_files(folders: &Folders<'_>, config: &mut ToolConfig) {
    ignore_file::read(&folders.project.unwrap_or(folders.pages).join(".mintignore"), config);
}

/// Holds back a page that only signed-in members of some `groups` may read.
fn adapt_front_matter(_: &str, fields: &mut FrontMatter) {
    let is_restricted = fields.extra.get("groups").is_some_and(|groups| {
        texts(groups).next().is_some() || !items(groups).is_empty() || groups.is_object()
    });
    if is_restricted && fields.extra.get("public").is_none_or(|is_public| is_public != true) {
        fields.held_back.get_or_insert(HeldBack::Private);
    }
}
