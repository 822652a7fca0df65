//! Reads a file such as `.mintignore`, which lists what is not published as `.gitignore` would.

use std::path::Path;

use super::ToolConfig;
use super::config_file::{is_unreadable, read_text, unread_exclusion};
use crate::wiki::exclusions::normalize_pattern;

pub fn read(path: &Path, config: &mut ToolConfig) {
    if is_unreadable(path) {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        config.unread_exclusions.push(unread_exclusion(path, &name));
    }
    config.drafts.extend(read_text(path).lines().map(normalize_pattern));
    config.files_read.extend(path.is_file().then(|| path.to_owned()));
}
