//! `+++` front matter.

use serde_json::Value;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::{Entry, Fault};

pub(super) fn entries(text: &str) -> Result<Vec<Entry>, Fault> {
    let table = DeTable::parse(text).map_err(|error| Fault::Syntax {
        message: error.message().to_owned(),
        offset: error.span().map_or(0, |span| span.start),
    })?;
    let entries = table.get_ref().iter().map(|(key, value)| Entry {
        key: key.get_ref().to_string(),
        value: json(value, None),
        as_typed: json(value, Some(text)),
    });
    Ok(entries.collect())
}

/// With `as_typed`, the block's text, a number becomes the string that spells it there.
fn json(value: &Spanned<DeValue<'_>>, as_typed: Option<&str>) -> Value {
    match (value.get_ref(), as_typed) {
        (DeValue::String(text), _) => text.as_ref().into(),
        (DeValue::Datetime(time), _) => time.to_string().into(),
        (DeValue::Array(items), _) => items.iter().map(|item| json(item, as_typed)).collect(),
        (DeValue::Table(table), _) => table
            .iter()
            .map(|(key, value)| (key.get_ref().to_string(), json(value, as_typed)))
            .collect(),
        (_, Some(text)) => text.get(value.span()).into(),
        (DeValue::Boolean(flag), None) => (*flag).into(),
        (DeValue::Integer(number), None) => {
            i64::from_str_radix(number.as_str(), number.radix()).ok().into()
        }
        (DeValue::Float(number), None) => number.as_str().parse::<f64>().ok().into(),
    }
}
