//! Reads the settings of an Obsidian vault.

use std::path::Path;

use talkwiki_parser::Tool;

use super::config_file::{ConfigFile, texts};
use super::{Folders, Reader, ToolConfig};
use crate::wiki::exclusions::pattern_for_path;

pub(super) const READER: Reader = Reader {
    read_other_files,
    ..Reader::new("Obsidian", Some(Tool::Obsidian), &[(".obsidian", ".")])
};

fn read_other_files(folders: &Folders<'_>, config: &mut ToolConfig) {
    let path = folders.project.unwrap_or(folders.pages).join(".obsidian/app.json");
    // Obsidian shows every line break, unless it is told to be strict.
    config.keeps_line_breaks = ConfigFile::open(&path).settings["strictLineBreaks"] != true;

    let publish_path = path.with_file_name("publish.json");
    let publish = ConfigFile::open(&publish_path);
    let pattern = |folder| pattern_for_path(Path::new(folder));
    config.drafts.extend(texts(&publish.settings["excluded"]).map(pattern));
    config.unread_exclusions.extend(publish.unread_exclusions(&["excluded"]));
    config.files_read.extend([path, publish_path].into_iter().filter(|path| path.is_file()));
}
