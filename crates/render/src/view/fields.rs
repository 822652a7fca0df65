//! [`Field`]: something about a page that a query can filter by, sort by or show.

use serde_json::Value;
use talkwiki_parser::Time;
use talkwiki_parser::talk::Status;

use crate::index::{GroupId, Index, PageId};
use crate::text::sort_key;

/// The names of the fields that every page has.
pub(super) const BUILT_IN_NAMES: [&str; 10] = [
    "title",
    "summary",
    "tags",
    "tag",
    "section",
    "date",
    "last_updated",
    "updated",
    "open_topics",
    "lang",
];

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Field {
    Title,
    Summary,
    Tags,
    Section,
    Date,
    Updated,
    OpenTopics,
    Lang,
    SourceType,
    /// Any other key of the front matter, in the form of [`filter_key`].
    Extra(String),
}

/// One value of a field. A list has one for each item.
pub(super) enum Datum<'a> {
    Text(&'a str),
    Summary(String),
    Number(f64),
    Flag(bool),
    Time(Time),
    Group(GroupId),
}

/// What pages are sorted by. Numbers come before dates, and those before text.
#[derive(PartialEq, PartialOrd)]
pub(super) enum SortKey {
    Number(f64),
    Time(Time),
    Text(String),
}

impl Field {
    pub(super) fn named(name: &str) -> Self {
        match &*filter_key(name) {
            "title" => Self::Title,
            "summary" | "description" => Self::Summary,
            "tags" | "tag" => Self::Tags,
            "section" => Self::Section,
            "date" => Self::Date,
            "last-updated" | "updated" => Self::Updated,
            "open-topics" => Self::OpenTopics,
            "lang" => Self::Lang,
            "source-type" => Self::SourceType,
            key => Self::Extra(key.trim_start_matches("extra.").to_owned()),
        }
    }

    /// The page's values of this field, which are none if it lacks the field.
    pub(super) fn of<'a>(&self, index: &'a Index, id: PageId) -> Vec<Datum<'a>> {
        let page = &index.pages[id];
        let fields = page.main.front_matter();
        let one = match self {
            Self::Title => Some(Datum::Text(page.title())),
            Self::Summary => page.main.summary().map(Datum::Summary),
            Self::Tags => return fields.tags.iter().map(|tag| Datum::Text(tag)).collect(),
            Self::Section => groups_around(index, id).next().map(Datum::Group),
            Self::Date => fields.date.map(Datum::Time),
            Self::Updated => index.updated(&page.main).map(|(time, _)| Datum::Time(time)),
            Self::OpenTopics => Some(Datum::Number(open_topics(index, id) as f64)),
            Self::Lang => Some(Datum::Text(fields.lang.as_ref().unwrap_or(&index.config.lang))),
            Self::SourceType => fields.source_type.as_deref().map(Datum::Text),
            Self::Extra(key) => {
                match fields.extra.iter().find(|(name, _)| filter_key(name) == *key) {
                    Some((_, Value::Array(items))) => {
                        return items.iter().filter_map(Datum::of).collect();
                    }
                    found => found.and_then(|(_, value)| Datum::of(value)),
                }
            }
        };
        Vec::from_iter(one)
    }

    /// Each [`filter_key`] for which a filter on this field finds the page.
    pub(super) fn filter_keys(&self, index: &Index, id: PageId) -> Vec<String> {
        if *self == Self::Section {
            let slug = index.pages[id].slug();
            let folders = slug.match_indices('/').map(|(end, _)| &slug[..end]);
            let titles = groups_around(index, id).map(|group| &*index.tree.groups[group].title);
            return folders.chain(titles).map(filter_key).collect();
        }
        let keys = self.of(index, id).into_iter().flat_map(|datum| match datum {
            // A year or a month finds its days.
            Datum::Time(time) => [4, 7, 10].map(|end| time.to_string()[..end].to_owned()).into(),
            datum => vec![filter_key(&datum.text(index))],
        });
        keys.collect()
    }
}

impl<'a> Datum<'a> {
    fn of(value: &'a Value) -> Option<Self> {
        match value {
            Value::String(text) if text.trim().is_empty() => None,
            Value::String(text) => Some(Time::parse(text).map_or(Self::Text(text), Self::Time)),
            Value::Number(number) => number.as_f64().map(Self::Number),
            Value::Bool(flag) => Some(Self::Flag(*flag)),
            Value::Null | Value::Array(_) | Value::Object(_) => None,
        }
    }

    pub(super) fn text(self, index: &Index) -> String {
        match self {
            Self::Text(text) => text.to_owned(),
            Self::Summary(text) => text,
            Self::Number(number) => number.to_string(),
            Self::Flag(flag) => flag.to_string(),
            Self::Time(time) => index.theme.strings().date(time),
            Self::Group(group) => index.tree.groups[group].title.clone(),
        }
    }

    pub(super) fn sort_key(self, index: &Index) -> SortKey {
        match self {
            Self::Number(number) => SortKey::Number(number),
            Self::Time(time) => SortKey::Time(time),
            other => SortKey::Text(sort_key(&other.text(index))),
        }
    }
}

/// `text` as filters compare it: without letter case, the brackets of a wikilink, or a difference
/// between spaces, hyphens and underscores.
pub(super) fn filter_key(text: &str) -> String {
    let text = text.trim().trim_start_matches("[[").trim_end_matches("]]").trim_matches('/');
    text.to_lowercase().replace([' ', '_'], "-")
}

pub(super) fn open_topics(index: &Index, id: PageId) -> usize {
    index.pages[id].listed_topics().iter().filter(|topic| topic.status() == Status::Open).count()
}

/// The folders and sections that the page is in, from the inside out. A folder's own page is not in
/// that folder.
fn groups_around(index: &Index, id: PageId) -> impl Iterator<Item = GroupId> {
    let tree = &index.tree;
    tree.ancestors(tree.location(id).0).filter(move |&group| tree.groups[group].page != Some(id))
}
