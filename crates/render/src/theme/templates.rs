//! Compiles the layers' templates into one Tera.

use std::collections::BTreeMap;

use talkwiki_parser::{Diagnostic, Source, nearest};
use tera::{Kwargs, State, Tera, TeraResult, Value};

use super::{Asset, Layer, errors, strings};
use crate::Config;
use crate::text::escape;

/// Each template's text, by the name that Tera knows it under.
pub(super) type Sources = BTreeMap<String, Source>;

pub(super) fn is_template(name: &str) -> bool {
    name.ends_with(".html") && !name.starts_with("assets/")
}

/// Whether the template is a whole page, and no part of one.
pub(super) fn is_page(name: &str) -> bool {
    is_template(name) && !name.contains('/')
}

/// The first two words of each `{% … %}` in `text`.
pub(super) fn tags(text: &str) -> impl Iterator<Item = [&str; 2]> {
    text.split("{%").skip(1).map(|tag| {
        let mut words = tag
            .split(|c: char| c.is_whitespace() || "-%".contains(c))
            .filter(|word| !word.is_empty());
        [(); 2].map(|()| words.next().unwrap_or_default())
    })
}

pub(super) fn compile(
    layers: &[Layer],
    assets: &[Asset],
    config: &Config,
) -> Result<(Tera, Sources), Vec<Diagnostic>> {
    let (mut sources, mut texts) = (Sources::new(), BTreeMap::new());
    for (depth, layer) in layers.iter().enumerate() {
        for (name, source) in layer.sources(is_template) {
            // The template that this one replaces stays only if this one extends it. Its new name
            // is as long as the old, so that errors point at the right column.
            let hidden_name = format!("{}{depth}html", &name[..name.len() - ".html".len()]);
            let extended =
                extending(source.text(), name, &hidden_name).filter(|_| sources.contains_key(name));
            let is_extended = extended.is_some();
            let replaced_text =
                texts.insert(name.to_owned(), extended.unwrap_or_else(|| source.text().to_owned()));
            if let Some((replaced, text)) =
                sources.insert(name.to_owned(), source).zip(replaced_text).filter(|_| is_extended)
            {
                sources.insert(hidden_name.clone(), replaced);
                texts.insert(hidden_name, text);
            }
        }
    }

    let mut tera = Tera::new();
    tera.autoescape_on(["html"]);
    tera.register_filter("fill", strings::fill);
    tera.register_filter("menu", menu);
    tera.register_filter("marking", marking);
    let urls = config.urls();
    let links: BTreeMap<_, _> =
        assets.iter().map(|asset| (asset.name.clone(), urls.file(&asset.path))).collect();
    tera.register_function("asset", move |arguments: Kwargs, _: &State<'_>| {
        asset_link(&links, &arguments)
    });
    let texts = texts.iter().map(|(name, text)| (name, text.trim_end_matches('\n')));
    match tera.add_raw_templates(texts) {
        Ok(()) => Ok((tera, sources)),
        Err(error) => Err(errors::diagnose(&error, &sources, "templates are written in Tera 2")),
    }
}

/// `text` extending `parent`, if it says that it extends its own `name`.
fn extending(text: &str, name: &str, parent: &str) -> Option<String> {
    text.match_indices("extends").find_map(|(at, keyword)| {
        let is_tag = text[..at].trim_end().trim_end_matches('-').ends_with("{%");
        let quoted =
            text[at + keyword.len()..].trim_start().strip_prefix(['"', '\'']).filter(|_| is_tag)?;
        let after = quoted.strip_prefix(name).filter(|after| after.starts_with(['"', '\'']))?;
        Some([&text[..text.len() - quoted.len()], parent, after].concat())
    })
}

fn asset_link(links: &BTreeMap<String, String>, arguments: &Kwargs) -> TeraResult<String> {
    let name: &str = arguments.must_get("name")?;
    links.get(name).cloned().ok_or_else(|| {
        let guess = nearest(name, links.keys().map(String::as_str));
        let guess = guess.map_or(String::new(), |name| format!("; did you mean `{name}`?"));
        tera::Error::message(format!("the theme has no file `assets/{name}`{guess}"))
    })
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
        let mark = if current == Some(url) { r#" aria-current="page""# } else { "" };
        html.extend([
            r#"<li><a href=""#,
            &escape(url),
            "\"",
            mark,
            ">",
            &escape(title),
            "</a></li>",
        ]);
    }
    Ok(Value::safe_string(&html))
}

/// The filter `marking(current=page.url)`: HTML with its links to that address marked as current.
fn marking(html: &str, arguments: Kwargs, _: &State<'_>) -> TeraResult<Value> {
    let link = format!(r#"<a href="{}""#, escape(arguments.must_get("current")?));
    Ok(Value::safe_string(&html.replace(&link, &format!(r#"{link} aria-current="page""#))))
}
