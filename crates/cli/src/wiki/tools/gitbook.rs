//! Reads GitBook's `.gitbook.yaml`, and the `book.json` of its older command-line tool.

use std::path::Path;

use talkwiki_parser::Tool;

use super::config_file::ConfigFile;
use super::{Reader, ToolConfig};

pub(super) const READER: Reader = Reader {
    read_config,
    ..Reader::new(Tool::Gitbook, &[(".gitbook.yaml", "."), (".gitbook", "."), ("book.json", ".")])
};

fn read_config(path: &Path) -> ToolConfig {
    let file = ConfigFile::open(path);
    // Following the `root` of a `book.json` would move the addresses of wikis that are deployed.
    let root = file.text("/root").filter(|_| !path.ends_with("book.json"));
    ToolConfig {
        page_folders: Vec::from_iter(root),
        title: file.text("/title"),
        warnings: file.problems(&[]),
        ..ToolConfig::default()
    }
}
