//! Groups pages, posts or links under names that each get an address.

use std::collections::BTreeMap;

use foldhash::HashMap;

use crate::text::{segment, sort_key};

/// A tag with its pages, an author with their activity, or a wanted page with the links to it.
pub(crate) struct NamedList<T> {
    pub name: String,
    pub segment: String,
    /// The number of items, including those too old to be kept in `items`.
    pub count: usize,
    pub items: Vec<T>,
}

/// Groups items by name. Names that give the same URL segment count as one.
pub(super) fn by_name<'a, T>(items: impl Iterator<Item = (&'a str, T)>) -> Vec<NamedList<T>> {
    let mut groups: Vec<NamedList<T>> = Vec::new();
    let mut by_spelling: HashMap<&str, usize> = HashMap::default();
    let mut by_segment = BTreeMap::new();
    for (name, item) in items {
        let position = *by_spelling.entry(name).or_insert_with(|| {
            *by_segment.entry(segment(name)).or_insert_with_key(|segment: &String| {
                groups.push(NamedList {
                    name: name.into(),
                    segment: segment.clone(),
                    count: 0,
                    items: Vec::new(),
                });
                groups.len() - 1
            })
        });
        groups[position].count += 1;
        groups[position].items.push(item);
    }
    groups.sort_by_cached_key(|group| (sort_key(&group.name), group.segment.clone()));
    groups
}
