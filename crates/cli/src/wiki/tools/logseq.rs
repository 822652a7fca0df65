//! Recognises a Logseq graph. talkwiki follows what it hides, and not its syntax.

use super::config_file::{note, read_text};
use super::{ConfigPath, Reader, ToolConfig};
use crate::wiki::exclusions::from_glob;

pub(super) const READER: Reader =
    Reader { read_config, ..Reader::new("Logseq", None, &[("logseq/config.edn", "pages")]) };

fn read_config(&ConfigPath { path, .. }: &ConfigPath<'_>) -> Option<ToolConfig> {
    let text = read_text(path);
    let code = String::from_iter(text.lines().filter_map(|line| line.split(';').next()));
    let hidden = code.split_once(":hidden [").and_then(|(_, after)| after.split(']').next());
    let hidden = hidden.unwrap_or_default().split('"').skip(1).step_by(2);
    let in_pages = hidden.filter_map(|path| path.trim_start_matches('/').strip_prefix("pages/"));
    let message = "this is a Logseq graph: talkwiki shows its properties, block references and \
                   queries as they were typed, and publishes pages that lack `public:: true`";
    Some(ToolConfig {
        drafts: in_pages.map(from_glob).collect(),
        warnings: vec![note(
            path,
            message,
            "list private pages under `exclude` in `talkwiki.toml`",
        )],
        ..ToolConfig::default()
    })
}
