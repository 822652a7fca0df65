//! Reads mdBook's `book.toml`.

use std::path::Path;

use talkwiki_parser::Tool;

use super::config_file::ConfigFile;
use super::{Reader, ToolConfig};

pub(super) const READER: Reader =
    Reader { read_config, ..Reader::new(Tool::Mdbook, &[("book.toml", "src")]) };

fn read_config(path: &Path) -> ToolConfig {
    let file = ConfigFile::open(path);
    // Early versions of mdBook had no `[book]` table.
    let setting =
        |key| file.text(&format!("/book/{key}")).or_else(|| file.text(&format!("/{key}")));
    ToolConfig {
        page_folders: Vec::from_iter(setting("src")),
        title: setting("title"),
        warnings: file.problems(&[]),
        ..ToolConfig::default()
    }
}
