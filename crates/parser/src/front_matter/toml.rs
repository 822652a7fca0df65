//! Parses TOML: front matter between `+++` lines, and other tools' config files.

use serde_json::{Map, Value};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::{Entry, ParseError};

pub(super) fn entries(text: &str) -> Result<Vec<Entry>, ParseError> {
    let table = DeTable::parse(text).map_err(|error| ParseError::Syntax {
        message: error.message().to_owned(),
        offset: error.span().map_or(0, |span| span.start),
    })?;
    let entries = table.get_ref().iter().map(|(key, value)| Entry {
        key: key.get_ref().to_string(),
        value: to_json(value, None),
        as_typed: to_json(value, Some(text)),
    });
    Ok(entries.collect())
}

/// Parses a config file. Returns what could be read, and the first error if there is one.
pub(super) fn config(text: &str) -> (Map<String, Value>, Option<String>) {
    let (table, errors) = DeTable::parse_recoverable(text);
    let settings = table
        .get_ref()
        .iter()
        .map(|(key, value)| (key.get_ref().to_string(), to_json(value, None)));
    (settings.collect(), errors.first().map(|error| error.message().to_owned()))
}

/// Converts a TOML value to JSON. If `source` is the TOML text, each number and boolean becomes the
/// string that spells it there.
fn to_json(value: &Spanned<DeValue<'_>>, source: Option<&str>) -> Value {
    match (value.get_ref(), source) {
        (DeValue::String(text), _) => text.as_ref().into(),
        (DeValue::Datetime(time), _) => time.to_string().into(),
        (DeValue::Array(items), _) => items.iter().map(|item| to_json(item, source)).collect(),
        (DeValue::Table(table), _) => table
            .iter()
            .map(|(key, value)| (key.get_ref().to_string(), to_json(value, source)))
            .collect(),
        (_, Some(text)) => text.get(value.span()).into(),
        (DeValue::Boolean(boolean), None) => (*boolean).into(),
        (DeValue::Integer(number), None) => {
            i64::from_str_radix(number.as_str(), number.radix()).ok().into()
        }
        (DeValue::Float(number), None) => number.as_str().parse::<f64>().ok().into(),
    }
}
