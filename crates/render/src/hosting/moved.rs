//! Redirects from the addresses that outputs would have, if every disk could hold them.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::rule::Rule;
use crate::index::Index;
use crate::text::{reserved_segment, segment};
use crate::urls::split_path;

/// Rules for the tags, authors and sections whose usual address Windows keeps for a device.
pub(super) fn renamed_lists(wiki: &Index) -> impl Iterator<Item = Rule> {
    let catalog = wiki.catalog();
    let tags = catalog.tags.iter().map(|tag| ("tags", &*tag.name));
    let authors = catalog.authors.iter().map(|author| ("authors", &*author.name));
    let sections =
        wiki.tree.groups.iter().filter(|group| group.address.starts_with("special/sections/"));
    tags.chain(authors).chain(sections.map(|group| ("sections", &*group.title))).filter_map(
        |(list, name)| {
            let old = reserved_segment(name)?;
            let url = |segment: &str| wiki.urls().page(&format!("special/{list}/{segment}"));
            Some(Rule::moved(url(&old), url(&segment(name))))
        },
    )
}

/// Rules for the attachments that had to be respelled: one a file, or where those would not fit in
/// `room`, one for each of the fullest folders.
pub(super) fn moved_files(
    wiki: &Index,
    room: usize,
    dynamic_room: usize,
) -> (Vec<Rule>, Vec<Rule>) {
    let rule = |old: &str, new: &str| Rule::moved(wiki.urls().file(old), wiki.urls().file(new));
    let (mut files, mut by_folder) = (Vec::new(), BTreeMap::<_, Vec<_>>::new());
    for (old, new) in &wiki.attachments.moved {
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
    let (mut needed, mut folders) =
        (files.len() + by_folder.iter().map(|(_, rules)| rules.len()).sum::<usize>(), Vec::new());
    for ((from, to), rules) in by_folder {
        if needed <= room || folders.len() == dynamic_room {
            files.extend(rules);
            continue;
        }
        needed -= rules.len();
        let Rule { from, to, .. } = rule(from, to);
        folders.push(Rule::moved(from + "/*", to + "/:splat"));
    }
    // A folder's rule would also catch the folders in it.
    folders.sort_by_key(|rule| Reverse(rule.from.len()));
    (files, folders)
}
