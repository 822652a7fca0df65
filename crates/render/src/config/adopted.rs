//! What a wiki takes over from the tool that its pages were written for.
#![expect(missing_docs, reason = "only the command uses these")]

use std::collections::BTreeMap;

use talkwiki_parser::Tool;

/// The command reads this from the other tool's files.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Adopted {
    pub tool: Option<Tool>,
    pub title: Option<String>,
    /// The pages' folder from the wiki's root, with its last slash, unless it is `pages/`.
    pub folder: Option<String>,
    /// Whether that folder is a whole repository, most of whose files are not for the site.
    pub is_repository: bool,
    /// Whether the other tool published an attachment only if a page used it.
    pub copies_only_used_files: bool,
    /// Whether the other tool showed readers only the pages that its navigation lists.
    pub shows_only_listed_pages: bool,
    /// Whether the other tool served `a.md` as `a/`, so that relative links start inside the page.
    pub has_directory_urls: bool,
    /// Whether a link may name a label in some page, which talkwiki cannot find.
    pub links_to_labels: bool,
    /// The old and the new path of each folder whose addresses all redirect, with no outer slashes.
    pub moved_folders: Vec<(String, String)>,
    /// The folder under the pages' one that stands for a folder of images outside it, and the prefixes
    /// by which links name that.
    pub assets: Option<(String, Vec<String>)>,
    /// Whether a single line break in an article is shown as one.
    pub keeps_line_breaks: bool,
    /// The file name of the issue template that Reply and New topic open, if the repository has one.
    pub issue_template: Option<String>,
    pub navigation: Vec<NavigationEntry>,
    /// The title and the place that a folder is given, by its path under the pages' folder.
    pub folders: BTreeMap<String, (Option<String>, Option<f64>)>,
}

/// One line of a table of contents. They are in order, each below the last one of less depth.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct NavigationEntry {
    pub depth: usize,
    pub title: Option<String>,
    /// A path under the pages' folder, or a web address.
    pub target: Option<String>,
}
