//! Reads Jekyll's `_config.yml`, and works out the addresses that Jekyll gives to collections.

use std::path::Path;

use serde_json::Value;
use talkwiki_parser::{FileName, FrontMatter, Tool};

use super::config_file::{ConfigFile, items, texts};
use super::{ConfigPath, Folders, Reader, ToolConfig};
use crate::wiki::exclusions::{from_fnmatch, from_glob, normalize_pattern, pattern_for_path};

const CONFIG_FILES: [(&str, &str); 3] =
    [("_config.yml", "."), ("docs/_config.yml", "docs"), ("_config.yaml", ".")];

pub(super) const READER: Reader = Reader {
    default_exclusions: &["_*", "!/_posts", "!/_docs", "!/_pages", "/vendor", "/CNAME"],
    read_config,
    read_other_files,
    adapt_front_matter,
    ..Reader::new("Jekyll", Some(Tool::Jekyll), &CONFIG_FILES)
};

/// A folder such as `_guides`, whose files Jekyll publishes although its name starts with `_`.
#[derive(Clone, PartialEq)]
pub struct Collection {
    name: String,
    /// The path under the pages' folder.
    folder: String,
    /// The template of its pages' addresses, such as `/:collection/:path/`.
    permalink: String,
    /// Whether a page is held back until its `date`, as it is unless the config has `future: true`.
    waits_for_date: bool,
}

impl Collection {
    /// Whether the article at `path` is in this collection, and is not published before its `date`.
    pub fn waits_for_date_of(&self, path: &str) -> bool {
        self.waits_for_date && Path::new(path).starts_with(&self.folder)
    }

    /// The address that Jekyll gives the article at `path`, if it is in this collection, and the
    /// template asks for nothing that its path does not say.
    pub fn address_of(&self, path: &str, fields: &FrontMatter) -> Option<String> {
        if fields.extra.contains_key("permalink") {
            return None;
        }
        let path = FileName::parse(path.strip_prefix(&self.folder)?.strip_prefix('/')?)?.stem;
        let name = path.rsplit('/').next()?;
        let (date, name) = split_date(name);
        let slug = fields.slug.as_deref().unwrap_or(name);
        let date = [":year", ":month", ":day"].into_iter().zip(date);
        let placeholders = [
            (":collection", &*self.name),
            (":path", path),
            (":name", name),
            (":title", slug),
            (":slug", slug),
            (":output_ext", ".html"),
        ];
        let fill = |template: String, (placeholder, value)| template.replace(placeholder, value);
        let address = placeholders.into_iter().chain(date).fold(self.permalink.clone(), fill);
        let address =
            address.strip_suffix("/index/").map_or(address.clone(), |to| format!("{to}/"));
        (!address.contains(':') && address != "/").then_some(address)
    }
}

/// Splits a name such as `2026-04-22-tides` into the parts of its date, if it has one, and the rest.
fn split_date(name: &str) -> (Vec<&str>, &str) {
    let is_number = |part: &&str| part.parse::<u16>().is_ok();
    match Vec::from_iter(name.splitn(4, '-')).split_last() {
        Some((rest, date)) if date.len() == 3 && date.iter().all(is_number) => {
            (date.to_vec(), rest)
        }
        _ => (Vec::new(), name),
    }
}

