//! Finds the listed pages and topics that a template or an article asks for.
//!
//! Every page may ask, so no query reads the whole wiki. A field is indexed when it is first used,
//! and each answer is kept.

use std::hash::Hash;
use std::sync::{Arc, PoisonError, RwLock};

use foldhash::HashMap;
use talkwiki_parser::nearest;
use tera::Value;

use super::fields::{BUILT_IN_NAMES, Field, SortKey, filter_key};
use super::{SharedVariables, talk};
use crate::index::catalog::TopicFilter;
use crate::index::{Index, PageId};

const PAGE_OPTIONS: [&str; 3] = ["sort", "reverse", "limit"];
const TOPIC_OPTIONS: [&str; 3] = ["status", "prefix", "limit"];

/// What is wrong with an argument, and what to write.
pub(super) struct ArgumentError {
    pub message: String,
    pub hint: String,
}

impl ArgumentError {
    /// An error about `typed`, whose hint is the nearest of `known`, or else all of them.
    fn unknown(message: String, typed: &str, known: &[&str]) -> Self {
        let hint = match nearest(typed, known.iter().copied()) {
            Some(meant) => format!("did you mean `{meant}`?"),
            None => format!("write one of `{}`", known.join("`, `")),
        };
        Self { message, hint }
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct PageQuery {
    /// Each field, with the [`filter_key`] that it must have.
    filters: Vec<(Field, String)>,
    sort: Field,
    is_reversed: bool,
    limit: usize,
}

impl PageQuery {
    /// Reads `sort`, `reverse` and `limit`. Any other argument is a filter on the field of its name.
    pub(super) fn new(arguments: &[(&str, String)]) -> Result<Self, ArgumentError> {
        let mut query =
            Self { filters: Vec::new(), sort: Field::Title, is_reversed: false, limit: usize::MAX };
        for (name, value) in arguments {
            match (*name, value.as_str()) {
                ("sort" | "reverse" | "limit", "") => {}
                ("sort", field) => query.sort = Field::named(field),
                ("reverse", "true" | "false") => query.is_reversed = value == "true",
                ("reverse", _) => {
                    let message = format!("`reverse` cannot be `{value}`");
                    return Err(ArgumentError::unknown(message, value, &["true", "false"]));
                }
                ("limit", _) => query.limit = limit(value)?,
                _ => query.filters.push((Field::named(name), filter_key(value))),
            }
        }
        Ok(query)
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct TopicQuery {
    status: TopicFilter,
    prefix: Option<String>,
    limit: usize,
}

impl TopicQuery {
    pub(super) fn new(arguments: &[(&str, String)]) -> Result<Self, ArgumentError> {
        let mut query = Self { status: TopicFilter::All, prefix: None, limit: usize::MAX };
        for (name, value) in arguments {
            match *name {
                "status" | "prefix" | "limit" if value.is_empty() => {}
                "status" => {
                    let mut statuses = TopicFilter::ALL.into_iter();
                    let found = statuses.find(|status| status.name().eq_ignore_ascii_case(value));
                    query.status = found.ok_or_else(|| {
                        let known = TopicFilter::ALL.map(TopicFilter::name);
                        ArgumentError::unknown(format!("`{value}` is no status"), value, &known)
                    })?;
                }
                "prefix" => query.prefix = Some(value.trim_matches(['[', ']']).to_uppercase()),
                "limit" => query.limit = limit(value)?,
                _ => {
                    let message = format!("topics cannot be chosen by `{name}`");
                    return Err(ArgumentError::unknown(message, name, &TOPIC_OPTIONS));
                }
            }
        }
        Ok(query)
    }
}

fn limit(value: &str) -> Result<usize, ArgumentError> {
    value.parse().map_err(|_| ArgumentError {
        message: format!("`limit` cannot be `{value}`"),
        hint: "write a whole number".to_owned(),
    })
}

/// The indexes of fields, and the answers so far.
#[derive(Default)]
pub(super) struct Queries {
    /// The pages that have each value of a field, in the order of their ids.
    postings: Memo<Field, Arc<HashMap<String, Vec<PageId>>>>,
    /// Each page's key for sorting by a field.
    sort_keys: Memo<Field, Arc<[Option<SortKey>]>>,
    /// The keys of the listed pages' front matter.
    extra_names: Memo<(), Arc<[String]>>,
    pages: Memo<PageQuery, Arc<[PageId]>>,
    entries: Memo<PageQuery, Value>,
    topics: Memo<TopicQuery, Value>,
}

impl Queries {
    /// The pages that pass every filter. Those that lack the field to sort by come last, and equals
    /// are in the order of their titles.
    pub(super) fn pages(&self, index: &Index, query: &PageQuery) -> Arc<[PageId]> {
        self.pages.get(query, || {
            let mut found = self.filtered(index, &query.filters);
            let [titles, keys] = [&Field::Title, &query.sort].map(|by| self.sort_keys(index, by));
            found.sort_by(|&a, &b| {
                let order = |one: &Option<SortKey>, other| {
                    one.partial_cmp(other).unwrap_or(std::cmp::Ordering::Equal)
                };
                let by_key = order(&keys[a], &keys[b]);
                (keys[a].is_none().cmp(&keys[b].is_none()))
                    .then(if query.is_reversed { by_key.reverse() } else { by_key })
                    .then_with(|| order(&titles[a], &titles[b]))
            });
            found.into_iter().take(query.limit).collect()
        })
    }

    /// [`Self::pages`], as a list of entries.
    pub(super) fn entries(&self, shared: &SharedVariables, query: &PageQuery) -> Value {
        self.entries.get(query, || {
            let pages = self.pages(&shared.index, query);
            Vec::from_iter(pages.iter().map(|&id| shared.page_entry(id))).into()
        })
    }

    /// The rows of the topics that fit, the most recently active first.
    pub(super) fn topics(&self, shared: &SharedVariables, query: &TopicQuery) -> Value {
        let index = &*shared.index;
        self.topics.get(query, || {
            let fitting = index.catalog().topics(query.status).iter().filter(|topic| {
                // `PATCH` finds `[PATCH v2]`.
                let prefix = topic.get(index).prefix.as_deref().unwrap_or_default();
                query.prefix.as_deref().is_none_or(|wanted| {
                    prefix.to_uppercase() == wanted || prefix.split(' ').next() == Some(wanted)
                })
            });
            let rows =
                fitting.take(query.limit).map(|&topic| talk::row(index, shared, topic, false));
            Value::from_serializable(&Vec::from_iter(rows))
        })
    }

    /// If no listed page has the field `name`, the error, and whether `name` looks misspelt.
    pub(super) fn unknown_field(&self, index: &Index, name: &str) -> Option<(ArgumentError, bool)> {
        let Field::Extra(key) = Field::named(name) else { return None };
        let extra_names = self.extra_names.get(&(), || {
            let all =
                articles(index).flat_map(|id| index.pages[id].main.front_matter().extra.keys());
            std::collections::BTreeSet::from_iter(all).into_iter().cloned().collect()
        });
        if extra_names.iter().any(|known| filter_key(known) == key) {
            return None;
        }
        let fixed = BUILT_IN_NAMES.into_iter().chain(PAGE_OPTIONS);
        let meant = match name {
            "sort_by" | "order_by" => Some("sort"),
            _ => nearest(name, fixed.chain(extra_names.iter().map(String::as_str))),
        };
        let hint = match meant {
            Some(meant) => format!("did you mean `{meant}`?"),
            None => format!("add `{name}:` to a page's front matter"),
        };
        let message = format!("no page has the field `{name}`");
        Some((ArgumentError { message, hint }, meant.is_some()))
    }

    /// The error, if no listed page has the tag or the section `value`, and some have one like it.
    pub(super) fn misspelt_value(
        &self,
        index: &Index,
        name: &str,
        value: &str,
    ) -> Option<ArgumentError> {
        let field = Field::named(name);
        let kind = match field {
            Field::Tags => "tag",
            Field::Section => "section",
            _ => return None,
        };
        let (known, key) = (self.postings(index, &field), filter_key(value));
        if known.contains_key(&key) {
            return None;
        }
        let meant = nearest(&key, known.keys().map(String::as_str))?;
        Some(ArgumentError {
            message: format!("no page has the {kind} `{value}`"),
            hint: format!("did you mean `{meant}`?"),
        })
    }

    fn filtered(&self, index: &Index, filters: &[(Field, String)]) -> Vec<PageId> {
        let postings = Vec::from_iter(filters.iter().map(|(field, _)| self.postings(index, field)));
        let lists = postings
            .iter()
            .zip(filters)
            .map(|(by_value, (_, value))| by_value.get(value).map_or(&[][..], Vec::as_slice));
        let Some(shortest) = lists.clone().min_by_key(|list| list.len()) else {
            return articles(index).collect();
        };
        let is_in_all = |id: &PageId| lists.clone().all(|list| list.binary_search(id).is_ok());
        shortest.iter().copied().filter(is_in_all).collect()
    }

    fn postings(&self, index: &Index, field: &Field) -> Arc<HashMap<String, Vec<PageId>>> {
        self.postings.get(field, || {
            let mut by_value: HashMap<String, Vec<PageId>> = HashMap::default();
            for id in articles(index) {
                for key in field.filter_keys(index, id) {
                    let pages = by_value.entry(key).or_default();
                    pages.extend((pages.last() != Some(&id)).then_some(id));
                }
            }
            by_value.into()
        })
    }

    fn sort_keys(&self, index: &Index, field: &Field) -> Arc<[Option<SortKey>]> {
        self.sort_keys.get(field, || {
            let first = |id| field.of(index, id).into_iter().next();
            (0..index.pages.len()).map(|id| Some(first(id)?.sort_key(index))).collect()
        })
    }
}

/// All that a query can find. What is held back is not in the index at all.
fn articles(index: &Index) -> impl Iterator<Item = PageId> {
    (0..index.pages.len()).filter(|&id| is_findable(index, id))
}

pub(super) fn is_findable(index: &Index, id: PageId) -> bool {
    index.pages[id].is_listed() && index.pages[id].article().is_some()
}

/// Values that are computed when they are first asked for. No lock is held meanwhile, so one
/// computation may ask for another, and two threads may both compute the same value.
struct Memo<K, V>(RwLock<HashMap<K, V>>);

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Self(RwLock::default())
    }
}

impl<K: Clone + Eq + Hash, V: Clone> Memo<K, V> {
    fn get(&self, key: &K, compute: impl FnOnce() -> V) -> V {
        let known = self.0.read().unwrap_or_else(PoisonError::into_inner).get(key).cloned();
        known.unwrap_or_else(|| {
            let value = compute();
            let mut values = self.0.write().unwrap_or_else(PoisonError::into_inner);
            values.entry(key.clone()).or_insert(value).clone()
        })
    }
}
