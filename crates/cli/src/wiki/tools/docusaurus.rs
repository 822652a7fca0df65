//! Reads Docusaurus' config, its sidebars and its `_category_.json` files.

use std::path::Path;

use talkwiki_parser::Tool;
use walkdir::WalkDir;

use super::config_file::{ConfigFile, read_text, unsupported_exclusion};
use super::{Reader, ToolConfig, javascript, sidebar};
use crate::wiki::discover::is_ignored;

const CONFIG_FILES: [(&str, &str); 5] = [
    ("docusaurus.config.js", "docs"),
    ("docusaurus.config.ts", "docs"),
    ("docusaurus.config.mjs", "docs"),
    ("website/docusaurus.config.js", "docs"),
    ("website/docusaurus.config.ts", "docs"),
];

pub(super) const READER: Reader = Reader {
    default_exclusions: &["_*.md", "_*.mdx", "**/_*/*.md", "**/_*/*.mdx", "*.test.*"],
    has_category_files: true,
    read_config,
    read_other_files: sidebar::read_sidebar_file,
    ..Reader::new(Tool::Docusaurus, &CONFIG_FILES)
};

fn read_config(path: &Path) -> ToolConfig {
    let script = read_text(path);
    let objects = javascript::object_literals(&script);
    // The navbar and the footer have titles too. The site's own is in the object that has `baseUrl`.
    let site = objects
        .iter()
        .find(|object| object.has("baseUrl") && object.has("title"))
        .or_else(|| objects.iter().rfind(|object| object.depth == 0 && object.has("title")));
    ToolConfig {
        title: site.and_then(|site| site.string("title")),
        // A plain search errs on the side of a warning.
        unsupported_exclusion: script
            .contains("exclude:")
            .then(|| unsupported_exclusion(path, "exclude")),
        ..ToolConfig::default()
    }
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
