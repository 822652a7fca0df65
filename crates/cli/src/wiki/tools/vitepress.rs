//! Reads the config in a `.vitepress` folder.

use serde_json::Value;
use talkwiki_parser::Tool;
use talkwiki_render::NavigationEntry;

use super::config_file::{items, unread_exclusion};
use super::script::{Script, strings};
use super::{ConfigPath, Reader, ToolConfig, sidebar};
use crate::wiki::exclusions::from_glob;

const CONFIG_FILES: [(&str, &str); 2] = [(".vitepress", "."), ("docs/.vitepress", "docs")];

pub(super) const READER: Reader = Reader {
    default_exclusions: &["/public"],
    covers_subfolders_of_root: true,
    copies_only_used_files: true,
    read_config,
    ..Reader::new("VitePress", Some(Tool::Vitepress), &CONFIG_FILES)
};

fn read_config(place: &ConfigPath<'_>) -> Option<ToolConfig> {
    let mut scripts = ["config", "config/index"].into_iter().flat_map(|stem| {
        ["ts", "mts", "js", "mjs"].map(|extension| place.path.join(format!("{stem}.{extension}")))
    });
    let mut config = ToolConfig::default();
    let Some(path) = scripts.find(|path| path.is_file()) else { return Some(config) };
    let script = Script::open(&path, place.root);
    let site = &script.value;
    let main_locale = &site["locales"]["root"];
    config.title = main_locale["title"].as_str().or(site["title"].as_str()).map(str::to_owned);
    config.page_folders.extend(site["srcDir"].as_str().and_then(|name| place.resolve(name)));
    config.files_read = script.files();
    match strings(&site["srcExclude"]) {
        Some(globs) => config.excluded.extend(globs.iter().map(|glob| from_glob(glob))),
        None if !script.may_mention("srcExclude") => {}
        None => config.unread_exclusions.push(unread_exclusion(&path, "srcExclude")),
    }

    let mut own = [main_locale, site].into_iter().map(|locale| &locale["themeConfig"]["sidebar"]);
    let sidebars = own.find(|sidebars| !sidebars.is_null()).unwrap_or(&Value::Null);
    add_sidebars(&mut config.navigation, sidebars, 1);
    sidebar::note_computed_parts(sidebars, &path, &mut config);
    let locales = site["locales"].as_object().into_iter().flatten();
    for (name, locale) in locales.filter(|(name, _)| *name != "root") {
        let mut entries = Vec::new();
        add_sidebars(&mut entries, &locale["themeConfig"]["sidebar"], 2);
        if !entries.is_empty() && !config.navigation.is_empty() {
            config.navigation.push(sidebar::entry(
                1,
                locale["label"].as_str().or(Some(name)),
                None,
            ));
            config.navigation.append(&mut entries);
        }
    }
    Some(config)
}

/// Adds one sidebar, or those of a map from paths to sidebars. That of the site's root comes first.
fn add_sidebars(entries: &mut Vec<NavigationEntry>, sidebars: &Value, depth: usize) {
    add_items(entries, sidebars, "", depth);
    let mut by_path = Vec::from_iter(sidebars.as_object().into_iter().flatten());
    by_path.sort_by_key(|(path, _)| path.trim_end_matches('/').matches('/').count());
    for (position, (_, sidebar)) in by_path.iter().enumerate() {
        // Several paths often share a sidebar.
        if by_path[..position].iter().all(|(_, earlier)| earlier != sidebar) {
            let base = sidebar["base"].as_str().unwrap_or_default();
            add_items(entries, sidebar.get("items").unwrap_or(sidebar), base, depth);
        }
    }
}

/// `base` is put before each link, unless an item has a base of its own.
fn add_items(entries: &mut Vec<NavigationEntry>, list: &Value, base: &str, depth: usize) {
    for item in items(list) {
        let base = item["base"].as_str().unwrap_or(base);
        let target = item["link"]
            .as_str()
            .map(|link| if link.contains("://") { link.to_owned() } else { [base, link].concat() });
        entries.push(sidebar::entry(depth, item["text"].as_str(), target.as_deref()));
        add_items(entries, &item["items"], base, depth + 1);
    }
}
