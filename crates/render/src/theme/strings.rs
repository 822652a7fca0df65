//! `strings.toml`: the words of the interface.

use std::borrow::Cow;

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
    /// Merges the English strings, those of `lang`, and the user's. They merge by key, so a string
    /// that a translation lacks stays English.
    pub(super) fn merge(layers: &[Layer], lang: &str) -> Result<Self, Diagnostic> {
        let (built_in, own): (Vec<_>, Vec<_>) =
            layers.iter().partition(|layer| layer.is_built_in());
        let translation = Layer::translation(lang);
        let layers = built_in.into_iter().chain(&translation).chain(own);
        let mut table = toml::Table::new();
        for (_, source) in layers.flat_map(|layer| layer.sources(|name| name == FILE)) {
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
        let mut date = String::with_capacity(24);
        for part in self.text("date").split(['{', '}']) {
            match part {
                "day" => date.push_str(&day.to_string()),
                "month" => date.push_str(&self.month(month)),
                "year" => date.push_str(&year.to_string()),
                _ => date.push_str(part),
            }
        }
        date
    }

    /// The name of a month, counted from 1, or its number if `months` has none.
    pub(super) fn month(&self, month: i8) -> Cow<'_, str> {
        self.months.get(month as usize - 1).map_or_else(|| month.to_string().into(), Cow::from)
    }

    /// The string for `key`, with its `{name}` filled in.
    pub(crate) fn with_name(&self, key: &str, name: &str) -> String {
        self.text(key).replace("{name}", name)
    }
}

/// The names in braces in a string, or in any of its plural forms.
pub(super) fn placeholders(string: &toml::Value) -> Vec<&str> {
    match string {
        toml::Value::String(text) => {
            text.split('{').skip(1).filter_map(|rest| Some(rest.split_once('}')?.0)).collect()
        }
        toml::Value::Table(forms) => forms.values().flat_map(placeholders).collect(),
        _ => Vec::new(),
    }
}
