//! Reads YAML or TOML that is not valid, one line at a time, so that one mistake loses no other
//! field.

use serde_json::Value;

use super::Entry;
use super::keys::{decides_access, key_and_value, normalize_key};

/// Reads each `key: value` line. A key about access that stands where no key should gets a null
/// value, which makes the page's access unclear.
pub(super) fn entries(text: &str) -> Vec<Entry> {
    let indent = |line: &str| line.len() - line.trim_start().len();
    let lines =
        text.lines().filter(|line| !matches!(line.trim().bytes().next(), None | Some(b'#')));
    let top_indent = lines.clone().next().map_or(0, indent);
    let mut pairs: Vec<(&str, Value)> = Vec::new();
    let mut unclear_keys = Vec::new();
    for line in lines {
        let pair = key_and_value(line);
        match pair {
            Some((key, text)) if indent(line) <= top_indent || decides_access(key) => {
                pairs.push((key, value(text)));
            }
            _ => {
                if let Some((_, value)) = pairs.last_mut() {
                    continue_value(value, line.trim());
                }
            }
        }
        // Look for a key without its colon, as in `access private`, and for two keys on one line.
        let rest = pair.map_or(line, |(_, value)| value);
        let is_stray =
            |word: &&str| pair.is_none() && indent(line) <= top_indent || word.contains(':');
        let words = rest.split_whitespace().filter(is_stray);
        let keys = words.map(|word| normalize_key(word.split(':').next().unwrap_or_default()));
        let has_access_value = ["private", "true", "false"].iter().any(|word| rest.contains(word));
        unclear_keys
            .extend(keys.filter(|key| decides_access(key) && (has_access_value || pair.is_none())));
    }
    let pairs = pairs.into_iter().map(|(key, value)| (key.to_owned(), value));
    pairs
        .chain(unclear_keys.into_iter().map(|key| (key, Value::Null)))
        .map(|(key, value)| Entry { key, as_typed: value.clone(), value })
        .collect()
}

fn value(text: &str) -> Value {
    let list = text.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
    match list.filter(|items| !items.contains(']')) {
        Some(items) => items.split(',').map(scalar).collect(),
        None => scalar(text),
    }
}

fn scalar(text: &str) -> Value {
    let text = text.trim();
    let unquoted = ['"', '\''].into_iter().find_map(|quote| {
        let inner = text.strip_prefix(quote)?.strip_suffix(quote)?;
        (!inner.contains(quote)).then_some(inner)
    });
    match unquoted {
        Some(inner) => inner.into(),
        None if matches!(text, "" | "~" | "null" | "|" | "|-" | ">" | ">-") => Value::Null,
        None => text.split(" # ").next().map(str::trim_end).into(),
    }
}

/// Adds an indented `line` to the value above it, as a list item or as more text.
fn continue_value(value: &mut Value, line: &str) {
    match (&mut *value, line.strip_prefix("- ")) {
        (Value::Null, Some(item)) => *value = vec![scalar(item)].into(),
        (Value::Null, None) => *value = scalar(line),
        (Value::Array(items), Some(item)) => items.push(scalar(item)),
        (Value::String(text), _) => text.extend([" ", line]),
        _ => {}
    }
}
