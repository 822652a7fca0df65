//! The filters and functions that talkwiki adds to Tera's.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::sync::Arc;

use talkwiki_parser::markdown::html::Fragment;
use talkwiki_parser::{Time, nearest};
use tera::{Kwargs, State, Tera, TeraResult, Value};
use tera_contrib::regex::RegexReplace;

use super::{Strings, safe};
use crate::Config;
use crate::text::escape;

pub(super) fn register(
    tera: &mut Tera,
    asset_urls: BTreeMap<String, String>,
    strings: &Arc<Strings>,
    config: &Config,
) {
    // In French, zero takes the singular too.
    let is_french = config.language() == "fr";
    let singular = u64::from(!is_french)..=1;
    tera.register_filter("fill", move |string: &Value, arguments: Kwargs, _: &State<'_>| {
        let count = arguments.iter().find(|(key, _)| key.as_str() == Some("n"));
        let is_one = count.and_then(|(_, n)| n.as_u64()).is_some_and(|n| singular.contains(&n));
        fill(string, &arguments, is_one)
    });
    tera.register_filter("menu", menu);
    tera.register_filter("marking", marking);
    safe::register(tera);
    let strings = Arc::clone(strings);
    tera.register_filter("date", move |time: &Value, arguments: Kwargs, _: &State<'_>| {
        date(&strings, time, &arguments)
    });
    tera.register_filter("json_encode", json_encode);
    tera.register_filter("regex_replace", RegexReplace::default());
    tera.register_filter("slugify", tera_contrib::slug::slug);
    tera.register_filter("striptags", striptags);
    tera.register_filter("urlencode", tera_contrib::urlencode::urlencode);
    tera.register_filter("urlencode_strict", tera_contrib::urlencode::urlencode_strict);

    // Tera wants to know every name when it compiles. These get their meaning from the wiki later.
    for name in ["get_page", "get_pages", "get_topics", "load_data"] {
        tera.register_function(name, |_: Kwargs, _: &State<'_>| Value::undefined());
    }
    tera.register_filter("markdown", |_: &Value, _: Kwargs, _: &State<'_>| Value::undefined());

    tera.register_function("asset", move |arguments: Kwargs, _: &State<'_>| {
        asset(&asset_urls, &arguments)
    });
}

/// The function `asset(name="logo.svg")`: the address of that file, with its hash.
fn asset(urls: &BTreeMap<String, String>, arguments: &Kwargs) -> TeraResult<String> {
    let name: &str = arguments.must_get("name")?;
    urls.get(name).cloned().ok_or_else(|| {
        let guess = nearest(name, urls.keys().map(String::as_str));
        let guess = guess.map_or(String::new(), |name| format!("; did you mean `{name}`?"));
        tera::Error::message(format!("the theme has no file `assets/{name}`{guess}"))
    })
}

/// The filter `fill(n=3, name="lin")`: an interface string with its `{n}` and `{name}` filled in.
/// Given `{ one = "…", other = "…" }`, `is_one` picks the singular.
fn fill(string: &Value, arguments: &Kwargs, is_one: bool) -> TeraResult<String> {
    let form = is_one.then(|| field(string, "one")).flatten().or_else(|| field(string, "other"));
    let text = form.unwrap_or(string).as_str();
    let text =
        text.ok_or_else(|| tera::Error::message("`fill` needs a string from `strings.toml`"))?;
    let mut filled = String::with_capacity(text.len() + 8);
    for (index, part) in text.split(['{', '}']).enumerate() {
        let is_placeholder = index % 2 == 1;
        match arguments.iter().find(|(key, _)| is_placeholder && key.as_str() == Some(part)) {
            Some((_, value)) => match (value.as_str(), value.as_u64()) {
                (Some(text), _) => filled.push_str(text),
                (_, Some(number)) => drop(write!(filled, "{number}")),
                _ => drop(write!(filled, "{value}")),
            },
            None => filled.push_str(part),
        }
    }
    Ok(filled)
}

/// A field of a small map, found without hashing its name.
fn field<'a>(map: &'a Value, name: &str) -> Option<&'a Value> {
    Some(map.as_map()?.iter().find(|(key, _)| key.as_str() == Some(name))?.1)
}

