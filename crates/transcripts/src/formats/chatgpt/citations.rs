//! Replaces ChatGPT's citation markers by links, or removes them, without losing a word of the
//! answer.
//!
//! Old answers have markers like `【1†source】`, and new ones use private-use characters. The markers
//! are found by scanning, since nobody has confirmed what unit the offsets in the metadata count.

use serde_json::Value;

use crate::json::{self, items, text};

const OPEN: char = '\u{E200}';
const CLOSE: char = '\u{E201}';
const ARGUMENT: char = '\u{E202}';
/// No real marker is longer. The limit bounds the search for its end.
const MAX_BYTES: usize = 4096;

pub(super) fn resolve(answer: &str, metadata: &Value) -> String {
    let mut old_citations = items(&metadata["citations"]).iter();
    let mut resolved = String::with_capacity(answer.len());
    let mut rest = answer;
    while let Some(at) = rest.find([OPEN, '【']) {
        resolved.push_str(&rest[..at]);
        rest = &rest[at..];
        let is_old = rest.starts_with('【');
        let end =
            rest[..rest.floor_char_boundary(MAX_BYTES)].find(if is_old { '】' } else { CLOSE });
        // 【】 are ordinary brackets in Chinese and Japanese; a marker has a dagger. All are 3 bytes.
        let marker = end
            .map(|end| &rest[..end + 3])
            .filter(|marker| !is_old || marker.contains('†') || marker.starts_with("【oaicite"));
        match marker {
            None => resolved.push_str(&rest[..3]),
            Some(_) if is_old => {
                let source =
                    old_citations.next().map_or(&Value::Null, |citation| &citation["metadata"]);
                resolved.extend(
                    source["url"]
                        .as_str()
                        .map(|url| format!(" ({})", link(text(&source["title"]), url))),
                );
            }
            Some(marker) => resolved.push_str(&resolve_private_use_marker(marker, metadata)),
        }
        rest = &rest[marker.map_or(3, str::len)..];
    }
    // Some of these wrap words of the answer, so only the characters go.
    (resolved + rest).replace(|c| (OPEN..='\u{E206}').contains(&c), "")
}

fn resolve_private_use_marker(marker: &str, metadata: &Value) -> String {
    let parts: Vec<_> = marker.trim_matches([OPEN, CLOSE]).split(ARGUMENT).collect();
    let reference = items(&metadata["content_references"])
        .iter()
        .find(|reference| reference["matched_text"] == marker);
    let described = reference.and_then(|reference| {
        let source = items(&reference["items"]).first().unwrap_or(reference);
        let source_link =
            || Some(format!("({})", link(text(&source["title"]), source["url"].as_str()?)));
        json::first_text(reference, &["alt"]).map(str::to_owned).or_else(source_link)
    });
    match parts[..] {
        ["entity" | "product_entity", details, ..] => json::parse(details.as_bytes())
            .ok()
            .and_then(|details| details[1].as_str().map(str::to_owned))
            .or(described),
        ["url", label, address, ..] if address.starts_with("http") => Some(link(label, address)),
        ["url", label, ..] => described.or(Some(label.to_owned())),
        _ => described,
    }
    .unwrap_or_default()
}

fn link(title: &str, url: &str) -> String {
    let title =
        crate::model::one_line(title).replace('\\', "\\\\").replace('[', "\\[").replace(']', "\\]");
    let url = url.replace(' ', "%20").replace('(', "%28").replace(')', "%29");
    format!("[{}]({url})", if title.is_empty() { "source" } else { &title })
}