fn read_config(place: &ConfigPath<'_>) -> Option<ToolConfig> {
    let file = ConfigFile::open(place.path);
    let settings = &file.settings;
    let permalink = settings["permalink"].as_str().unwrap_or_default();
    let mut config = ToolConfig {
        page_folders: Vec::from_iter(file.text("/source").and_then(|name| place.resolve(&name))),
        // Themes differ in the key that they show.
        title: ["/title", "/site_name", "/name"].into_iter().find_map(|key| file.text(key)),
        has_directory_urls: permalink == "pretty" || permalink.ends_with('/'),
        unread_exclusions: file.unread_exclusions(&["exclude", "defaults"]),
        warnings: file.problems(&["collections"]),
        ..ToolConfig::default()
    };
    let included = texts(&settings["include"]).filter(|name| name.starts_with('_'));
    config.excluded.extend(included.map(|name| format!("!{}", name.trim_end_matches('/'))));
    read_collections(settings, &mut config);
    match &settings["exclude"] {
        Value::String(lines) => config.excluded.extend(lines.lines().map(normalize_pattern)),
        list => config.excluded.extend(texts(list).flat_map(from_fnmatch)),
    }
    for default in items(&settings["defaults"]) {
        if let Some(is_published) = default["values"]["published"].as_bool() {
            let negation = if is_published { "!" } else { "" };
            let pattern = scope_pattern(&default["scope"], settings);
            config.unpublished_by_default.push(format!("{negation}{pattern}"));
        }
    }
    Some(config)
}

fn collection_folder(name: &str, settings: &Value) -> String {
    let parent = settings["collections_dir"].as_str().unwrap_or_default().trim_matches(['.', '/']);
    format!("{parent}/_{name}").trim_start_matches('/').to_owned()
}

fn read_collections(settings: &Value, config: &mut ToolConfig) {
    let published = settings["collections"].as_object().into_iter().flatten();
    let default_ending = if config.has_directory_urls { "/" } else { ".html" };
    for (name, options) in published.filter(|(_, options)| options["output"] == true) {
        let of_type = |default: &&Value| default["scope"]["type"] == **name;
        let defaults = items(&settings["defaults"]).iter().filter(of_type);
        let mut permalinks = defaults.map(|default| &default["values"]).chain([options]);
        let permalink = permalinks.find_map(|values| values["permalink"].as_str());
        let folder = collection_folder(name, settings);
        config.has_directory_urls |= permalink.is_some_and(|template| template.ends_with('/'));
        config.collections.push(Collection {
            name: name.clone(),
            folder: folder.clone(),
            waits_for_date: settings["future"] != true,
            permalink: permalink
                .map_or_else(|| format!("/:collection/:path{default_ending}"), str::to_owned),
        });
        if let Some((parent, _)) = folder.split_once('/') {
            config.excluded.push(format!("!{}", pattern_for_path(Path::new(parent))));
        }
        config.excluded.push(format!("!{}", pattern_for_path(Path::new(&folder))));
    }
}

/// The pattern of the files that an entry of `defaults` applies to.
fn scope_pattern(scope: &Value, settings: &Value) -> String {
    let path = scope["path"].as_str().unwrap_or_default().trim_matches(['.', '/']);
    let folder = match scope["type"].as_str() {
        Some(kind) if path.is_empty() && kind != "pages" => collection_folder(kind, settings),
        _ => path.to_owned(),
    };
    // Files are matched and not their folders, so that a later entry can take some back.
    match &*folder {
        "" => "*.*".to_owned(),
        _ if FileName::parse(&folder).is_some() => from_glob(&folder),
        _ => from_glob(&folder) + "/**/*.*",
    }
}

fn read_other_files(folders: &Folders<'_>, config: &mut ToolConfig) {
    // Without a config, links such as `../other/` are the only evidence of how pages were served.
    config.has_directory_urls |= folders.project.is_none();
    let usual = ["_posts", "_docs", "_pages"].into_iter();
    for folder in config.collections.iter().map(|collection| &*collection.folder).chain(usual) {
        let name = folder.rsplit('/').next().unwrap_or_default().replace(['_', '-'], " ");
        let mut letters = name.trim().chars();
        let title =
            letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect();
        config.categories.insert(folder.to_owned(), (Some(title), None));
    }
}

/// Adds the addresses that the `jekyll-redirect-from` plugin redirects.
fn adapt_front_matter(_: &str, fields: &mut FrontMatter) {
    let old_addresses = fields.extra.get("redirect_from").into_iter().flat_map(texts);
    fields.aliases.extend(old_addresses.map(str::to_owned));
}
