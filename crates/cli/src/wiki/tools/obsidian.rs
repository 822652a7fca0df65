//! Reads the settings of an Obsidian vault.

use talkwiki_parser::Tool;

use super::config_file::ConfigFile;
use super::{Folders, Reader, ToolConfig};

pub(super) const READER: Reader =
    Reader { read_other_files, ..Reader::new(Tool::Obsidian, &[(".obsidian", ".")]) };

fn read_other_files(folders: &Folders<'_>, config: &mut ToolConfig) {
    let path = folders.project.unwrap_or(folders.pages).join(".obsidian/app.json");
    // Obsidian shows every line break, unless it is told to be strict.
    config.keeps_line_breaks = ConfigFile::open(&path).settings["strictLineBreaks"] != true;
    config.files_read.extend(path.is_file().then_some(path));
}