/// The filter `menu(current=page.url)`: links as list items. Every page has some thirty of them,
/// and a loop in a template takes several times as long.
fn menu(links: &[Value], arguments: Kwargs, _: &State<'_>) -> TeraResult<Value> {
    let current: Option<&str> = arguments.get("current")?;
    let mut html = String::with_capacity(links.len() * 96);
    for link in links {
        let text = |name| field(link, name)?.as_str();
        let (url, title) = text("url").zip(text("title")).ok_or_else(|| {
            tera::Error::message("`menu` needs a list of links, each with a `title` and a `url`")
        })?;
        let aria_current = if current == Some(url) { r#" aria-current="page""# } else { "" };
        html.extend([r#"<li><a href=""#, &escape(url), "\"", aria_current, ">"]);
        html.extend([&escape(title), "</a></li>"]);
    }
    Ok(Value::safe_string(&html))
}

/// The filter `marking(current=page.url)`: HTML with its links to that address marked as current.
fn marking(html: &str, arguments: Kwargs, _: &State<'_>) -> TeraResult<Value> {
    let link = format!(r#"<a href="{}""#, escape(arguments.must_get("current")?));
    Ok(Value::safe_string(&html.replace(&link, &format!(r#"{link} aria-current="page""#))))
}

/// The filter `date(format="%B %Y")`, for a Time, a date as text, or seconds since 1970. It is not
/// tera-contrib's, which brings in ICU and reads the system's time zones.
fn date(strings: &Strings, value: &Value, arguments: &Kwargs) -> TeraResult<String> {
    accept_only("date", arguments, &["format"])?;
    let value =
        defined("date", value)?.get_from_path("iso").filter(|_| value.is_map()).unwrap_or(value);
    let time = value.as_str().and_then(Time::parse).or_else(|| Time::from_unix(value.as_i64()?));
    let time = time.ok_or_else(|| {
        let given = if value.is_none() { "none".to_owned() } else { format!("`{value}`") };
        tera::Error::message(format!("`date` needs a date such as `2026-04-22`, and got {given}"))
    })?;
    let Some(format) = arguments.get::<&str>("format")? else { return Ok(strings.date(time)) };
    let month = strings.month(time.date().1).replace('%', "%%");
    let format =
        Vec::from_iter(format.split("%%").map(|part| part.replace("%B", &month))).join("%%");
    let formatted = time.to_string().parse().and_then(|moment: jiff::Timestamp| {
        jiff::fmt::strtime::format(&format, &moment.to_zoned_datetime(jiff::tz::TimeZone::UTC))
    });
    formatted.map_err(|error| tera::Error::message(format!("`format` cannot be used: {error}")))
}

/// tera-contrib's filter, but with no `<`, so that the result cannot end a `<script>`.
fn json_encode(value: &Value, arguments: Kwargs, state: &State<'_>) -> TeraResult<String> {
    let json = tera_contrib::json::json_encode(defined("json_encode", value)?, arguments, state)?;
    Ok(json.replace('<', "\\u003c"))
}

/// tera-contrib's filter, but with entities decoded, so that the text is escaped only once.
fn striptags(value: &Value, arguments: Kwargs, state: &State<'_>) -> TeraResult<String> {
    let html = defined("striptags", value)?.to_string();
    let text = tera_contrib::regex::striptags(&html, arguments, state);
    Ok(Fragment::parse(&text.replace('<', "&lt;")).text)
}

pub(crate) fn defined<'a>(filter: &str, value: &'a Value) -> TeraResult<&'a Value> {
    if value.is_undefined() {
        let message = format!(
            "`{filter}` was given a name that is not defined; if it may be absent, test it with `if` \
             or add `| default(value=\"\")`"
        );
        return Err(tera::Error::message(message));
    }
    Ok(value)
}

/// Refuses any argument of `function` but the `known` ones, since Tera would ignore it.
pub(crate) fn accept_only(function: &str, arguments: &Kwargs, known: &[&str]) -> TeraResult<()> {
    let mut names = arguments.iter().filter_map(|(name, _)| name.as_str());
    names.find(|name| !known.contains(name)).map_or(Ok(()), |name| {
        let known = known.join("` and `");
        Err(tera::Error::message(format!("`{function}` has no `{name}`; it takes `{known}`")))
    })
}
