//! Reads Docusaurus' config, its sidebars and its `_category_.json` files.

use std::path::Path;

use serde_json::Value;
use talkwiki_parser::{FileName, FrontMatter, Tool};
use walkdir::WalkDir;

use super::config_file::{ConfigFile, items, read_text, texts, unread_exclusion, warning};
use super::script::{Script, is_known, strings};
use super::{ConfigPath, Folders, Reader, ToolConfig, sidebar};
use crate::wiki::discover::is_ignored;
use crate::wiki::exclusions::{all_pages_but, from_glob};

const CONFIG_FILES: [(&str, &str); 6] = [
    ("docusaurus.config.js", "docs"),
    ("docusaurus.config.ts", "docs"),
    ("docusaurus.config.mjs", "docs"),
    ("docusaurus.config.cjs", "docs"),
    ("website/docusaurus.config.js", "docs"),
    ("website/docusaurus.config.ts", "docs"),
];

pub(super) const READER: Reader = Reader {
    default_exclusions: &["_*.md", "_*.mdx", "**/_*/*.md", "**/_*/*.mdx", "*.test.*"],
    has_category_files: true,
    read_config,
    read_other_files: read_sidebar_file,
    adapt_front_matter,
    ..Reader::new("Docusaurus", Some(Tool::Docusaurus), &CONFIG_FILES)
};

fn read_config(place: &ConfigPath<'_>) -> Option<ToolConfig> {
    let script = Script::open(place.path, place.root);
    let site = &script.value;
    let docs = docs_options(site);
    let options = docs.unwrap_or(&Value::Null);
    let mut config = ToolConfig {
        title: site["title"].as_str().map(str::to_owned),
        page_folders: Vec::from_iter(place.resolve(options["path"].as_str().unwrap_or("docs"))),
        sidebar_file: options["sidebarPath"].as_str().and_then(|path| place.resolve(path)),
        files_read: script.files(),
        ..ToolConfig::default()
    };
    for key in ["include", "exclude"] {
        let is_unset = match docs {
            Some(options) if is_known(options) => options[key].is_null(),
            _ => !script.may_mention(key),
        };
        match strings(&options[key]) {
            Some(globs) if key == "include" => config.excluded.extend(all_pages_but(&globs)),
            Some(globs) => config.excluded.extend(globs.iter().map(|glob| from_glob(glob))),
            None if is_unset => {}
            None => config.unread_exclusions.push(unread_exclusion(place.path, key)),
        }
    }
    if !config.excluded.is_empty() {
        // A partial is no page even if `include` lists it, and can be imported even if it does not.
        config.excluded.extend(["!_*.md", "!_*.mdx"].map(str::to_owned));
        config.excluded.extend(READER.default_exclusions.iter().map(|&line| line.to_owned()));
    }

    let prefix = options["routeBasePath"].as_str().unwrap_or("docs").trim_matches('/');
    let redirects = options_of("client-redirects", &site["plugins"]);
    for redirect in redirects.flat_map(|options| items(&options["redirects"])) {
        let Some(target) = redirect["to"].as_str() else { continue };
        let target = target.strip_prefix(&format!("/{prefix}/")).unwrap_or(target);
        texts(&redirect["from"]).for_each(|old_address| config.add_redirect(old_address, target));
    }
    Some(config)
}

/// The options of the site's main folder of docs: those of the preset, or else of the plugin.
fn docs_options(site: &Value) -> Option<&Value> {
    let of_preset = options_of("", &site["presets"]).map(|options| &options["docs"]);
    let mut of_plugins = Vec::from_iter(options_of("content-docs", &site["plugins"]));
    of_plugins.sort_by_key(|options| options.get("id").is_some());
    let has_preset = options_of("", &site["presets"]).any(|options| options["docs"] != false);
    of_preset.chain(of_plugins.into_iter().filter(|_| !has_preset)).find(|docs| docs.is_object())
}

/// The options of each `[name, options]` in `list` whose name ends with `name`.
fn options_of<'a>(name: &'a str, list: &'a Value) -> impl Iterator<Item = &'a Value> {
    let is_named = move |item: &&Value| item[0].as_str().is_some_and(|own| own.ends_with(name));
    items(list).iter().filter(is_named).map(|item| &item[1])
}

