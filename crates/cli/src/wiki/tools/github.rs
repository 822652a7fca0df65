//! Recognises the wiki of a GitHub repository, which has no config.

use talkwiki_parser::Tool;

use super::Reader;

pub(super) const READER: Reader =
    Reader::new("a GitHub wiki", Some(Tool::Github), &[("_Sidebar.md", ".")]);
