//! Reads Jekyll's `_config.yml`.

use std::path::Path;

use serde_json::Value;
use talkwiki_parser::Tool;

use super::config_file::{ConfigFile, items, unsupported_exclusion};
use super::{Reader, ToolConfig};
use crate::wiki::exclusions::normalize_pattern;

pub(super) const READER: Reader = Reader {
    default_exclusions: &["_*", "!/_posts", "!/_docs", "!/_pages", "/vendor"],
    read_config,
    ..Reader::new(Tool::Jekyll, &[("_config.yml", "."), ("docs/_config.yml", "docs")])
};

fn read_config(path: &Path) -> ToolConfig {
    let file = ConfigFile::open(path);
    let defaults = items(&file.settings["defaults"]);
    let unpublishes_by_default =
        defaults.iter().any(|default| default["values"]["published"] == false);
    ToolConfig {
        page_folders: Vec::from_iter(file.text("/source")),
        // Some themes show `site_name`.
        title: file.text("/title").or_else(|| file.text("/site_name")),
        excluded: match &file.settings["exclude"] {
            Value::String(lines) => lines.lines().map(normalize_pattern).collect(),
            list => items(list).iter().filter_map(Value::as_str).map(to_gitignore).collect(),
        },
        unsupported_exclusion: unpublishes_by_default
            .then(|| unsupported_exclusion(path, "published: false")),
        warnings: file.problems(&["exclude", "defaults"]),
        ..ToolConfig::default()
    }
}

/// Jekyll's patterns start at the folder of pages, and their `*` crosses folders.
fn to_gitignore(pattern: &str) -> String {
    let pattern = pattern.trim_start_matches("./").trim_start_matches('/');
    if pattern.starts_with('*') { format!("**/{pattern}") } else { format!("/{pattern}") }
}
