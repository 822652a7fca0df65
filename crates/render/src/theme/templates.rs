//! Picks each template from the topmost layer that has it, and compiles them all into one Tera.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::sync::Arc;

use talkwiki_parser::{Diagnostic, Source};
use tera::Tera;

use super::constants::Constants;
use super::unindent::{self, Preprocessed};
use super::{Asset, Layer, Strings, errors, filters, safe};
use crate::Config;

/// Released templates that have a new name: the old name, then the new. The built-in themes keep
/// a file of the old name that includes the new, for users' templates that include it.
const RENAMED: [(&str, &str); 2] = [
    ("partials/deeds.html", "partials/trailer-summary.html"),
    ("partials/settled.html", "partials/settled-topics.html"),
];

pub(super) struct Template {
    /// The file as its author sees it.
    pub source: Source,
    pub preprocessed: Preprocessed,
}

/// Each template, by the name that Tera knows it under.
pub(super) type Templates = BTreeMap<String, Template>;

pub(super) fn is_template(name: &str) -> bool {
    name.ends_with(".html") && !name.starts_with("assets/")
}

/// Whether the template renders a whole page. Partials are in folders.
pub(super) fn is_page(name: &str) -> bool {
    is_template(name) && !name.contains('/')
}

/// The first two words of each of Tera's `{% … %}` tags in `text`.
pub(super) fn tags(text: &str) -> impl Iterator<Item = [&str; 2]> {
    let all = text.split("{%").skip(1).map(|tag| {
        let mut words = tag
            .split(|c: char| c.is_whitespace() || "-%".contains(c))
            .filter(|word| !word.is_empty());
        [(); 2].map(|()| words.next().unwrap_or_default())
    });
    all.filter(|[keyword, _]| *keyword != unindent::TAG)
}

pub(super) fn is_in_name(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// The range of the code in each of Tera's tags and expressions, outside comments and `raw` blocks.
pub(super) fn code(text: &str) -> impl Iterator<Item = Range<usize>> {
    let mut from = 0;
    std::iter::from_fn(move || {
        loop {
            from += text[from..].find('{')? + 1;
            let closing = match text.as_bytes().get(from)? {
                b'{' => "}}",
                b'%' => "%}",
                b'#' => "#}",
                _ => continue,
            };
            let start = from + 1;
            from = start + text[start..].find(closing)?;
            if closing == "%}" && text[start..from].trim_matches('-').trim() == "raw" {
                from += text[from..].find("endraw")?;
            } else if closing != "#}" {
                return Some(start..from);
            }
        }
    })
}

/// The keys of `args` that a component's template reads, unless it may read others too.
pub(super) fn arguments(text: &str) -> Option<Vec<&str>> {
    if tags(text).any(|[keyword, _]| matches!(keyword, "include" | "extends")) {
        return None;
    }
    let paths = code(text).flat_map(|range| text[range].split(|c| !is_in_name(c) && c != '.'));
    let keys = paths.filter_map(|path| {
        let mut names = path.trim_start_matches('.').split('.');
        (names.next()? == "args").then(|| names.next())
    });
    keys.collect()
}

pub(super) fn compile(
    layers: &[&Layer],
    assets: &[Asset],
    strings: &Arc<Strings>,
    config: &Config,
) -> Result<(Tera, Templates), Vec<Diagnostic>> {
    let mut templates = Templates::new();
    // An included template sees the names of the one that includes it.
    let all = layers.iter().flat_map(|layer| layer.sources(is_template));
    let bound = BTreeSet::from_iter(all.flat_map(|(_, source)| safe::bound_names(source.text())));
    for (depth, layer) in layers.iter().enumerate() {
        for (name, source) in layer.sources(is_template).chain(under_new_names(layer)) {
            add(&mut templates, name, source, depth, |name| bound.contains(name));
        }
    }

    let urls = config.urls();
    let asset_urls =
        assets.iter().map(|asset| (asset.name.clone(), urls.file(&asset.path))).collect();
    let constants =
        Constants { strings: (!bound.contains("t")).then_some(strings), asset_urls: &asset_urls };
    for Template { preprocessed, .. } in templates.values_mut() {
        *preprocessed = preprocessed.replacing(constants.find_in(&preprocessed.text));
    }

    let mut tera = Tera::new();
    // The suffix has no dot, so that it also fits the names that `add` makes.
    tera.autoescape_on(["html"]);
    filters::register(&mut tera, asset_urls, strings, config);
    // A file's last line break is dropped, so that a partial can be included within a line.
    let texts = templates
        .iter()
        .map(|(name, template)| (name, template.preprocessed.text.trim_end_matches('\n')));
    match tera.add_raw_templates(texts) {
        Ok(()) => Ok((tera, templates)),
        Err(error) => Err(errors::diagnose(&error, &templates, "templates are written in Tera 2")),
    }
}

/// The templates that `layer` overrides by their old names, each with its new name.
fn under_new_names(layer: &Layer) -> impl Iterator<Item = (&str, Source)> {
    RENAMED.into_iter().filter(|(_, new)| !layer.has(new)).filter_map(|(old, new)| {
        let (_, source) = layer.sources(move |name| name == old).next()?;
        // An ejected copy of the built-in file includes the new name, and would include itself.
        (!source.text().contains(new)).then_some((new, source))
    })
}

/// Adds a template of the layer at `depth`, in place of any lower layer's of that `name`.
///
/// A template that extends its own name means the one that it replaces. That one is then kept
/// under another name of the same length, so that offsets in the text stay those of the file.
fn add(
    templates: &mut Templates,
    name: &str,
    source: Source,
    depth: usize,
    is_bound: impl Fn(&str) -> bool,
) {
    let parent_name = format!("{}{depth}html", &name[..name.len() - ".html".len()]);
    let replaced = templates.remove(name);
    let text = safe::with_strict_filters(source.text(), is_bound);
    let preprocessed = match replaced.zip(rename_parent(&text, name, &parent_name)) {
        Some((parent, text)) => {
            templates.insert(parent_name, parent);
            Preprocessed::new(&text)
        }
        None => Preprocessed::new(&text),
    };
    templates.insert(name.to_owned(), Template { source, preprocessed });
}

/// `text` with `{% extends "old" %}` changed to name `new`, if it has that tag.
fn rename_parent(text: &str, old: &str, new: &str) -> Option<String> {
    text.match_indices("extends").find_map(|(at, keyword)| {
        let is_tag = text[..at].trim_end().trim_end_matches('-').ends_with("{%");
        let quoted =
            text[at + keyword.len()..].trim_start().strip_prefix(['"', '\'']).filter(|_| is_tag)?;
        let after = quoted.strip_prefix(old).filter(|after| after.starts_with(['"', '\'']))?;
        Some([&text[..text.len() - quoted.len()], new, after].concat())
    })
}
