//! Sorts the pages into a tree of groups: folders, and the sections that front matter names.

use std::cmp::Reverse;

use foldhash::HashMap;

use super::{Page, PageId};
use crate::addresses::SECTIONS_FOLDER;
use crate::config::Adopted;
use crate::file::path_slug;
use crate::text::{capitalize, segment, sort_key, title_from_name};
use crate::urls::{HOME, split_path};

/// A position in [`Tree::groups`].
pub(crate) type GroupId = usize;

pub(crate) const ROOT: GroupId = 0;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Member {
    Group(GroupId),
    Page(PageId),
}

/// A folder or a section.
pub(crate) struct Group {
    pub address: String,
    pub title: String,
    pub parent: GroupId,
    /// The article that stands for the folder. Without one, the folder's page is generated.
    pub page: Option<PageId>,
    /// Members with a weight come first, then groups, then pages, each by name. Conversations are
    /// newest first.
    pub members: Vec<Member>,
    sort_key: String,
    weight: Option<f64>,
}

pub(crate) struct Tree {
    pub groups: Vec<Group>,
    by_address: HashMap<String, GroupId>,
    /// For each page: the group that it stands for or is in, and its position among the members.
    locations: Vec<(GroupId, usize)>,
}

impl Tree {
    pub(super) fn new(pages: &[Page], adopted: &Adopted) -> Self {
        let mut tree = Self {
            groups: Vec::new(),
            by_address: HashMap::default(),
            locations: vec![(ROOT, 0); pages.len()],
        };
        tree.add(HOME.to_owned(), String::new(), ROOT);
        let listed = || pages.iter().enumerate().filter(|(_, page)| page.is_listed());
        for (id, page) in listed() {
            tree.locations[id].0 = tree.folder(split_path(&page.slug).0, page.main.folder());
        }
        for (id, page) in listed() {
            match tree.by_address.get(&*page.slug).filter(|_| page.article().is_some()) {
                Some(&group) => {
                    tree.locations[id].0 = group;
                    tree.groups[group].page = Some(id);
                    tree.groups[group].title = page.title().to_owned();
                }
                None => tree.add_page(id, page),
            }
        }
        // An unlisted article still has its folder's address, but the folder does not take its
        // title.
        for (id, page) in pages.iter().enumerate().filter(|(_, page)| page.is_unlisted) {
            if let Some(group) = tree.group_at(&page.slug).filter(|_| page.article().is_some()) {
                tree.locations[id].0 = group;
                tree.groups[group].page = Some(id);
            }
        }
        for (folder, (title, weight)) in &adopted.folders {
            let Some(group) = tree.group_at(&path_slug(folder)).map(|id| &mut tree.groups[id])
            else {
                continue;
            };
            group.title = title.clone().unwrap_or_else(|| std::mem::take(&mut group.title));
            group.weight = *weight;
        }
        tree.sort(pages);
        tree
    }

    pub(crate) fn group_at(&self, address: &str) -> Option<GroupId> {
        self.by_address.get(address).copied()
    }

    /// The group that `page` stands for or is in, and its position among that group's members.
    pub(crate) fn location(&self, page: PageId) -> (GroupId, usize) {
        self.locations[page]
    }

    /// `group` and the groups around it, from the inside out, without the root.
    pub(crate) fn ancestors(&self, group: GroupId) -> impl Iterator<Item = GroupId> {
        std::iter::successors(Some(group), |&group| Some(self.groups[group].parent))
            .take_while(|&group| group != ROOT)
    }

    /// The outermost group around `page`.
    pub(crate) fn top_level_group(&self, page: PageId) -> Option<&Group> {
        self.ancestors(self.locations[page].0).last().map(|group| &self.groups[group])
    }

    fn add(&mut self, address: String, title: String, parent: GroupId) -> GroupId {
        let id = self.groups.len();
        self.by_address.insert(address.clone(), id);
        let sort_key = sort_key(&title);
        self.groups.push(Group {
            address,
            title,
            parent,
            page: None,
            members: Vec::new(),
            sort_key,
            weight: None,
        });
        if id != ROOT {
            self.groups[parent].members.push(Member::Group(id));
        }
        id
    }

    /// Finds or adds the group of the folder at `address`. Its title is taken from `on_disk`, the
    /// path of that folder or of one inside it.
    fn folder(&mut self, address: &str, on_disk: &str) -> GroupId {
        if address.is_empty() {
            return ROOT;
        }
        self.group_at(address).unwrap_or_else(|| {
            let parent = self.folder(split_path(address).0, on_disk);
            let name = on_disk.split('/').nth(address.matches('/').count()).unwrap_or(address);
            self.add(address.to_owned(), capitalize(&title_from_name(name)), parent)
        })
    }

    /// Lists a page in its folder, and in its section if that is somewhere else.
    fn add_page(&mut self, id: PageId, page: &Page) {
        let folder = self.locations[id].0;
        let section = page.main.front_matter().section.as_ref().map(|name| {
            let address = format!("{SECTIONS_FOLDER}{}", segment(name));
            let same_name = self.group_at(&segment(name)).filter(|&group| group != ROOT);
            let known = same_name.or_else(|| self.group_at(&address));
            known.unwrap_or_else(|| self.add(address, capitalize(name), ROOT))
        });
        let section = section.filter(|&section| self.ancestors(folder).all(|g| g != section));
        if let Some(section) = section {
            self.groups[section].members.push(Member::Page(id));
            self.locations[id].0 = section;
        }
        if section.is_none() || folder != ROOT {
            self.groups[folder].members.push(Member::Page(id));
        }
    }

    fn sort(&mut self, pages: &[Page]) {
        for group in 0..self.groups.len() {
            let mut members = std::mem::take(&mut self.groups[group].members);
            let key = |member: &Member| {
                let (weight, conversation_time, name) = match *member {
                    Member::Group(inner) => {
                        let Group { weight, page, sort_key, .. } = &self.groups[inner];
                        (weight.or_else(|| pages[(*page)?].main.weight), None, sort_key)
                    }
                    Member::Page(page) => {
                        let file = &pages[page].main;
                        (file.weight, file.conversation_time(), &file.sort_key)
                    }
                };
                let is_page = matches!(member, Member::Page(_));
                (weight.unwrap_or(f64::INFINITY), is_page, Reverse(conversation_time), name)
            };
            members.sort_by(|one, other| {
                key(one).partial_cmp(&key(other)).unwrap_or(std::cmp::Ordering::Equal)
            });
            for (position, member) in members.iter().enumerate() {
                if let Member::Page(page) = *member
                    && self.locations[page].0 == group
                {
                    self.locations[page].1 = position;
                }
            }
            self.groups[group].members = members;
        }
    }
}
