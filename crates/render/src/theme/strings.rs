//! `strings.toml`: the words of the interface.

use foldhash::HashMap;
use talkwiki_parser::{Code, Diagnostic, Time};
use tera::{Kwargs, State, TeraResult, Value};

use super::Layer;
use crate::config::toml_diagnostic;

pub(super) const FILE: &str = "strings.toml";

pub(crate) struct Strings {
    texts: HashMap<String, String>,
    months: Vec<String>,
    /// All of them, for templates.
    pub table: toml::Table,
}

impl Strings {
    /// Layers merge by key, so a translation keeps working when strings are added.
    pub(super) fn merge(layers: &[Layer]) -> Result<Self, Diagnostic> {
        let mut table = toml::Table::new();
        for (_, source) in layers.iter().flat_map(|layer| layer.sources(|name| name == FILE)) {
            let own: toml::Table = toml::from_str(source.text())
                .map_err(|error| toml_diagnostic(Code::Template, &source, &error))?;
            table.extend(own);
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

    /// A string with `{name}` filled in.
    pub(crate) fn with_name(&self, key: &str, name: &str) -> String {
        self.text(key).replace("{name}", name)
    }
}

/// The filter `fill(n=3, name="lin")`. Given `{ one = "…", other = "…" }`, `n` picks the form.
pub(super) fn fill(string: &Value, arguments: Kwargs, _: &State<'_>) -> TeraResult<String> {
    let is_one =
        arguments.iter().any(|(key, value)| key.as_str() == Some("n") && value.as_u64() == Some(1));
    let form =
        string.get_from_path("one").filter(|_| is_one).or_else(|| string.get_from_path("other"));
    let text = form.unwrap_or(string).as_str();
    let text =
        text.ok_or_else(|| tera::Error::message("`fill` needs a string from `strings.toml`"))?;
    let mut filled = String::with_capacity(text.len() + 8);
    for (index, part) in text.split(['{', '}']).enumerate() {
        match arguments.iter().find(|(key, _)| index % 2 == 1 && key.as_str() == Some(part)) {
            Some((_, value)) => filled.push_str(&value.to_string()),
            None => filled.push_str(part),
        }
    }
    Ok(filled)
}
