//! Helpers for reading the JSON of exports, in which any field may be absent, null or of another
//! type, and for turning its values into Markdown.

use std::borrow::Cow;

use serde_json::Value;
use talkwiki_parser::{Source, Time};

/// Parses one value, more leniently than serde: a lone surrogate becomes U+FFFD, and bytes that are
/// not UTF-8 are decoded as a page's would be.
pub(crate) fn parse(bytes: &[u8]) -> serde_json::Result<Value> {
    serde_json::from_slice(bytes).or_else(|_| {
        serde_json::from_str(&without_lone_surrogates(
            Source::decode("", bytes, &mut Vec::new()).text(),
        ))
    })
}

fn without_lone_surrogates(text: &str) -> String {
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let mut repaired = String::with_capacity(text.len());
    let mut rest = text;
    while let Some(at) = rest.find('\\') {
        repaired.push_str(&rest[..at]);
        rest = &rest[at..];
        let (length, is_lone) = match unit(rest) {
            Some(0xD800..=0xDBFF) if matches!(unit(&rest[6..]), Some(0xDC00..=0xDFFF)) => {
                (12, false)
            }
            Some(0xD800..=0xDFFF) => (6, true),
            _ => (rest.ceil_char_boundary(2), false),
        };
        repaired.push_str(if is_lone { "\\ufffd" } else { &rest[..length] });
        rest = &rest[length..];
    }
    repaired + rest
}

/// The string in `value`, or an empty one.
pub(crate) fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}

/// The items of the list in `value`, or none.
pub(crate) fn items(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

/// Whether `value` is an object with all of `keys`.
pub(crate) fn has(value: &Value, keys: &[&str]) -> bool {
    keys.iter().all(|key| value.get(key).is_some())
}

/// The value of the first of `keys` that holds a string with more than spaces.
pub(crate) fn first_text<'a>(value: &'a Value, keys: &[&str]) -> Option<&'a str> {
    keys.iter().find_map(|key| value[key].as_str().filter(|text| !text.trim().is_empty()))
}

/// Whether there is anything in `value` that someone may have said.
pub(crate) fn holds_text(value: &Value) -> bool {
    const TEXT_KEYS: [&str; 10] = [
        "utterance",
        "text",
        "content",
        "message",
        "value",
        "body",
        "prompt",
        "response",
        "parts",
        "msg",
    ];
    const METADATA_KEYS: [&str; 8] =
        ["title", "name", "summary", "account", "metadata", "options", "tools", "functions"];
    fn search(value: &Value, is_under_text_key: bool) -> bool {
        match value {
            Value::String(text) => {
                text.contains(char::is_alphabetic)
                    && (is_under_text_key || text.trim().contains(' ') || !text.is_ascii())
            }
            Value::Array(items) => items.iter().any(|item| search(item, is_under_text_key)),
            Value::Object(fields) => fields.iter().any(|(key, value)| {
                !METADATA_KEYS.contains(&&**key) && search(value, TEXT_KEYS.contains(&&**key))
            }),
            _ => false,
        }
    }
    search(value, true)
}

/// The JSON that `value` spells if it is a string, or else `value` itself.
pub(crate) fn parse_if_string(value: &Value) -> Cow<'_, Value> {
    value
        .as_str()
        .and_then(|text| parse(text.as_bytes()).ok())
        .map_or(Cow::Borrowed(value), Cow::Owned)
}

/// Reads a time in ISO 8601, or as seconds or milliseconds since 1970.
pub(crate) fn time(value: &Value) -> Option<Time> {
    let number = value
        .as_f64()
        .or_else(|| value.as_str()?.trim().parse().ok())
        .filter(|&number| number > 0.0);
    match number {
        // As seconds, 1e11 would be the year 5138, so a larger number is milliseconds.
        Some(number) => {
            Time::from_unix(if number > 1e11 { number / 1000.0 } else { number } as i64)
        }
        // A page stores a time with its clock, so a date alone gets one.
        None => Time::parse(&Time::parse(value.as_str()?)?.to_string()),
    }
}

/// The text in a string, a part with `text`, or a list of either.
pub(crate) fn all_text(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Array(parts) => paragraphs(parts.iter().map(all_text)),
        _ => text(&value["text"]).to_owned(),
    }
}

/// Joins the `parts` that are not blank, with a blank line between them.
pub(crate) fn paragraphs(parts: impl IntoIterator<Item = String>) -> String {
    parts.into_iter().filter(|part| !part.trim().is_empty()).collect::<Vec<_>>().join("\n\n")
}

/// Puts `code` in a fence that is longer than any run of backticks in it. Blank code gives nothing.
pub(crate) fn fenced(language: &str, code: &str) -> String {
    if code.trim().is_empty() {
        return String::new();
    }
    let fence = "`".repeat(code.split(|c| c != '`').map(str::len).max().unwrap_or(0).max(2) + 1);
    let language: String =
        language.chars().take_while(|c| c.is_alphanumeric() || "+#-".contains(*c)).collect();
    format!("{fence}{language}\n{}\n{fence}", code.trim_matches('\n'))
}

/// Shows a tool's arguments or output as a code block.
pub(crate) fn as_code_block(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => fenced("", text),
        Value::Array(parts) if parts.iter().any(|part| part["text"].is_string()) => {
            fenced("", &all_text(value))
        }
        other => fenced("json", &format!("{other:#}")),
    }
}

/// The line that names a file which came with a message.
pub(crate) fn attachment_line(name: &str) -> String {
    let name = name.trim().replace(['\n', '`'], " ");
    let quote = if name.contains(['*', '[', '<', '$']) || name.contains("__") { "`" } else { "" };
    format!("Attached: {quote}{}{quote}", if name.is_empty() { "a file" } else { &name })
}

/// Converts an answer that was stored as HTML to Markdown.
pub(crate) fn from_html(html: &str) -> String {
    /// The converter recurses for each open element.
    const MAX_OPEN_TAGS: usize = 500;
    let depths = html.split('<').scan(0_usize, |depth, tag| {
        let is_empty = ["br", "hr", "img"].iter().any(|name| tag.starts_with(name));
        *depth = if tag.starts_with('/') {
            depth.saturating_sub(1)
        } else {
            *depth + usize::from(!is_empty)
        };
        Some(*depth)
    });
    let converter =
        htmd::HtmlToMarkdown::builder().skip_tags(vec!["button", "script", "style", "svg"]).build();
    let converted = (depths.max() < Some(MAX_OPEN_TAGS)).then(|| converter.convert(html).ok());
    converted.flatten().unwrap_or_else(|| fenced("html", html))
}

/// Reads a role or a kind in lower case and trimmed, since hand-made datasets vary in both.
pub(crate) fn keyword(value: &Value) -> String {
    text(value).trim().to_lowercase()
}
