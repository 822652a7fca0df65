//! The filters and the function that talkwiki adds to Tera's.

use std::collections::BTreeMap;

use talkwiki_parser::nearest;
use tera::{Kwargs, State, Tera, TeraResult, Value};

use super::Asset;
use crate::Config;
use crate::text::escape;

pub(super) fn register(tera: &mut Tera, assets: &[Asset], config: &Config) {
    tera.register_filter("fill", fill);
    tera.register_filter("menu", menu);
    tera.register_filter("marking", marking);
    let urls = config.urls();
    let asset_urls: BTreeMap<_, _> =
        assets.iter().map(|asset| (asset.name.clone(), urls.file(&asset.path))).collect();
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
/// Given `{ one = "…", other = "…" }`, `n` also picks the singular or the plural.
fn fill(string: &Value, arguments: Kwargs, _: &State<'_>) -> TeraResult<String> {
    let is_one =
        arguments.iter().any(|(key, value)| key.as_str() == Some("n") && value.as_u64() == Some(1));
    let form =
        string.get_from_path("one").filter(|_| is_one).or_else(|| string.get_from_path("other"));
    let text = form.unwrap_or(string).as_str();
    let text =
        text.ok_or_else(|| tera::Error::message("`fill` needs a string from `strings.toml`"))?;
    let mut filled = String::with_capacity(text.len() + 8);
    for (index, part) in text.split(['{', '}']).enumerate() {
        let is_placeholder = index % 2 == 1;
        match arguments.iter().find(|(key, _)| is_placeholder && key.as_str() == Some(part)) {
            Some((_, value)) => filled.push_str(&value.to_string()),
            None => filled.push_str(part),
        }
    }
    Ok(filled)
}

/// The filter `menu(current=page.url)`: links as list items. Every page has some thirty of them,
/// and a loop in a template takes several times as long.
fn menu(links: &[Value], arguments: Kwargs, _: &State<'_>) -> TeraResult<Value> {
    let current: Option<&str> = arguments.get("current")?;
    let mut html = String::with_capacity(links.len() * 96);
    for link in links {
        let field = |name| {
            let mut fields = link.as_map().into_iter().flatten();
            fields.find(|(key, _)| key.as_str() == Some(name))?.1.as_str()
        };
        let (url, title) = field("url").zip(field("title")).ok_or_else(|| {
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
