//! Reads mdBook's `book.toml`.

use talkwiki_parser::Tool;

use super::config_file::ConfigFile;
use super::{ConfigPath, Reader, ToolConfig};

pub(super) const READER: Reader = Reader {
    shows_only_listed_pages: true,
    read_config,
    ..Reader::new("mdBook", Some(Tool::Mdbook), &[("book.toml", "src")])
};

fn read_config(place: &ConfigPath<'_>) -> Option<ToolConfig> {
    let file = ConfigFile::open(place.path);
    // Early versions of mdBook had no `[book]` table.
    let setting =
        |key| file.text(&format!("/book/{key}")).or_else(|| file.text(&format!("/{key}")));
    let mut config = ToolConfig {
        page_folders: Vec::from_iter(setting("src").map(Into::into)),
        title: setting("title"),
        warnings: file.problems(&[]),
        ..ToolConfig::default()
    };
    let redirects = &file.settings["output"]["html"]["redirect"];
    for (old_address, target) in redirects.as_object().into_iter().flatten() {
        if let Some(target) = target.as_str() {
            config.add_redirect(old_address, &from_site_root(old_address, target));
        }
    }
    Some(config)
}

/// The `target` of a redirect is a link on the page at `old_address`.
fn from_site_root(old_address: &str, target: &str) -> String {
    if target.starts_with('/') || target.contains("://") {
        return target.to_owned();
    }
    let mut names = Vec::from_iter(old_address.split('/'));
    names.pop();
    for name in target.split('/').filter(|name| *name != ".") {
        if name == ".." {
            names.pop();
        } else {
            names.push(name);
        }
    }
    names.join("/")
}
