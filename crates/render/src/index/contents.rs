//! The site's table of contents.
//!
//! It comes from `SUMMARY.md`, or else from the navigation in another tool's config, or else from
//! the folders.

use pulldown_cmark::{Event, Tag, TagEnd};
use talkwiki_parser::markdown::{Prose, has_scheme};

use super::{GroupId, Index, Member, Origin, PageId, ROOT, Side, Target};
use crate::config::NavigationEntry;
use crate::file::{LinkQuery, Place, page_key};
use crate::urls::split_path;

pub(super) const SUMMARY: &str = "pages/SUMMARY.md";

/// The table of contents as a tree. The first node is the root, and the others follow in reading
/// order.
pub(crate) struct Contents {
    pub nodes: Vec<Node>,
    /// Whether an author wrote it, as opposed to its being made from the folders.
    pub is_written: bool,
    /// The title of each entry that has one and leads to a whole page.
    pub written_titles: Vec<(PageId, String)>,
    of_page: Vec<Option<usize>>,
    of_group: Vec<Option<usize>>,
}

#[derive(Default)]
pub(crate) struct Node {
    pub title: String,
    pub url: Option<String>,
    /// Whether it is an article of this site, and so a target for the Previous and Next links.
    pub is_inside: bool,
    pub parent: usize,
    pub children: Vec<usize>,
}

impl Contents {
    pub(super) fn new(index: &Index) -> Self {
        let summary = index.pages.iter().position(|page| page.main.path() == SUMMARY);
        let from_summary = summary
            .map(|page| entries_of(index.pages[page].main.prose(Place::Main)))
            .unwrap_or_default();
        let entries = if from_summary.iter().any(|entry| entry.target.is_some()) {
            &from_summary
        } else {
            &index.config.adopted.navigation
        };
        let mut contents = Self {
            nodes: vec![Node::default()],
            is_written: false,
            written_titles: Vec::new(),
            of_page: vec![None; index.pages.len()],
            of_group: vec![None; index.tree.groups.len()],
        };
        let mut open: Vec<(usize, usize)> = Vec::new();
        let mut is_after_blank_heading = false;
        for entry in entries {
            // A heading with no title stands for the folder's page that comes first under it.
            let takes_heading = is_after_blank_heading
                && open.last().is_some_and(|&(depth, _)| depth < entry.depth)
                && entry.target.as_deref().is_some_and(is_folder_page);
            is_after_blank_heading = entry.title.is_none() && entry.target.is_none();
            open.truncate(open.partition_point(|&(depth, _)| depth < entry.depth));
            let parent = open.last().map_or(0, |&(_, node)| node);
            let node = contents.add_entry(index, entry, parent).unwrap_or(parent);
            match open.last_mut() {
                Some((_, heading)) if takes_heading => *heading = node,
                _ => open.push((entry.depth, node)),
            }
        }
        // In `SUMMARY.md`, an entry with no link is a chapter that is yet to be written.
        if !std::ptr::eq(entries, &from_summary) {
            contents.remove_empty_headings();
        }
        contents.is_written = contents.nodes.iter().any(|node| node.url.is_some());
        if !contents.is_written {
            contents.add_members(index, ROOT, 0);
        }
        contents
    }

    pub(crate) fn of(&self, member: Member) -> Option<usize> {
        match member {
            Member::Page(page) => self.of_page[page],
            Member::Group(group) => self.of_group[group],
        }
    }

    /// Takes out of the tree each heading that has no link under it, as when its pages are held back.
    fn remove_empty_headings(&mut self) {
        for id in (1..self.nodes.len()).rev() {
            let Node { url, children, parent, .. } = &self.nodes[id];
            if url.is_none() && children.is_empty() {
                let parent = *parent;
                self.nodes[parent].children.retain(|&child| child != id);
            }
        }
    }

