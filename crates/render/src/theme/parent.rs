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
    /// The built-in theme that this layer's `theme.toml` names as its parent, if it names one.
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
            Parent::None => self.minimal_parent(),
        }))
    }

    /// What `parent = "none"` stands on: the plain theme's templates, without its styles.
    fn minimal_parent(&self) -> Option<Self> {
        let mut parent = Self::built_in("plain")?;
        parent.files.retain(|(name, _)| !name.ends_with(".css"));
        let lacks_content_block = self.sources(|name| name == "base.html").any(|(_, base)| {
            !templates::tags(base.text())
                .any(|words| words == ["block", "content"] || words[0] == "extends")
        });
        // Tera refuses a template that fills a block which `base.html` does not have.
        for (name, text) in &mut parent.files {
            if lacks_content_block && templates::is_page(name) && name != "base.html" {
                *text = br#"{% extends "base.html" %}"#.to_vec();
            }
        }
        Some(parent)
    }
}
