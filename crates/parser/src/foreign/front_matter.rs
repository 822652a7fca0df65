//! What other tools make of a page's front matter: a landing page, an API reference, an address.

use serde_json::Value;

use super::Translator;
use super::components::{Component, escape};
use super::javascript::jsx_text;
use super::line::Line;
use crate::tool::FormerAddress;
use crate::{Capabilities, FrontMatter};

impl Translator<'_> {
    /// The blocks that the tool draws from `front_matter`, above the page's text.
    pub(super) fn front_matter_blocks(&mut self, front_matter: &FrontMatter) -> Vec<Line> {
        let source = self.source;
        let field = |key: &str| {
            let value = front_matter.extra.get(key)?;
            Some((Line::new("", front_matter.line_of(source, key).start), value))
        };
        let mut blocks = Vec::new();
        if self.capabilities.hero_pages {
            if let Some((line, banner)) = field("banner") {
                let body = self.markdown_of(&line, text(banner, &["content"]));
                blocks.extend(self.unless_empty(&line, Component::new("info", Vec::new(), body)));
            }
            blocks
                .extend(field("hero").into_iter().flat_map(|(line, hero)| self.hero(&line, hero)));
            if let Some((line, features)) = field("features") {
                let cards = items(features).flat_map(|feature| self.feature(&line, feature));
                let cards = Component::new("cards", Vec::new(), cards.collect());
                blocks.extend(self.unless_empty(&line, cards));
            }
        }
        for (line, value) in self.capabilities.api_fields.iter().filter_map(|key| field(key)) {
            blocks.extend(
                value.as_str().into_iter().flat_map(|api| self.generated_notice(&line, api)),
            );
        }
        if let Some((line, Value::String(url))) = self.capabilities.link_field.and_then(field) {
            let url = url.replace(['<', '>', '[', ']', '\n'], "");
            blocks.extend([
                line.with_text(format!("[{url}](<{url}>)")),
                line.with_text(String::new()),
            ]);
        }
        blocks
    }

    fn hero(&mut self, line: &Line, hero: &Value) -> Vec<Line> {
        // VitePress has three lines of text, and the theme two.
        let mut texts =
            ["name", "title", "text", "tagline"].into_iter().filter_map(|key| text(hero, &[key]));
        let (title, tagline) = match text(hero, &["name", "title", "text"]) {
            Some(_) => (texts.next(), texts.next()),
            None => (None, texts.next()),
        };
        // An argument is text, so a tagline with a link goes in the body.
        let (tagline, linked_tagline) = match tagline {
            Some(tagline) if tagline.contains("href") => (None, Some(tagline)),
            _ => (tagline, None),
        };
        let image =
            hero["image"].as_str().or(text(&hero["image"], &["src", "file", "light", "dark"]));
        let args = arguments([("title", title), ("tagline", tagline), ("image", image)]);

        let mut body = Vec::new();
        for paragraph in linked_tagline.into_iter().chain(texts) {
            body.extend(self.markdown_of(line, Some(paragraph)));
        }
        for action in items(&hero["actions"]) {
            let Some(link) = text(action, &["link"]) else { continue };
            let label = text(action, &["text"]).unwrap_or(link);
            body.push(line.with_text(format!("- [{}](<{}>)", escape(label), escape(link))));
        }
        self.unless_empty(line, Component::new("hero", args, body))
    }

    fn feature(&mut self, line: &Line, feature: &Value) -> Vec<Line> {
        let emoji = text(feature, &["icon"]).filter(|icon| !icon.is_ascii() && !icon.contains('<'));
        let (title, link) = (text(feature, &["title"]), text(feature, &["link"]));
        let args = arguments([("title", title), ("href", link), ("icon", emoji)]);
        let body = ["details", "linkText"].map(|key| self.markdown_of(line, text(feature, &[key])));
        self.unless_empty(line, Component::new("card", args, body.concat()))
    }

    /// A paragraph of `text`, which may have HTML.
    fn markdown_of(&mut self, line: &Line, text: Option<&str>) -> Vec<Line> {
        let Some(text) = text else { return Vec::new() };
        let text = self.inline(&line.with_text(text.trim().replace('\n', " ")));
        vec![line.with_text(text), line.with_text("")]
    }

    fn unless_empty(&mut self, line: &Line, component: Component<'_>) -> Vec<Line> {
        if component.args.is_empty() && component.body.is_empty() {
            return Vec::new();
        }
        self.component(line, component)
    }
}

/// The first of the `keys` of `object` that has text.
fn text<'a>(object: &'a Value, keys: &[&str]) -> Option<&'a str> {
    keys.iter().find_map(|key| object[key].as_str().filter(|text| !text.trim().is_empty()))
}

fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}

/// The arguments that have a value, without its HTML tags.
fn arguments(values: [(&str, Option<&str>); 3]) -> Vec<(String, String)> {
    values.into_iter().filter_map(|(key, value)| Some((key.to_owned(), jsx_text(value?)))).collect()
}

/// The address that the other tool gave the page at `path`, where talkwiki gives it another.
pub(crate) fn former_address(
    capabilities: &Capabilities,
    path: &str,
    front_matter: &FrontMatter,
) -> Option<String> {
    let (folder, name) = path.strip_prefix("pages")?.rsplit_once('/')?;
    // A value with a colon is a pattern such as `/:year/:title`, or an address on another site.
    let field = |key| {
        let value = front_matter.extra.get(key)?.as_str()?;
        (!value.trim_matches('/').is_empty() && !value.contains(':')).then_some(value)
    };
    match capabilities.former_address? {
        FormerAddress::Field("slug") => front_matter.slug.clone(),
        FormerAddress::Field(key) => field(key).map(str::to_owned),
        FormerAddress::NameField(key) => field(key).map(|name| format!("{folder}/{name}")),
        FormerAddress::ReadmeAsIndex => {
            (name == "README.md" && !folder.is_empty()).then(|| format!("{folder}/index.html"))
        }
    }
}
