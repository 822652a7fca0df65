//! The navigation that nobody maintains: folders, and sections named in front matter.

use std::cmp::Reverse;

use foldhash::HashMap;

use super::{Page, PageId};
use crate::config::Adopted;
use crate::file::path_slug;
use crate::text::{capitalize, segment, sort_key, title_from_name};
use crate::urls::{HOME, split_path};

/// An index into the tree's groups.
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
    /// Those with a number first, and then groups before pages, each in reading order. Conversations are newest first.
    pub members: Vec<Member>,
    order: String,
    place: Option<f64>,
}

pub(crate) struct Tree {
    pub groups: Vec<Group>,
    by_address: HashMap<String, GroupId>,
    /// For each page, the group whose navigation it shows and its place among the members.
    homes: Vec<(GroupId, usize)>,
}

impl Tree {
    pub(super) fn new(pages: &[Page], adopted: &Adopted) -> Self {
        let mut tree = Self {
            groups: Vec::new(),
            by_address: HashMap::default(),
            homes: vec![(ROOT, 0); pages.len()],
        };
        tree.add(HOME.to_owned(), String::new(), ROOT);
        let listed = || pages.iter().enumerate().filter(|(_, page)| page.is_listed());
        for (id, page) in listed() {
            tree.homes[id].0 = tree.folder(split_path(&page.slug).0, page.main.folder());
        }
        for (id, page) in listed() {
            match tree.by_address.get(&*page.slug).filter(|_| page.article().is_some()) {
                Some(&group) => {
                    tree.homes[id].0 = group;
                    tree.groups[group].page = Some(id);
                    tree.groups[group].title = page.title().to_owned();
                }
                None => tree.place(id, page),
            }
        }
        // An unlisted article still has its folder's address, but lends it no title.
        for (id, page) in pages.iter().enumerate().filter(|(_, page)| page.is_unlisted) {
            if let Some(group) = tree.group_at(&page.slug).filter(|_| page.article().is_some()) {
                (tree.homes[id].0, tree.groups[group].page) = (group, Some(id));
            }
        }
        for (folder, (title, place)) in &adopted.folders {
            let Some(group) = tree.group_at(&path_slug(folder)).map(|id| &mut tree.groups[id])
            else {
                continue;
            };
            group.title = title.clone().unwrap_or_else(|| std::mem::take(&mut group.title));
            group.place = *place;
        }
        tree.sort(pages);
        tree
    }

    pub(crate) fn group_at(&self, address: &str) -> Option<GroupId> {
        self.by_address.get(address).copied()
    }

    /// The group that `page` stands for or is in, and its place among that group's members.
    pub(crate) fn home(&self, page: PageId) -> (GroupId, usize) {
        self.homes[page]
    }

    /// `group` and the groups around it, from the inside out, without the root.
    pub(crate) fn ancestors(&self, group: GroupId) -> impl Iterator<Item = GroupId> {
        std::iter::successors(Some(group), |&group| Some(self.groups[group].parent))
            .take_while(|&group| group != ROOT)
    }

    /// The outermost group around `page`.
    pub(crate) fn section(&self, page: PageId) -> Option<&Group> {
        self.ancestors(self.homes[page].0).last().map(|group| &self.groups[group])
    }

    fn add(&mut self, address: String, title: String, parent: GroupId) -> GroupId {
        let id = self.groups.len();
        self.by_address.insert(address.clone(), id);
        let order = sort_key(&title);
        self.groups.push(Group {
            address,
            title,
            parent,
            page: None,
            members: Vec::new(),
            order,
            place: None,
        });
        if id != ROOT {
            self.groups[parent].members.push(Member::Group(id));
        }
        id
    }

    /// The group of the folder at `address`. `on_disk` spells it, or a folder inside it.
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
    fn place(&mut self, id: PageId, page: &Page) {
        let folder = self.homes[id].0;
        let section = page.main.fields().section.as_ref().map(|name| {
            let address = format!("special/sections/{}", segment(name));
            let same_name = self.group_at(&segment(name)).filter(|&group| group != ROOT);
            let known = same_name.or_else(|| self.group_at(&address));
            known.unwrap_or_else(|| self.add(address, capitalize(name), ROOT))
        });
        let section = section.filter(|&section| self.ancestors(folder).all(|g| g != section));
        if let Some(section) = section {
            self.groups[section].members.push(Member::Page(id));
            self.homes[id].0 = section;
        }
        if section.is_none() || folder != ROOT {
            self.groups[folder].members.push(Member::Page(id));
        }
    }

    fn sort(&mut self, pages: &[Page]) {
        for group in 0..self.groups.len() {
            let mut members = std::mem::take(&mut self.groups[group].members);
            let key = |member: &Member| match *member {
                Member::Group(inner) => {
                    let Group { place, page, order, .. } = &self.groups[inner];
                    (
                        place.or_else(|| pages[(*page)?].main.place).unwrap_or(f64::INFINITY),
                        false,
                        Reverse(None),
                        order,
                    )
                }
                Member::Page(page) => {
                    let file = &pages[page].main;
                    (
                        file.place.unwrap_or(f64::INFINITY),
                        true,
                        Reverse(file.conversation_time()),
                        &file.order,
                    )
                }
            };
            members.sort_by(|one, other| {
                key(one).partial_cmp(&key(other)).unwrap_or(std::cmp::Ordering::Equal)
            });
            for (position, member) in members.iter().enumerate() {
                if let Member::Page(page) = *member
                    && self.homes[page].0 == group
                {
                    self.homes[page].1 = position;
                }
            }
            self.groups[group].members = members;
        }
    }
}
