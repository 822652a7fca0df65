//! Splits a line of front matter into key and value, and recognises keys in any of their spellings.

use serde_json::Value;

/// The keys that decide whether a page is published.
const ACCESS_KEYS: [&str; 3] = ["access", "draft", "publish"];
/// Other keys which show that a block is front matter, and not prose.
const COMMON_KEYS: [&str; 13] = [
    "schema",
    "slug",
    "title",
    "summary",
    "section",
    "lastupdated",
    "tags",
    "talkfor",
    "password",
    "dgpublish",
    "published",
    "private",
    "unlisted",
];

/// The normalized key that `line` sets. An indented line continues a value, and sets none.
pub(crate) fn key_of(line: &str) -> Option<String> {
    key_and_value(line)
        .filter(|_| !line.starts_with([' ', '\t']))
        .map(|(key, _)| normalize_key(key))
}

/// Splits `key: value` or `key = value`.
pub(super) fn key_and_value(line: &str) -> Option<(&str, &str)> {
    let (key, value) = line.split_once([':', '=', '：'])?;
    let key = key.trim().trim_matches(['"', '\'']);
    let is_key = key.starts_with(|c: char| c.is_alphanumeric() || c == '_')
        && key.split(' ').count() <= 3
        && key.chars().all(|c| c.is_alphanumeric() || matches!(c, '_' | '-' | '.' | ' '));
    is_key.then_some((key, value.trim()))
}

/// Keeps the letters and digits in lower case, so that `Last Updated` and `lastUpdated` are one
/// key.
pub(super) fn normalize_key(key: &str) -> String {
    if key.bytes().all(|byte| byte.is_ascii_lowercase()) {
        return key.to_owned();
    }
    key.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

pub(super) fn decides_access(key: &str) -> bool {
    ACCESS_KEYS.contains(&normalize_key(key).as_str())
}

pub(super) fn is_known(key: &str) -> bool {
    decides_access(key) || COMMON_KEYS.contains(&normalize_key(key).as_str())
}

/// Reads a value that was typed as `true`, `yes`, `on` or `1`, or as their opposites.
pub(super) fn as_boolean(value: &Value) -> Option<bool> {
    match value.as_str()?.trim().to_lowercase().as_str() {
        "true" | "yes" | "on" | "1" => Some(true),
        "false" | "no" | "off" | "0" => Some(false),
        _ => None,
    }
}