/// Reads the sidebars that the config names, or else the nearest.
fn read_sidebar_file(folders: &Folders<'_>, config: &mut ToolConfig) {
    let ancestors = folders.pages.ancestors().take_while(|folder| folder.starts_with(folders.root));
    let candidates = ancestors
        .flat_map(|folder| [folder.to_owned(), folder.join("website")])
        .flat_map(|folder| ["json", "js", "ts"].map(|end| folder.join(format!("sidebars.{end}"))));
    let named = config.sidebar_file.take();
    let Some(path) = named.into_iter().chain(candidates).find(|path| path.is_file()) else {
        return;
    };

    let sidebars = if path.extension().is_some_and(|extension| extension == "json") {
        config.files_read.push(path.clone());
        serde_json::from_str(&read_text(&path)).unwrap_or_else(|error| {
            config.warnings.push(warning(
                &path,
                format!("this is not JSON: {error}"),
                sidebar::HINT,
            ));
            Value::Null
        })
    } else {
        let script = Script::open(&path, folders.root);
        config.files_read.extend(script.files());
        script.value
    };
    let named_sidebars = sidebars.as_object().into_iter().flatten();
    config.navigation.extend(named_sidebars.flat_map(|(_, sidebar)| sidebar::entries(sidebar)));
    if !folders.pages.join("SUMMARY.md").exists() {
        sidebar::note_computed_parts(&sidebars, &path, config);
    }
}

/// Adds the addresses that a page had: the `slug` that starts at the site's root, and its path without
/// the numbers that order files, as in `01-intro.md`.
fn adapt_front_matter(path: &str, fields: &mut FrontMatter) {
    fn without_number(name: &str) -> &str {
        let after_digits = name.trim_start_matches(|c: char| c.is_ascii_digit());
        let rest = after_digits.trim_start_matches(['-', '_', '.', ' ']);
        // A date or a version, as in `2021-11-notes` and `7.0-notes`, is part of the name.
        let is_numbered = after_digits.len() < name.len()
            && rest.len() < after_digits.len()
            && rest.starts_with(|c: char| !c.is_ascii_digit());
        if is_numbered { rest } else { name }
    }
    let stem = FileName::parse(path).map_or(path, |name| name.stem);
    let mut names = Vec::from_iter(stem.split('/').map(without_number));
    if names.join("/") != stem {
        if let Some(id) = fields.extra.get("id").and_then(Value::as_str) {
            names.pop();
            names.push(id);
        }
        let address = format!("/{}", names.join("/"));
        fields.aliases.push(address.trim_end_matches("/index").to_owned());
    }
    // The page with the slug `/` is the home page. A slug cannot take a page out of its folder.
    if fields.slug.as_deref() == Some("/")
        && !stem.contains('/')
        && !["index", "README"].contains(&stem)
    {
        fields.slug = Some("index".to_owned());
        fields.aliases.push(stem.to_owned());
    }
    fields.aliases.extend(fields.slug.clone().filter(|slug| slug.starts_with('/') && slug != "/"));
}

/// Reads the title and the position that each `_category_.json` or `.yml` gives its folder.
pub(super) fn read_category_files(pages: &Path, config: &mut ToolConfig) {
    let visible = WalkDir::new(pages).into_iter().filter_entry(|entry| {
        entry.depth() == 0 || !is_ignored(&entry.file_name().to_string_lossy())
    });
    for entry in visible.flatten() {
        if entry.file_name() != "_category_.json" && entry.file_name() != "_category_.yml" {
            continue;
        }
        let file = ConfigFile::open(entry.path());
        let folder = entry.path().parent().and_then(|folder| folder.strip_prefix(pages).ok());
        let folder = folder.unwrap_or(Path::new("")).to_string_lossy().replace('\\', "/");
        config.categories.insert(folder, (file.text("/label"), file.settings["position"].as_f64()));
        config.files_read.push(entry.into_path());
    }
}
