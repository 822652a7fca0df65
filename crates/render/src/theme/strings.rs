//! `strings.toml`: the words of the interface.

use foldhash::HashMap;
use talkwiki_parser::{Code, Diagnostic, Time};

use super::Layer;
use crate::config::toml_diagnostic;

pub(super) const FILE: &str = "strings.toml";

/// The interface strings of all layers.
pub(crate) struct Strings {
    /// The strings that have no plural forms, by key.
    texts: HashMap<String, String>,
    months: Vec<String>,
    /// Every key, as templates get it in `t`.
    pub table: toml::Table,
}

impl Strings {
    /// Layers merge by key, so a translation keeps working when strings are added.
    pub(super) fn merge(layers: &[Layer]) -> Result<Self, Diagnostic> {
        let mut table = toml::Table::new();
        for (_, source) in layers.iter().flat_map(|layer| layer.sources(|name| name == FILE)) {
            let overrides: toml::Table = toml::from_str(source.text())
                .map_err(|error| toml_diagnostic(Code::Template, &source, &error))?;
            table.extend(overrides);
        }
        let text = |value: &toml::Value| value.as_str().map(str::to_owned);
        let months = table.get("months").and_then(toml::Value::as_array).into_iter().flatten();
        Ok(Self {
            texts: table
                .iter()
                .filter_map(|(key, value)| Some((key.clone(), text(value)?)))
                .collect(),
            months: months.map_while(text).collect(),
            table,
        })
    }

    pub(super) fn text(&self, key: &str) -> &str {
        self.texts.get(key).map_or("", String::as_str)
    }

    /// The day of `time`, spelt as the strings `date` and `months` say.
    pub(crate) fn date(&self, time: Time) -> String {
        let (year, month, day) = time.date();
        let name = self.months.get(month as usize - 1);
        let mut date = String::with_capacity(24);
        for part in self.text("date").split(['{', '}']) {
            match (part, name) {
                ("day", _) => date.push_str(&day.to_string()),
                ("month", Some(name)) => date.push_str(name),
                ("month", None) => date.push_str(&month.to_string()),
                ("year", _) => date.push_str(&year.to_string()),
                _ => date.push_str(part),
            }
        }
        date
    }

    /// The string for `key`, with its `{name}` filled in.
    pub(crate) fn with_name(&self, key: &str, name: &str) -> String {
        self.text(key).replace("{name}", name)
    }
}
