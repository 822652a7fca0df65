//! Reads GitBook's `.gitbook.yaml`, and the `book.json` and `.bookignore` of its older command-line tool.

use talkwiki_parser::Tool;

use super::config_file::ConfigFile;
use super::{ConfigPath, Reader, ToolConfig, ignore_file};

const CONFIG_FILES: [(&str, &str); 4] =
    [(".gitbook.yaml", "."), (".gitbook.yml", "."), (".gitbook", "."), ("book.json", ".")];

pub(super) const READER: Reader = Reader {
    shows_only_listed_pages: true,
    read_config,
    ..Reader::new("GitBook", Some(Tool::Gitbook), &CONFIG_FILES)
};

fn read_config(place: &ConfigPath<'_>) -> Option<ToolConfig> {
    let file = ConfigFile::open(place.path);
    let mut config = ToolConfig {
        page_folders: Vec::from_iter(file.text("/root").map(Into::into)),
        title: file.text("/title"),
        warnings: file.problems(&[]),
        ..ToolConfig::default()
    };
    for (old_address, target) in file.settings["redirects"].as_object().into_iter().flatten() {
        if let Some(target) = target.as_str() {
            config.add_redirect(old_address, target.trim_start_matches("./"));
        }
    }
    ignore_file::read(&place.folder().join(".bookignore"), &mut config);
    Some(config)
}