    /// Adds what `entry` names, and returns the node that deeper entries go under. An unpublished
    /// page is left out, because its title may be private too.
    fn add_entry(
        &mut self,
        index: &Index,
        entry: &NavigationEntry,
        parent: usize,
    ) -> Option<usize> {
        let title = entry.title.clone();
        let Some(target) = entry.target.as_deref().filter(|target| !has_scheme(target)) else {
            let url = entry
                .target
                .clone()
                .filter(|url| url.starts_with("https://") || url.starts_with("http://"));
            return Some(self.add(Node {
                title: title.or(url.clone())?,
                url,
                parent,
                ..Node::default()
            }));
        };
        let origin = Origin { page: 0, side: Side::Article, file: &index.pages.first()?.main };
        let by_name = || {
            index
                .find_page(target)
                .ok()
                .and_then(|page| index.page_at(page.slug()))
                .map(|page| Target::Page(page, Side::Article))
        };
        let query = LinkQuery::parse(&format!("/{}", target.trim_start_matches('/')), false, "");
        match index.resolve(&query, origin).map(|found| found.target).or_else(by_name)? {
            Target::Page(page, _) if !index.pages[page].is_listed() => None,
            // An untitled entry for a folder expands to all that is in the folder.
            Target::Page(page, _) if target.ends_with('/') && title.is_none() => {
                let group = index.tree.location(page).0;
                if index.tree.groups[group].page == Some(page) && self.of_page[page].is_none() {
                    self.add_page(index, page, None, parent);
                }
                self.add_members(index, group, parent);
                None
            }
            Target::Group(group) if title.is_none() => {
                self.add_members(index, group, parent);
                None
            }
            // A folder's page that comes first under a heading becomes that heading's link.
            Target::Page(page, _)
                if title.is_none()
                    && parent + 1 == self.nodes.len()
                    && parent > 0
                    && self.nodes[parent].url.is_none()
                    && index.tree.group_at(index.pages[page].slug()).is_some() =>
            {
                self.nodes[parent].url = Some(index.url(&index.pages[page]));
                self.nodes[parent].is_inside = true;
                self.of_page[page].get_or_insert(parent);
                None
            }
            Target::Page(page, _) => {
                let whole_page = title.clone().filter(|_| query.fragment.is_none());
                self.written_titles.extend(whole_page.map(|title| (page, title)));
                Some(self.add_page(index, page, title, parent))
            }
            target => Some(self.add(Node {
                title: title?,
                url: Some(index.target_url(target, &query)),
                parent,
                ..Node::default()
            })),
        }
    }

    fn add_members(&mut self, index: &Index, group: GroupId, parent: usize) {
        for member in &index.tree.groups[group].members {
            match *member {
                Member::Page(page)
                    if index.tree.location(page).0 != group && self.of_page[page].is_some() => {}
                Member::Page(page) => drop(self.add_page(index, page, None, parent)),
                Member::Group(id) => {
                    let inner = &index.tree.groups[id];
                    let node = self.add(Node {
                        title: inner.title.clone(),
                        url: Some(index.urls().page(&inner.address)),
                        is_inside: inner.page.is_some(),
                        parent,
                        children: Vec::new(),
                    });
                    self.of_group[id] = Some(node);
                    if let Some(page) = inner.page {
                        self.of_page[page] = Some(node);
                    }
                    self.add_members(index, id, node);
                }
            }
        }
    }

    fn add_page(
        &mut self,
        index: &Index,
        id: PageId,
        title: Option<String>,
        parent: usize,
    ) -> usize {
        let page = &index.pages[id];
        let label = || {
            let fields = &page.main.front_matter().extra;
            let keys = ["sidebar_label", "linkTitle", "linktitle", "sidebarTitle"];
            let label = keys.iter().find_map(|key| fields.get(*key)?.as_str());
            label
                .or_else(|| fields.get("sidebar")?["label"].as_str())
                .filter(|label| !label.trim().is_empty())
        };
        let title = title.unwrap_or_else(|| label().unwrap_or(page.title()).to_owned());
        let node = self.add(Node {
            title,
            url: Some(index.url(page)),
            is_inside: true,
            parent,
            children: Vec::new(),
        });
        self.of_page[id].get_or_insert(node);
        node
    }

    fn add(&mut self, node: Node) -> usize {
        let id = self.nodes.len();
        self.nodes[node.parent].children.push(id);
        self.nodes.push(node);
        id
    }
}

fn is_folder_page(path: &str) -> bool {
    matches!(split_path(&page_key(path).0).1, "index" | "readme")
}

/// Reads `SUMMARY.md`, which has nested lists of links, in parts that headings name.
fn entries_of(summary: &Prose) -> Vec<NavigationEntry> {
    let mut entries = Vec::new();
    let mut lists = 0;
    let mut is_in_part = false;
    let mut open: Option<NavigationEntry> = None;
    let entry = |depth| NavigationEntry { depth, ..NavigationEntry::default() };
    for (position, (event, _)) in summary.events().into_iter().enumerate() {
        let depth = lists + usize::from(is_in_part && lists > 0);
        match event {
            // The first heading is the file's own title.
            Event::Start(Tag::Heading { level, .. }) if position > 0 || level as u8 > 1 => {
                (open, is_in_part) = (Some(entry(1)), true)
            }
            Event::Rule => is_in_part = false,
            Event::Start(Tag::List(_)) => {
                entries.extend(open.take());
                lists += 1;
            }
            Event::End(TagEnd::List(_)) => lists -= 1,
            Event::Start(Tag::Item) => open = Some(entry(depth)),
            Event::Start(Tag::Link { dest_url, .. }) if lists > 0 || open.is_none() => {
                open.get_or_insert_with(|| entry(depth.max(1))).target =
                    Some(dest_url.into_string()).filter(|url| !url.is_empty());
            }
            Event::Text(text) | Event::Code(text) => {
                if let Some(entry) = &mut open {
                    entry.title.get_or_insert_default().push_str(&text);
                }
            }
            Event::End(TagEnd::Link | TagEnd::Item | TagEnd::Heading(_)) => {
                entries.extend(open.take())
            }
            _ => {}
        }
    }
    entries
}
