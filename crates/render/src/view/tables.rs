//! The variables of the components `pages` and `topics`, which are lists that keep themselves.

use serde::Serialize;
use talkwiki_parser::Diagnostic;
use tera::Value;

use super::SharedVariables;
use super::fields::{Datum, Field, filter_key};
use super::page_info::tag_link;
use super::queries::{ArgumentError, PageQuery, TopicQuery, is_findable};
use crate::index::{Index, PageId};
use crate::markdown::Call;
use crate::text::capitalize;

const DEFAULT_COLUMNS: &str = "title, summary";

#[derive(Serialize)]
struct Table {
    columns: Vec<String>,
    /// A cell has one item for each value of its field.
    rows: Vec<Vec<Vec<Item>>>,
}

#[derive(Serialize)]
struct Item {
    text: String,
    url: Option<String>,
}

/// The variable that `call` needs if it is one of these lists. A wrong argument draws a warning.
pub(super) fn variable(
    shared: &SharedVariables,
    call: &Call<'_>,
    warnings: &mut Vec<Diagnostic>,
) -> Option<(&'static str, Value)> {
    let mut warn =
        |error: ArgumentError| warnings.push(call.diagnostic(error.message, &error.hint));
    match call.template.as_str() {
        "components/pages.html" => Some(("table", table(shared, arguments(call), warn))),
        "components/topics.html" => {
            let query = TopicQuery::new(&arguments(call)).map_err(&mut warn);
            let none = |()| Vec::<Value>::new().into();
            Some(("topics", query.map_or_else(none, |query| shared.queries.topics(shared, &query))))
        }
        _ => None,
    }
}

/// The call's arguments as they were typed, less its `title`, which is a caption.
fn arguments<'a>(call: &'a Call<'_>) -> Vec<(&'a str, String)> {
    let queried = call.typed_arguments.iter().filter(|(name, _)| name != "title");
    queried.map(|(name, value)| (name.as_str(), value.clone())).collect()
}

fn table(
    shared: &SharedVariables,
    mut arguments: Vec<(&str, String)>,
    mut warn: impl FnMut(ArgumentError),
) -> Value {
    let index = &*shared.index;
    let columns = arguments.extract_if(.., |(name, _)| *name == "columns").last();
    let columns = columns.as_ref().map_or(DEFAULT_COLUMNS, |(_, columns)| columns);
    let columns = Vec::from_iter(columns.split(',').map(str::trim).filter(|name| !name.is_empty()));
    let queried = arguments.iter().filter_map(|(name, value)| match *name {
        "reverse" | "limit" => None,
        "sort" => Some(value.as_str()),
        name => Some(name),
    });
    for name in queried.chain(columns.iter().copied()) {
        if let Some((error, _)) = shared.queries.unknown_field(index, name) {
            warn(error);
        }
    }
    for (name, value) in &arguments {
        if let Some(error) = shared.queries.misspelt_value(index, name, value) {
            warn(error);
        }
    }

    let query = PageQuery::new(&arguments).map_err(warn);
    let pages = query.map(|query| shared.queries.pages(index, &query)).unwrap_or_default();
    let fields = Vec::from_iter(columns.iter().map(|name| Field::named(name)));
    let row = |&id: &PageId| fields.iter().map(|field| cell(index, field, id)).collect();
    Value::from_serializable(&Table {
        columns: columns.iter().map(|name| heading(index, name)).collect(),
        rows: pages.iter().map(row).collect(),
    })
}

/// The string `column_NAME` if there is one, and otherwise the name in words.
fn heading(index: &Index, name: &str) -> String {
    let name = name.trim_start_matches("extra.");
    match index.theme.string(&format!("column_{}", filter_key(name).replace('-', "_"))) {
        "" => capitalize(&name.replace(['_', '-'], " ")),
        translated => translated.to_owned(),
    }
}

fn cell(index: &Index, field: &Field, id: PageId) -> Vec<Item> {
    let urls = index.urls();
    let item = |datum: Datum<'_>| {
        let url = match (field, &datum) {
            (Field::Title, _) => Some(index.url(&index.pages[id])),
            (Field::Tags, Datum::Text(tag)) => Some(tag_link(index, tag).url),
            (Field::OpenTopics, Datum::Number(count)) if *count > 0.0 => {
                Some(index.talk_url(&index.pages[id]))
            }
            (_, Datum::Group(group)) => Some(urls.page(&index.tree.groups[*group].address)),
            (Field::Extra(_), Datum::Text(text)) => return linked(index, text),
            _ => None,
        };
        Item { text: datum.text(index), url }
    };
    field.of(index, id).into_iter().map(item).collect()
}

/// A field's text, which leads somewhere if it is a web address or a wikilink to a listed page.
fn linked(index: &Index, text: &str) -> Item {
    let Some(inside) = text.strip_prefix("[[").and_then(|rest| rest.strip_suffix("]]")) else {
        let is_address = ["https://", "http://"].iter().any(|scheme| text.starts_with(scheme));
        let url = (is_address && !text.contains(' ')).then(|| text.to_owned());
        return Item { text: text.to_owned(), url };
    };
    let (name, label) = inside.split_once('|').unwrap_or((inside, inside));
    let page = index.page_named(name).filter(|&id| is_findable(index, id));
    Item { text: label.to_owned(), url: page.map(|id| index.url(&index.pages[id])) }
}
