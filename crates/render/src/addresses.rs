//! Where talkwiki's own pages and files are. Links to them resolve before any of them is made.

pub(crate) const CHANGES: &str = "changes.xml";
pub(crate) const POSTS: &str = "posts.xml";
pub(crate) const TOPICS: &str = "topics.json";
/// The first part of each file for programs.
pub(crate) const MACHINE_FILES: [&str; 8] = [
    "robots.txt",
    "sitemap.xml",
    CHANGES,
    POSTS,
    "llms.txt",
    "llms-full.txt",
    "pages.json",
    TOPICS,
];

pub(crate) const SEARCH_FOLDER: &str = "_talkwiki/search/";
pub(crate) const SEARCH_MANIFEST: &str = "_talkwiki/search/index.json";

/// The pages under `special/` that every wiki has.
const SPECIAL_PAGES: [&str; 9] =
    ["topics", "decisions", "recent", "authors", "all", "tags", "wanted", "orphans", "search"];

/// Whether talkwiki may generate something at `key`. This asks no list, since lists are made from
/// resolved links.
pub(crate) fn is_generated(key: &str) -> bool {
    match key.strip_prefix("special/").map(|name| name.split_once('/').ok_or(name)) {
        Some(Ok((list, item))) => matches!(list, "topics" | "tags" | "authors") && !item.is_empty(),
        Some(Err(name)) => SPECIAL_PAGES.contains(&name),
        None => key == "talk" || MACHINE_FILES.contains(&key),
    }
}

/// The feed of what awaits the author whose page is at `segment`.
pub(crate) fn inbox_feed(segment: &str) -> String {
    format!("special/authors/{segment}.xml")
}
