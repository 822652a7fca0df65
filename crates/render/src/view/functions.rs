//! The functions and the filter with which templates read the site: `get_page`, `get_pages`,
//! `get_topics` and `markdown`.

use std::sync::{Arc, Weak};

use tera::{Kwargs, State, Tera, TeraResult, Value};

use super::SharedVariables;
use super::queries::{ArgumentError, PageQuery, TopicQuery, is_findable};
use crate::index::{Index, PageId};
use crate::markdown;
use crate::theme::{accept_only, defined};
use crate::urls::decode;

type Function = fn(&SharedVariables, &Kwargs) -> TeraResult<Value>;

/// Registers them for the site of `shared`, which will own `tera`.
pub(super) fn bind(tera: &mut Tera, shared: &Weak<SharedVariables>) {
    let functions: [(&str, Function); 3] =
        [("get_page", get_page), ("get_pages", get_pages), ("get_topics", get_topics)];
    for (name, function) in functions {
        let shared = Weak::clone(shared);
        tera.register_function(name, move |arguments: Kwargs, _: &State<'_>| {
            function(&*upgrade(&shared)?, &arguments)
        });
    }
    let shared = Weak::clone(shared);
    tera.register_filter("markdown", move |text: &Value, arguments: Kwargs, state: &State<'_>| {
        markdown(&upgrade(&shared)?.index, text, &arguments, state)
    });
}

fn upgrade(shared: &Weak<SharedVariables>) -> TeraResult<Arc<SharedVariables>> {
    shared.upgrade().ok_or_else(|| tera::Error::message("the site is gone"))
}

/// `get_page(page="tide pool")`: the entry of the page that a wikilink or an address names.
fn get_page(shared: &SharedVariables, arguments: &Kwargs) -> TeraResult<Value> {
    accept_only("get_page", arguments, &["page", "allow_missing"])?;
    let (index, name) = (&*shared.index, arguments.must_get::<&str>("page")?);
    let bare = name.trim_start_matches(['[', '@']).trim_end_matches(']');
    let found = page_at_url(index, name).or_else(|| index.page_named(bare));
    let found = found.or_else(|| index.page_named(bare.strip_prefix("pages/")?));
    if let Some(id) = found.filter(|&id| is_findable(index, id)) {
        return Ok(shared.page_entry(id));
    }
    if arguments.get("allow_missing")? == Some(true) {
        return Ok(Value::none());
    }
    let mut likely = index.find_page(bare).err().unwrap_or_default();
    likely.retain(|slug| index.page_at(slug).is_some_and(|id| is_findable(index, id)));
    let hint = match likely.as_slice() {
        [] => "pass `allow_missing=true` to get none for it".to_owned(),
        slugs => format!("did you mean `{}`?", slugs.join("` or `")),
    };
    Err(tera::Error::message(format!("no listed article is called `{name}`; {hint}")))
}

/// The page that has the address `url` in templates.
fn page_at_url(index: &Index, url: &str) -> Option<PageId> {
    let path = decode(url.strip_prefix(index.config.base_url.path())?);
    let slug = path.trim_end_matches(".html").trim_end_matches(".talk");
    index.page_at(if slug.is_empty() { crate::urls::HOME } else { slug })
}

fn get_pages(shared: &SharedVariables, arguments: &Kwargs) -> TeraResult<Value> {
    let arguments = as_text(arguments)?;
    // A shared theme may ask for a field that this wiki does not use, so only a slip is an error.
    for (name, value) in &arguments {
        let field = match *name {
            "reverse" | "limit" => continue,
            "sort" => value,
            name => name,
        };
        if let Some((error, true)) = shared.queries.unknown_field(&shared.index, field) {
            return Err(error.into());
        }
    }
    Ok(shared.queries.entries(shared, &PageQuery::new(&arguments)?))
}

fn get_topics(shared: &SharedVariables, arguments: &Kwargs) -> TeraResult<Value> {
    Ok(shared.queries.topics(shared, &TopicQuery::new(&as_text(arguments)?)?))
}

/// The arguments as an article would give them. One that is none or undefined is empty.
fn as_text(arguments: &Kwargs) -> TeraResult<Vec<(&str, String)>> {
    let texts = arguments.iter().map(|(name, value)| {
        let name = name.as_str().unwrap_or_default();
        // One of `article.tags` stands for its title.
        let value = value.get_from_path("title").filter(|_| value.is_map()).unwrap_or(value);
        if value.is_array() || value.is_map() {
            let message = format!("`{name}` must be text, a number or a flag; pass one item of it");
            return Err(tera::Error::message(message));
        }
        let is_absent = value.is_none() || value.is_undefined();
        Ok((name, if is_absent { String::new() } else { value.to_string() }))
    });
    texts.collect()
}

/// The filter `markdown(inline=true)`. With `inline`, a lone paragraph loses its `<p>`.
fn markdown(
    index: &Index,
    text: &Value,
    arguments: &Kwargs,
    state: &State<'_>,
) -> TeraResult<Value> {
    accept_only("markdown", arguments, &["inline"])?;
    let text = defined("markdown", text)?;
    let page: Option<Value> = state.get("page")?;
    let page = page.and_then(|page| page_at_url(index, page.get_from_path("url")?.as_str()?));
    let page = page.or_else(|| index.page_at(crate::urls::HOME)).unwrap_or_default();
    let html = markdown::snippet(index, page, &text.to_string());
    let inside = html.trim_end().strip_prefix("<p>").and_then(|rest| rest.strip_suffix("</p>"));
    let is_inline = arguments.get("inline")? == Some(true);
    let inside = inside.filter(|inside| is_inline && !inside.contains("<p>"));
    Ok(Value::safe_string(inside.unwrap_or(&html)))
}

impl From<ArgumentError> for tera::Error {
    fn from(ArgumentError { message, hint }: ArgumentError) -> Self {
        Self::message(format!("{message}; {hint}"))
    }
}
