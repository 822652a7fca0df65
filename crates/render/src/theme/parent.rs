//! `theme.toml`, in which a theme's folder names what it is built on.

use talkwiki_parser::{Code, Diagnostic};

use super::{Layer, templates};
use crate::config::toml_diagnostic;

pub(super) const FILE: &str = "theme.toml";

#[derive(serde::Deserialize)]
#[serde(deny_unknown_fields)]
struct Settings {
    parent: Option<Parent>,
}

#[derive(serde::Deserialize)]
#[serde(rename_all = "lowercase")]
enum Parent {
    Default,
    Plain,
    None,
}

impl Layer {
    /// The built-in layer that this one asks to have at the bottom, if it asks.
    pub fn parent(&self) -> Result<Option<Self>, Diagnostic> {
        let Some((_, source)) = self.sources(|name| name == FILE).next() else { return Ok(None) };
        let settings: Settings = toml::from_str(source.text()).map_err(|error| {
            let mut problem = toml_diagnostic(Code::Template, &source, &error);
            problem.hint = r#"this file holds `parent = "default"`, `"plain"` or `"none"`"#.into();
            problem
        })?;
        Ok(settings.parent.and_then(|parent| match parent {
            Parent::Default => Self::built_in("default"),
            Parent::Plain => Self::built_in("plain"),
            Parent::None => self.bare_parent(),
        }))
    }

    /// No styles, and for each template that this layer lacks the least that shows the page.
    fn bare_parent(&self) -> Option<Self> {
        let mut bare = Self::built_in("plain")?;
        bare.files.retain(|(name, _)| !name.ends_with(".css"));
        let has_no_place = self.sources(|name| name == "base.html").any(|(_, base)| {
            !templates::tags(base.text())
                .any(|words| words == ["block", "content"] || words[0] == "extends")
        });
        for (name, text) in &mut bare.files {
            if has_no_place && templates::is_page(name) && name != "base.html" {
                *text = br#"{% extends "base.html" %}"#.to_vec();
            }
        }
        Some(bare)
    }
}
