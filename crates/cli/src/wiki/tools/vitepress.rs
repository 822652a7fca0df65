//! Reads what can be known of a `.vitepress` folder without running its JavaScript.

use std::path::Path;

use talkwiki_parser::Tool;

use super::config_file::{read_text, unsupported_exclusion};
use super::{Reader, ToolConfig, sidebar};

pub(super) const READER: Reader = Reader {
    default_exclusions: &["/public"],
    covers_subfolders_of_root: true,
    read_config,
    read_other_files: sidebar::read_sidebar_file,
    ..Reader::new(Tool::Vitepress, &[(".vitepress", "."), ("docs/.vitepress", "docs")])
};

fn read_config(folder: &Path) -> ToolConfig {
    let scripts =
        ["config.ts", "config.mts", "config.js", "config.mjs"].map(|name| folder.join(name));
    let excluding = scripts.iter().find(|script| read_text(script).contains("srcExclude"));
    ToolConfig {
        unsupported_exclusion: excluding.map(|script| unsupported_exclusion(script, "srcExclude")),
        ..ToolConfig::default()
    }
}
