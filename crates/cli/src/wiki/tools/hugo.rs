//! Reads Hugo's config, and finds the pages that Hugo would not publish.

use std::path::Path;

use serde_json::Value;
use talkwiki_parser::Tool;
use walkdir::{DirEntry, WalkDir};

use super::config_file::{ConfigFile, items, path_regex, texts, unread_exclusion};
use super::{ConfigPath, Folders, Reader, ToolConfig};
use crate::wiki::exclusions::{from_glob, pattern_for_contents};
use crate::wiki::files::read_page;
use crate::wiki::includes::front_matter_of;

const CONFIG_FILES: [(&str, &str); 11] = [
    ("hugo.toml", "content"),
    ("hugo.yaml", "content"),
    ("config/_default/hugo.toml", "content"),
    ("config/_default/hugo.yaml", "content"),
    ("config.toml", "content"),
    ("hugo.yml", "content"),
    ("hugo.json", "content"),
    ("config/_default/config.toml", "content"),
    ("config/_default/config.yaml", "content"),
    ("config.yaml", "content"),
    ("config.yml", "content"),
];

pub(super) const READER: Reader = Reader {
    read_config,
    read_other_files,
    ..Reader::new("Hugo", Some(Tool::Hugo), &CONFIG_FILES)
};

fn read_config(&ConfigPath { path, .. }: &ConfigPath<'_>) -> Option<ToolConfig> {
    let file = ConfigFile::open(path);
    let site = &file.settings;
    // Many programs have a `config.yaml`.
    let has_common_name = path.ends_with("config.yaml") || path.ends_with("config.yml");
    if has_common_name && get(site, "baseURL").is_null() {
        return None;
    }
    let language_code = get(site, "defaultContentLanguage").as_str().unwrap_or("en");
    let language = get(get(site, "languages"), language_code);
    let mounts = items(get(get(site, "module"), "mounts"));

    let mut page_folders = Vec::from_iter(get(site, "contentDir").as_str());
    // With a YAML config, a wiki has all of `content`. One language's part of it would move the
    // addresses of wikis that are deployed.
    if path.extension().is_some_and(|extension| extension == "yaml") {
        page_folders.push("content");
    }
    page_folders.extend(get(language, "contentDir").as_str());
    page_folders.extend(content_folders(mounts, language_code));

    let title = get(site, "title").as_str().or(get(language, "title").as_str());
    let mut config = ToolConfig {
        page_folders: page_folders.into_iter().map(Into::into).collect(),
        title: title.map(str::to_owned),
        has_directory_urls: get(site, "uglyURLs") != true,
        unread_exclusions: file.unread_exclusions(&["ignoreFiles", "excludeFiles", "includeFiles"]),
        warnings: file.problems(&[]),
        ..ToolConfig::default()
    };
    read_exclusions(path, [site, language], mounts, &mut config);
    Some(config)
}

fn read_exclusions(path: &Path, tables: [&Value; 2], mounts: &[Value], config: &mut ToolConfig) {
    let mut unread = Vec::new();
    for pattern in tables.into_iter().flat_map(|table| texts(get(table, "ignoreFiles"))) {
        match path_regex(pattern) {
            Some(regex) => config.excluded_by_regex.push(regex),
            None => unread.push("ignoreFiles"),
        }
    }
    let is_content = |mount: &&Value| {
        get(mount, "target").as_str().is_some_and(|to| to.trim_matches('/').starts_with("content"))
    };
    for mount in mounts.iter().filter(is_content) {
        let (negated, included): (Vec<_>, Vec<_>) =
            texts(get(mount, "files")).partition(|glob| glob.starts_with('!'));
        let negated = negated.into_iter().map(|glob| glob.trim_start_matches(['!', ' ']));
        // Hugo's `**` matches within a name too, and a mount's folder may lie inside that of the pages.
        let anywhere = |glob| format!("**{}", from_glob(glob).replace("**.", "**/*."));
        config.excluded.extend(texts(get(mount, "excludeFiles")).chain(negated).map(anywhere));
        unread.extend(included.iter().any(|glob| *glob != "**").then_some("files"));
        unread.extend((!get(mount, "includeFiles").is_null()).then_some("includeFiles"));
    }
    let cascade = get(tables[0], "cascade");
    let drafts = |rule: &Value| rule["draft"] == true || rule["build"]["render"] == "never";
    unread.extend(items(cascade).iter().chain([cascade]).any(drafts).then_some("cascade"));
    config.unread_exclusions.extend(unread.into_iter().map(|key| unread_exclusion(path, key)));
}

/// The value of `key` in `table`, or `null`. Hugo ignores the letter case of keys.
fn get<'a>(table: &'a Value, key: &str) -> &'a Value {
    let mut entries = table.as_object().into_iter().flatten();
    entries
        .find(|(name, _)| name.eq_ignore_ascii_case(key))
        .map_or(&Value::Null, |(_, value)| value)
}

/// The folders that may have the pages, best first: those that are mounted as `content`, with the
/// default language's first; `content` itself; and those that are mounted inside it.
fn content_folders<'a>(mounts: &'a [Value], language_code: &str) -> Vec<&'a str> {
    let target =
        |mount: &'a Value| get(mount, "target").as_str().unwrap_or_default().trim_matches('/');
    let source = |mount: &'a Value| get(mount, "source").as_str();
    let is_default_language = |mount: &Value| {
        let languages = items(&mount["sites"]["matrix"]["languages"]);
        get(mount, "lang") == language_code || languages.iter().any(|code| code == language_code)
    };
    let mut as_content = Vec::from_iter(mounts.iter().filter(|mount| target(mount) == "content"));
    as_content.sort_by_key(|mount| !is_default_language(mount));
    let inside_content = mounts.iter().filter(|mount| target(mount).starts_with("content/"));
    as_content
        .into_iter()
        .filter_map(source)
        .chain(["content"])
        .chain(inside_content.filter_map(source))
        .collect()
}

/// Marks as drafts the folders that Hugo holds back whole.
fn read_other_files(folders: &Folders<'_>, config: &mut ToolConfig) {
    let files = WalkDir::new(folders.pages).sort_by_file_name().into_iter().flatten();
    for index in files.filter(holds_back_its_folder) {
        let folder =
            index.path().parent().and_then(|folder| folder.strip_prefix(folders.pages).ok());
        config.drafts.extend(folder.map(pattern_for_contents));
    }
}

/// Whether `file` is the `index.md` of a bundle that is held back, or an index whose `cascade` makes
/// drafts of the pages below it.
fn holds_back_its_folder(file: &DirEntry) -> bool {
    let is_bundle = file.file_name() == "index.md";
    if !is_bundle && file.file_name() != "_index.md" {
        return false;
    }
    let front_matter =
        front_matter_of(&read_page(file.path()).map_or(Vec::new(), |(_, bytes)| bytes));
    let cascade = front_matter.extra.get("cascade").unwrap_or(&Value::Null);
    let cascades_draft = cascade["draft"] == true || cascade[0]["draft"] == true;
    cascades_draft || is_bundle && front_matter.held_back.is_some()
}
