//! `theme.toml`, in which a theme's folder names what it is built on, and gives defaults for the
//! config's `[extra]`.

use talkwiki_parser::{Code, Diagnostic, Source};
use toml::Spanned;

use super::{Layer, templates};
use crate::config::toml_diagnostic;

pub(super) const FILE: &str = "theme.toml";
/// The partial that gives search to a theme whose parent has none.
const SEARCH_PARTIAL: &str = "partials/search.html";

#[derive(serde::Deserialize, Default)]
#[serde(default, deny_unknown_fields)]
struct Settings {
    parent: Option<Spanned<String>>,
    extra: toml::Table,
}

impl Layer {
    /// The built-in theme that this layer's `theme.toml` names as its parent, if it names one.
    pub fn parent(&self) -> Result<Option<Self>, Diagnostic> {
        Ok(self.settings()?.1.parent.and_then(|parent| match parent.get_ref().as_str() {
            "none" => self.minimal_parent(),
            name => Self::built_in(name),
        }))
    }

    /// The folder that this layer's `theme.toml` names as its parent, if it names one, and the error
    /// to report if there is no such folder.
    #[doc(hidden)]
    pub fn parent_folder(&self) -> Result<Option<(String, Diagnostic)>, Diagnostic> {
        let (source, settings) = self.settings()?;
        let is_built_in =
            |name: &str| name == "none" || Self::built_in_themes().any(|(known, _)| known == name);
        Ok(settings.parent.filter(|parent| !is_built_in(parent.get_ref())).map(|parent| {
            let message = format!("there is no theme or folder `{}`", parent.get_ref());
            let hint = r#"a parent is `"default"`, `"plain"`, `"none"`, or the path of a folder from this one"#;
            let missing = source.diagnostic(Code::Template, parent.span(), message, hint);
            (parent.into_inner(), missing)
        }))
    }

    fn settings(&self) -> Result<(Source, Settings), Diagnostic> {
        let found = self.sources(|name| name == FILE).next();
        let source = found.map_or_else(|| Source::new(FILE, ""), |(_, source)| source);
        let settings = toml::from_str(source.text())
            .map_err(|error| toml_diagnostic(Code::Template, &source, &error))?;
        Ok((source, settings))
    }

    /// What `parent = "none"` stands on: the plain theme's templates, without its styles.
    fn minimal_parent(&self) -> Option<Self> {
        let mut parent = Self::built_in("plain")?;
        parent.files.retain(|(name, _)| !name.ends_with(".css"));
        // Tera refuses a template that fills a block which `base.html` does not have.
        for (name, text) in &mut parent.files {
            if templates::is_page(name) && name != "base.html" && self.lacks_content_block() {
                *text = br#"{% extends "base.html" %}"#.to_vec();
            }
        }
        Some(parent)
    }

    fn lacks_content_block(&self) -> bool {
        self.sources(|name| name == "base.html").any(|(_, base)| {
            !templates::tags(base.text())
                .any(|words| words == ["block", "content"] || words[0] == "extends")
        })
    }
}

/// The `[extra]` tables of all layers, merged.
pub(super) fn extra_defaults(layers: &[Layer]) -> Result<toml::Table, Diagnostic> {
    let mut defaults = toml::Table::new();
    for layer in layers {
        merge(&mut defaults, layer.settings()?.1.extra);
    }
    Ok(defaults)
}

/// Adds `overrides` to `table`. Tables are merged key by key, and any other value is replaced.
pub(super) fn merge(table: &mut toml::Table, overrides: toml::Table) {
    for (key, value) in overrides {
        match (table.get_mut(&key), value) {
            (Some(toml::Value::Table(inner)), toml::Value::Table(value)) => merge(inner, value),
            (_, value) => drop(table.insert(key, value)),
        }
    }
}

/// The layer that goes above the built-in one if a template includes search, and no layer has it.
pub(super) fn search_layer(layers: &[Layer]) -> Option<Layer> {
    if layers.iter().any(|layer| layer.has(SEARCH_PARTIAL))
        || !layers.iter().any(|layer| layer.mentions(SEARCH_PARTIAL))
    {
        return None;
    }
    let mut search = Layer::embedded("<search>".to_owned(), talkwiki_themes::search());
    if layers.iter().any(Layer::lacks_content_block) {
        search.files.retain(|(name, _)| !templates::is_page(name));
    }
    Some(search)
}
