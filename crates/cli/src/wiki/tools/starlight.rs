//! Reads the options that an Astro config gives to Starlight.

use serde_json::Value;
use talkwiki_parser::{FrontMatter, Tool};
use talkwiki_render::NavigationEntry;

use super::config_file::items;
use super::script::{Script, arguments_of};
use super::{ConfigPath, Reader, ToolConfig, sidebar};

const PAGES: &str = "src/content/docs";
const CONFIG_FILES: [(&str, &str); 4] = [
    ("astro.config.mjs", PAGES),
    ("astro.config.ts", PAGES),
    ("astro.config.mts", PAGES),
    ("astro.config.js", PAGES),
];

pub(super) const READER: Reader = Reader {
    default_exclusions: &["_*.md", "_*.mdx"],
    copies_only_used_files: true,
    read_config,
    adapt_front_matter,
    ..Reader::new("Starlight", Some(Tool::Starlight), &CONFIG_FILES)
};

fn read_config(place: &ConfigPath<'_>) -> Option<ToolConfig> {
    let script = Script::open(place.path, place.root);
    if !script.may_mention("@astrojs/starlight") && !script.may_mention("starlight") {
        return None;
    }
    let site = &script.value;
    let mut calls = items(&site["integrations"]).iter().map(|call| arguments_of("starlight", call));
    let options = calls.find_map(|arguments| arguments?.first()).unwrap_or(&Value::Null);
    // A title may be given for each language.
    let titles = options["title"].as_object().into_iter().flat_map(|titles| titles.values());
    let source = site["srcDir"].as_str().map(|folder| format!("{folder}/content/docs"));
    let mut config = ToolConfig {
        page_folders: Vec::from_iter(source.and_then(|name| place.resolve(&name))),
        title: titles.chain([&options["title"]]).find_map(Value::as_str).map(str::to_owned),
        has_directory_urls: site["build"]["format"] != "file",
        files_read: script.files(),
        ..ToolConfig::default()
    };
    for (old_address, target) in site["redirects"].as_object().into_iter().flatten() {
        if let Some(target) = target.as_str().or(target["destination"].as_str()) {
            config.add_redirect(old_address, target);
        }
    }
    read_sidebar(options, &mut config.navigation);
    sidebar::note_computed_parts(&options["sidebar"], place.path, &mut config);
    Some(config)
}

/// Reads the sidebar of the default language, and adds that of each other language under its name.
fn read_sidebar(options: &Value, entries: &mut Vec<NavigationEntry>) {
    let default_locale = options["defaultLocale"].as_str().unwrap_or("root");
    let folder =
        if default_locale == "root" { String::new() } else { format!("{default_locale}/") };
    add_items(entries, &options["sidebar"], &Locale { folder, lang: "" }, 1);
    if entries.is_empty() {
        return;
    }
    for (name, locale) in options["locales"].as_object().into_iter().flatten() {
        if let Some(label) = locale["label"].as_str().filter(|_| name != default_locale) {
            let folder = format!("{name}/");
            entries.push(sidebar::entry(1, Some(label), Some(&folder)));
            let lang = locale["lang"].as_str().unwrap_or(name);
            add_items(entries, &options["sidebar"], &Locale { folder, lang }, 2);
        }
    }
}

struct Locale<'a> {
    /// The folder of its pages with its last slash, or nothing.
    folder: String,
    lang: &'a str,
}

fn add_items(entries: &mut Vec<NavigationEntry>, list: &Value, locale: &Locale<'_>, depth: usize) {
    let in_folder = |path: &str| match path.contains("://") {
        true => path.to_owned(),
        false => [&locale.folder, path.trim_start_matches('/')].concat(),
    };
    for item in items(list) {
        let label = item["translations"][locale.lang].as_str().or(item["label"].as_str());
        let target = [item, &item["slug"], &item["link"]].into_iter().find_map(Value::as_str);
        entries.push(sidebar::entry(depth, label, target.map(in_folder).as_deref()));
        if let Some(folder) = item["autogenerate"]["directory"].as_str() {
            let folder = in_folder(folder.trim_end_matches('/')) + "/";
            entries.push(sidebar::entry(depth + 1, None, Some(&folder)));
        }
        add_items(entries, &item["items"], locale, depth + 1);
    }
}

/// Starlight's two templates are none of the theme's.
fn adapt_front_matter(_: &str, fields: &mut FrontMatter) {
    fields.template.take_if(|name| matches!(&**name, "doc" | "splash"));
}
