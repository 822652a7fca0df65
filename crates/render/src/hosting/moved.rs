//! Redirects for the outputs that were renamed because some disks cannot hold their usual paths.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::rule::Rule;
use crate::addresses::{SECTIONS_FOLDER, SpecialList};
use crate::index::Index;
use crate::text::{reserved_segment, segment};
use crate::urls::split_path;

/// Rules for the tags, authors and sections whose usual address Windows keeps for a device.
pub(super) fn renamed_lists(index: &Index) -> impl Iterator<Item = Rule> {
    let catalog = index.catalog();
    let tags = catalog.tags.iter().map(|tag| (SpecialList::Tags.subpage(""), &*tag.name));
    let authors =
        index.authors().all.iter().map(|author| (SpecialList::Authors.subpage(""), &*author.name));
    let sections = (index.tree.groups.iter())
        .filter(|group| group.address.starts_with(SECTIONS_FOLDER))
        .map(|group| (SECTIONS_FOLDER.to_owned(), &*group.title));
    tags.chain(authors).chain(sections).filter_map(|(folder, name)| {
        let old = reserved_segment(name)?;
        let url = |segment: &str| index.urls().page(&format!("{folder}{segment}"));
        Some(Rule::moved(url(&old), url(&segment(name))))
    })
}

/// The static and the dynamic rules for renamed attachments. Each file gets a static rule. If those
/// would not fit in `room`, the fullest folders get one dynamic rule each instead.
pub(super) fn moved_files(
    index: &Index,
    room: usize,
    dynamic_room: usize,
) -> (Vec<Rule>, Vec<Rule>) {
    let rule = |old: &str, new: &str| Rule::moved(index.urls().file(old), index.urls().file(new));
    let (mut files, mut by_folder) = (Vec::new(), BTreeMap::<_, Vec<_>>::new());
    for (old, new) in &index.attachments.moved {
        // A host serves `a/b.html` at `a/b` too, and `a/index.html` at `a/` and `a`.
        let endings = ["", ".html", "index.html", "/index.html"].into_iter();
        let rules = endings
            .filter_map(|ending| Some(rule(old.strip_suffix(ending)?, new.strip_suffix(ending)?)));
        match (split_path(old), split_path(new)) {
            ((from, name), (to, same)) if name == same && name != "index.html" => {
                by_folder.entry((from, to)).or_default().extend(rules)
            }
            _ => files.extend(rules),
        }
    }
    let mut by_folder = Vec::from_iter(by_folder);
    by_folder.sort_by_key(|(_, rules)| Reverse(rules.len()));
    let mut needed = files.len() + by_folder.iter().map(|(_, rules)| rules.len()).sum::<usize>();
    let mut folders = Vec::new();
    for ((from, to), rules) in by_folder {
        if needed <= room || folders.len() == dynamic_room {
            files.extend(rules);
            continue;
        }
        needed -= rules.len();
        let Rule { from, to, .. } = rule(from, to);
        folders.push(Rule::moved(from + "/*", to + "/:splat"));
    }
    // Longer paths come first, because a folder's rule also matches the folders in it.
    folders.sort_by_key(|rule| Reverse(rule.from.len()));
    (files, folders)
}
