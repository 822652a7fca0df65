//! Changes the text of a file, and keeps the bytes of all that is not changed.

use std::time::Duration;

use serde_json::Value;
use similar::{DiffTag, TextDiff};

use crate::front_matter::key_of;
use crate::saved::{SavedFile, cannot_hold};
use crate::source::lines_from;
use crate::{Diagnostic, Document, Source};

/// After this, a difference is still right, but coarser than it could be.
const PATIENCE: Duration = Duration::from_secs(1);

/// All of a file's text, comments included, with `\n` line ends.
pub fn whole_text(bytes: &[u8]) -> String {
    Source::decode("", bytes, &mut Vec::new()).text().to_owned()
}

/// The file at `path`, which holds `bytes`, saying `text` in its own encoding and line ends.
pub fn with_text(path: &str, bytes: &[u8], text: &str) -> Result<Vec<u8>, Diagnostic> {
    let (old, new) = (whole_text(bytes), whole_text(text.as_bytes()));
    let [old, new] = [&old, &new].map(|text| text.split_inclusive('\n').collect::<Vec<_>>());
    let difference = TextDiff::configure().timeout(PATIENCE).diff_slices(&old, &new);
    // Each change starts where the last kept line ends.
    let (mut edits, mut from) = (Vec::new(), (0, 0));
    let kept = difference
        .ops()
        .iter()
        .filter(|step| step.tag() == DiffTag::Equal)
        .map(|step| (step.old_range(), step.new_range()));
    for (in_old, in_new) in kept.chain([(old.len()..old.len(), new.len()..new.len())]) {
        if from != (in_old.start, in_new.start) {
            edits.push((from.0..in_old.start, new[from.1..in_new.start].concat()));
        }
        from = (in_old.end, in_new.end);
    }
    let saved = SavedFile::new(bytes);
    saved.with(&edits).map(|bytes| saved.ending_alike(bytes)).ok_or_else(|| cannot_hold(path))
}

/// `text`, written by someone who saw the article in `bytes` without its `%% comments %%`, with those
/// put back. `None` if one would land where it is no comment, as in code.
pub fn with_comments_of(bytes: &[u8], text: &str) -> Option<String> {
    let published = |bytes: &[u8]| Document::parse("a.md", bytes).source;
    let (seen, whole, text) = (published(bytes), whole_text(bytes), whole_text(text.as_bytes()));
    let [old, new] =
        [seen.text(), &text].map(|text| text.split_inclusive([' ', '\n']).collect::<Vec<_>>());
    let difference = TextDiff::configure().timeout(PATIENCE).diff_slices(&old, &new);
    let length = |words: &[&str]| words.iter().map(|word| word.len()).sum::<usize>();
    let (mut cuts, mut restored) = (seen.cuts().peekable(), String::new());
    let (mut old_end, mut new_end, mut copied) = (0, 0, 0);
    for step in difference.ops() {
        old_end += length(&old[step.old_range()]);
        new_end += length(&new[step.new_range()]);
        while let Some((at, comment)) = cuts.next_if(|(at, _)| *at < old_end) {
            let at = if step.tag() == DiffTag::Equal { new_end - (old_end - at) } else { new_end };
            restored.extend([&text[copied..at], &whole[comment]]);
            copied = at;
        }
    }
    restored.push_str(&text[copied..]);
    restored.extend(cuts.map(|(_, comment)| &whole[comment]));
    (published(restored.as_bytes()).text() == published(text.as_bytes()).text()).then_some(restored)
}

/// `text` with `key` in its front matter set to `value`, or without that key.
pub fn with_field(text: &str, key: &str, value: Option<&Value>) -> String {
    let block = Document::parse("a.talk.md", text.as_bytes()).front_matter.range;
    let is_toml = text[..block.start].trim_start().starts_with('+');
    // What is JSON is YAML and TOML too, as far as text and lists of it go.
    let line = value.map_or(String::new(), |value| {
        format!("{key}{} {}\n", if is_toml { " =" } else { ":" }, spelled(value, is_toml))
    });
    if block.start == 0 {
        return if line.is_empty() { text.to_owned() } else { format!("---\n{line}---\n{text}") };
    }
    let wanted = key_of(&format!("{key}:"));
    let mut lines =
        lines_from(&text[..block.end], block.start).skip_while(|(_, line)| key_of(line) != wanted);
    let old = lines.next().map(|(start, _)| {
        let is_next = |line: &str| key_of(line).is_some() || line.starts_with(['#', '[']);
        start..lines.find(|(_, line)| is_next(line)).map_or(block.end, |(end, _)| end)
    });
    // In TOML, a key after a table would belong to it.
    let free = if is_toml { block.start } else { block.end };
    let old = old.unwrap_or(free..free);
    [&text[..old.start], &line, &text[old.end..]].concat()
}

fn spelled(value: &Value, is_toml: bool) -> String {
    let is_plain = |text: &str| {
        text.starts_with(char::is_alphabetic)
            && text != "null"
            && text.chars().all(|c| c.is_alphanumeric() || "-_./".contains(c))
    };
    match value {
        Value::String(text) if !is_toml && is_plain(text) => text.clone(),
        Value::Array(items) => format!(
            "[{}]",
            items.iter().map(|item| spelled(item, is_toml)).collect::<Vec<_>>().join(", ")
        ),
        _ => value.to_string(),
    }
}
