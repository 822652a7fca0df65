//! Forgiving readers for exports, in which any field may be absent, null or of another type.

use std::borrow::Cow;

use serde_json::Value;
use talkwiki_parser::{Source, Time};

/// Parses one value. Where serde would refuse, half an emoji becomes U+FFFD, and bytes that are not
/// UTF-8 are read as a page's would be.
pub(crate) fn parse(bytes: &[u8]) -> serde_json::Result<Value> {
    serde_json::from_slice(bytes).or_else(|_| {
        serde_json::from_str(&without_lone_surrogates(
            Source::decode("", bytes, &mut Vec::new()).text(),
        ))
    })
}

fn without_lone_surrogates(text: &str) -> String {
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let mut mended = String::with_capacity(text.len());
    let mut rest = text;
    while let Some(at) = rest.find('\\') {
        mended.push_str(&rest[..at]);
        rest = &rest[at..];
        let (length, is_lone) = match unit(rest) {
            Some(0xD800..=0xDBFF) if matches!(unit(&rest[6..]), Some(0xDC00..=0xDFFF)) => {
                (12, false)
            }
            Some(0xD800..=0xDFFF) => (6, true),
            _ => (rest.ceil_char_boundary(2), false),
        };
        mended.push_str(if is_lone { "\\ufffd" } else { &rest[..length] });
        rest = &rest[length..];
    }
    mended + rest
}

pub(crate) fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}

pub(crate) fn items(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

pub(crate) fn has(value: &Value, keys: &[&str]) -> bool {
    keys.iter().all(|key| value.get(key).is_some())
}

/// The first of `keys` that holds text.
pub(crate) fn first_text<'a>(value: &'a Value, keys: &[&str]) -> Option<&'a str> {
    keys.iter().find_map(|key| value[key].as_str().filter(|text| !text.trim().is_empty()))
}

/// Whether there is anything in `value` that someone may have said.
pub(crate) fn holds_text(value: &Value) -> bool {
    const SAID: [&str; 10] = [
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
    const LABELS: [&str; 8] =
        ["title", "name", "summary", "account", "metadata", "options", "tools", "functions"];
    fn search(value: &Value, is_said: bool) -> bool {
        match value {
            Value::String(text) => {
                text.contains(char::is_alphabetic)
                    && (is_said || text.trim().contains(' ') || !text.is_ascii())
            }
            Value::Array(items) => items.iter().any(|item| search(item, is_said)),
            Value::Object(fields) => fields.iter().any(|(key, value)| {
                !LABELS.contains(&&**key) && search(value, SAID.contains(&&**key))
            }),
            _ => false,
        }
    }
    search(value, true)
}

/// `value`, or what it spells if it is JSON in a string.
pub(crate) fn unwrapped(value: &Value) -> Cow<'_, Value> {
    value
        .as_str()
        .and_then(|text| parse(text.as_bytes()).ok())
        .map_or(Cow::Borrowed(value), Cow::Owned)
}

/// ISO 8601, or seconds or milliseconds since 1970.
pub(crate) fn time(value: &Value) -> Option<Time> {
    let number = value
        .as_f64()
        .or_else(|| value.as_str()?.trim().parse().ok())
        .filter(|&number| number > 0.0);
    match number {
        // As seconds, this would be the year 5138.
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

pub(crate) fn paragraphs(parts: impl IntoIterator<Item = String>) -> String {
    parts.into_iter().filter(|part| !part.trim().is_empty()).collect::<Vec<_>>().join("\n\n")
}

/// `code` in a fence that nothing in it can close.
pub(crate) fn fenced(language: &str, code: &str) -> String {
    if code.trim().is_empty() {
        return String::new();
    }
    let fence = "`".repeat(code.split(|c| c != '`').map(str::len).max().unwrap_or(0).max(2) + 1);
    let language: String =
        language.chars().take_while(|c| c.is_alphanumeric() || "+#-".contains(*c)).collect();
    format!("{fence}{language}\n{}\n{fence}", code.trim_matches('\n'))
}

/// A tool's arguments or output, as code.
pub(crate) fn shown(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => fenced("", text),
        Value::Array(parts) if parts.iter().any(|part| part["text"].is_string()) => {
            fenced("", &all_text(value))
        }
        other => fenced("json", &format!("{other:#}")),
    }
}

/// Names a file that came with a message.
pub(crate) fn attached(name: &str) -> String {
    let name = name.trim().replace(['\n', '`'], " ");
    let quote = if name.contains(['*', '[', '<', '$']) || name.contains("__") { "`" } else { "" };
    format!("Attached: {quote}{}{quote}", if name.is_empty() { "a file" } else { &name })
}

/// Markdown for an answer that was stored as HTML.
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

/// A role or kind, as hand-made datasets vary it.
pub(crate) fn keyword(value: &Value) -> String {
    text(value).trim().to_lowercase()
}
