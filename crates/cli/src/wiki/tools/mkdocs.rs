//! Reads `mkdocs.yml`.

use std::path::Path;

use serde_json::Value;
use talkwiki_parser::Tool;

use super::config_file::{ConfigFile, items, path_regex, texts, unread_exclusion};
use super::{ConfigPath, Reader, ToolConfig, sidebar};
use crate::wiki::exclusions::{from_fnmatch, normalize_pattern};

pub(super) const READER: Reader = Reader {
    default_exclusions: &["/templates"],
    read_config,
    ..Reader::new("MkDocs", Some(Tool::Mkdocs), &[("mkdocs.yml", "docs"), ("mkdocs.yaml", "docs")])
};

const MAX_INHERITED_FILES: usize = 8;
const EXCLUSION_KEYS: [&str; 2] = ["exclude_docs", "draft_docs"];

fn read_config(place: &ConfigPath<'_>) -> Option<ToolConfig> {
    let mut config = ToolConfig::default();
    let mut settings = read_with_parents(place, &mut config);
    // A value with a tag, such as `!ENV`, is known only when MkDocs runs.
    let tagged = EXCLUSION_KEYS.into_iter().filter(|&key| settings[key].is_object());
    config.unread_exclusions.extend(tagged.map(|key| unread_exclusion(place.path, key)));
    use_environment_defaults(&mut settings);

    config.page_folders.extend(settings["docs_dir"].as_str().map(Into::into));
    config.title = settings["site_name"].as_str().map(str::to_owned);
    config.navigation = sidebar::entries(&settings["nav"]);
    config.has_directory_urls = settings["use_directory_urls"] != false;
    config.excluded = patterns(&settings["exclude_docs"]);
    config.drafts = patterns(&settings["draft_docs"]);
    if let Some(options) = options_of("pymdownx.snippets", &settings["markdown_extensions"]) {
        config.appended_files.extend(texts(&options["auto_append"]).map(str::to_owned));
    }
    if let Some(options) = options_of("exclude", &settings["plugins"]) {
        read_exclude_plugin(place.path, options, &mut config);
    }
    if options_of("file-filter", &settings["plugins"]).is_some() {
        config.unread_exclusions.push(unread_exclusion(place.path, "file-filter"));
    }
    if let Some(options) = options_of("redirects", &settings["plugins"]) {
        read_redirects(options, &mut config);
    }
    Some(config)
}

/// The settings of a config, over those of the file that it names with `INHERIT`.
fn read_with_parents(place: &ConfigPath<'_>, config: &mut ToolConfig) -> Value {
    let file = ConfigFile::open(place.path);
    config.warnings.extend(file.problems(&["nav"]));
    config.unread_exclusions.extend(file.unread_exclusions(&EXCLUSION_KEYS));
    let Some(name) = file.settings.get("INHERIT") else { return file.settings };
    let parent = name.as_str().and_then(|name| place.resolve(name));
    let Some(path) = parent.filter(|_| config.files_read.len() < MAX_INHERITED_FILES) else {
        config.unread_exclusions.push(unread_exclusion(place.path, "INHERIT"));
        return file.settings;
    };
    config.files_read.push(path.clone());
    let mut settings = read_with_parents(&ConfigPath { path: &path, root: place.root }, config);
    merge(&mut settings, file.settings);
    settings
}

/// Merges maps key by key. Any other value replaces the inherited one.
fn merge(inherited: &mut Value, own: Value) {
    match (inherited, own) {
        (Value::Object(inherited), Value::Object(own)) => own
            .into_iter()
            .for_each(|(key, value)| merge(inherited.entry(key).or_insert(Value::Null), value)),
        (inherited, own) => *inherited = own,
    }
}

fn read_exclude_plugin(path: &Path, options: &Value, config: &mut ToolConfig) {
    config.excluded.extend(texts(&options["glob"]).flat_map(from_fnmatch));
    for pattern in texts(&options["regex"]) {
        match path_regex(&format!("^(?:{pattern})")) {
            Some(regex) => config.excluded_by_regex.push(regex),
            None => config.unread_exclusions.push(unread_exclusion(path, "regex")),
        }
    }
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
    texts(setting).flat_map(str::lines).map(normalize_pattern).collect()
}

/// Reads the options of the `redirects` plugin, which map an old file to a new one.
fn read_redirects(options: &Value, config: &mut ToolConfig) {
    for (old_file, target) in options["redirect_maps"].as_object().into_iter().flatten() {
        if let Some((old, target)) = old_file.strip_suffix(".md").zip(target.as_str()) {
            config.add_redirect(&format!("{}/", old.strip_suffix("/index").unwrap_or(old)), target);
        }
    }
}
