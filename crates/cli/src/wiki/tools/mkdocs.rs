//! Reads `mkdocs.yml`.

use std::path::Path;

use serde_json::Value;
use talkwiki_parser::Tool;

use super::config_file::{ConfigFile, items, unsupported_exclusion};
use super::{Reader, Redirect, ToolConfig, sidebar};
use crate::wiki::exclusions::normalize_pattern;

pub(super) const READER: Reader = Reader {
    default_exclusions: &["/templates"],
    read_config,
    ..Reader::new(Tool::Mkdocs, &[("mkdocs.yml", "docs"), ("mkdocs.yaml", "docs")])
};

fn read_config(path: &Path) -> ToolConfig {
    let mut file = ConfigFile::open(path);
    let unsupported_exclusion =
        unsupported_setting(&file.settings).map(|setting| unsupported_exclusion(path, setting));
    use_environment_defaults(&mut file.settings);
    let settings = &file.settings;
    let snippets = options_of("pymdownx.snippets", &settings["markdown_extensions"]);
    let appended_files = snippets.into_iter().flat_map(|options| items(&options["auto_append"]));
    ToolConfig {
        page_folders: Vec::from_iter(file.text("/docs_dir")),
        title: file.text("/site_name"),
        navigation: sidebar::entries(&settings["nav"]),
        excluded: patterns(&settings["exclude_docs"]),
        drafts: patterns(&settings["draft_docs"]),
        unsupported_exclusion,
        appended_files: appended_files.filter_map(Value::as_str).map(str::to_owned).collect(),
        redirects: options_of("redirects", &settings["plugins"]).map(redirects).unwrap_or_default(),
        warnings: file.problems(&["nav", "exclude_docs", "draft_docs"]),
        ..ToolConfig::default()
    }
}

/// The name of a setting that may leave out pages, and that talkwiki cannot follow.
fn unsupported_setting(settings: &Value) -> Option<&'static str> {
    if settings.get("INHERIT").is_some() {
        return Some("INHERIT");
    }
    if options_of("exclude", &settings["plugins"]).is_some() {
        return Some("exclude");
    }
    // A value with a tag, such as `!ENV`, is known only when MkDocs runs.
    ["exclude_docs", "draft_docs"].into_iter().find(|&key| settings[key].is_object())
}

/// Replaces each `!ENV [NAME, default]` by its default, and `!ENV NAME` by nothing.
fn use_environment_defaults(value: &mut Value) {
    if let Some(arguments) = value.get("!ENV") {
        *value = match items(arguments) {
            [_, .., default] => default.clone(),
            _ => Value::Null,
        };
    }
    match value {
        Value::Array(items) => items.iter_mut().for_each(use_environment_defaults),
        Value::Object(map) => map.values_mut().for_each(use_environment_defaults),
        _ => {}
    }
}

/// The options of the plugin or extension `name`. `entries` may be a list or a map.
fn options_of<'a>(name: &str, entries: &'a Value) -> Option<&'a Value> {
    entries.get(name).or_else(|| items(entries).iter().find_map(|item| item.get(name)))
}

/// The patterns of a setting that has one on each line. A YAML list is accepted too, although MkDocs rejects it.
fn patterns(setting: &Value) -> Vec<String> {
    let texts = std::iter::once(setting).chain(items(setting)).filter_map(Value::as_str);
    texts.flat_map(str::lines).map(normalize_pattern).collect()
}

/// Reads the options of the `redirects` plugin, which map an old file to a new one.
fn redirects(options: &Value) -> Vec<Redirect> {
    let redirect = |(old_file, new_file): (&String, &Value)| {
        let old = old_file.strip_suffix(".md")?;
        let old = old.strip_suffix("/index").unwrap_or(old);
        let without_fragment = new_file.as_str()?.split('#').next()?;
        Some(Redirect {
            old_address: format!("/{old}/"),
            page: format!("pages/{without_fragment}"),
        })
    };
    options["redirect_maps"].as_object().into_iter().flatten().filter_map(redirect).collect()
}
