//! Edits the text of a file: all of it, one section or one field. What is not changed keeps its
//! bytes, and so its encoding and its line ends.

use std::ops::Range;
use std::time::Duration;

use serde_json::Value;
use similar::{DiffTag, TextDiff};

use crate::file_format::{SavedFile, encoding_error};
use crate::front_matter::key_of;
use crate::source::lines_from;
use crate::{Diagnostic, Document, Source};

/// After this, a difference is still right, but coarser than it could be.
const PATIENCE: Duration = Duration::from_secs(1);

/// Decodes all of a file's text, comments included, with `\n` line ends.
pub fn whole_text(bytes: &[u8]) -> String {
    Source::decode("", bytes, &mut Vec::new()).text().to_owned()
}

/// Returns the file at `path`, which holds `bytes`, with its text changed to `text`. It keeps its
/// encoding and its line ends.
pub fn with_text(path: &str, bytes: &[u8], text: &str) -> Result<Vec<u8>, Diagnostic> {
    let edits = changed_lines(&whole_text(bytes), &whole_text(text.as_bytes()));
    let saved = SavedFile::new(bytes);
    saved
        .replace_lines(&edits)
        .map(|bytes| saved.match_final_line_end(bytes))
        .ok_or_else(|| encoding_error(path, bytes))
}

/// `base` with the changes that both `yours` and `theirs` made to it. Where they changed the same
/// lines differently, the error has both versions between git's conflict markers.
pub fn merged(base: &str, yours: &str, theirs: &str) -> Result<String, String> {
    let ended = |text: &str| {
        if text.is_empty() || text.ends_with('\n') { text.to_owned() } else { format!("{text}\n") }
    };
    let [base, yours, theirs] = [base, yours, theirs].map(ended);
    let lines: Vec<_> = base.split_inclusive('\n').collect();
    let changes = [&yours, &theirs].map(|text| changed_lines(&base, text));
    let mut all: Vec<_> = (0..2)
        .flat_map(|side| changes[side].iter().map(move |(range, text)| (range, text, side)))
        .collect();
    all.sort_by_key(|(range, ..)| (range.start, range.end));
    let (mut all, mut text, mut copied, mut is_clean) =
        (all.into_iter().peekable(), String::new(), 0, true);
    while let Some(first) = all.next() {
        let (mut span, mut rivals) = (first.0.clone(), vec![first]);
        while let Some(next) = all.next_if(|(range, ..)| range.start < span.end || **range == span)
        {
            span.end = span.end.max(next.0.end);
            rivals.push(next);
        }
        let version = |wanted: usize| {
            let (mut text, mut from) = (String::new(), span.start);
            for (range, new, _) in rivals.iter().filter(|(.., side)| *side == wanted) {
                text += &(lines[from..range.start].concat() + new);
                from = range.end;
            }
            text + &lines[from..span.end].concat()
        };
        let (yours, theirs) = (version(0), version(1));
        text += &lines[copied..span.start].concat();
        copied = span.end;
        if rivals.len() == 1 || yours == theirs {
            text += [&yours, &theirs][first.2];
        } else {
            is_clean = false;
            text += &format!("<<<<<<< yours\n{yours}=======\n{theirs}>>>>>>> theirs\n");
        }
    }
    text += &lines[copied..].concat();
    if is_clean { Ok(text) } else { Err(text) }
}

/// The range of the section whose heading has `anchor`, in the [`whole_text`] of an article. The
/// range leaves out the section's last line ends.
pub fn section(whole: &str, anchor: &str) -> Option<Range<usize>> {
    let document = Document::parse("a.md", whole.as_bytes());
    let prose = document.article()?;
    let mut headings = prose.outline().headings.iter().skip_while(|heading| heading.id != anchor);
    let own = headings.next()?;
    let line_of = |range: &Range<usize>| {
        let start = document.source.uncut_offset(prose.file_range(range.clone()).start);
        Some(whole.get(..start)?.rfind('\n').map_or(0, |end| end + 1))
    };
    let next = headings.find(|heading| heading.level <= own.level);
    let (start, end) =
        (line_of(&own.range)?, next.map_or(Some(whole.len()), |next| line_of(&next.range))?);
    Some(start..start + whole.get(start..end)?.trim_end_matches('\n').len())
}

/// The ranges of lines in `old` that differ in `new`, each with its new text.
fn changed_lines(old: &str, new: &str) -> Vec<(Range<usize>, String)> {
    let [old, new] = [old, new].map(|text| text.split_inclusive('\n').collect::<Vec<_>>());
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
    edits
}

/// Puts the `%% comments %%` of the article in `bytes` back into `text`, which was edited by
/// someone who saw the article without them. Returns `None` if one would land where it is not a
/// comment, as in code.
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

/// Returns `text` with `key` in its front matter set to `value`, or without that key if there is no
/// value.
pub fn with_field(text: &str, key: &str, value: Option<&Value>) -> String {
    let block = Document::parse("a.talk.md", text.as_bytes()).front_matter.range;
    let is_toml = text[..block.start].trim_start().starts_with('+');
    // Strings and lists of strings in JSON are valid YAML and TOML too.
    let line = value.map_or(String::new(), |value| {
        format!("{key}{} {}\n", if is_toml { " =" } else { ":" }, format_value(value, is_toml))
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
    let insert_at = if is_toml { block.start } else { block.end };
    let old = old.unwrap_or(insert_at..insert_at);
    [&text[..old.start], &line, &text[old.end..]].concat()
}

/// Writes a field's value. In YAML, a plain word needs no quotes.
fn format_value(value: &Value, is_toml: bool) -> String {
    let is_plain = |text: &str| {
        text.starts_with(char::is_alphabetic)
            && text != "null"
            && text.chars().all(|c| c.is_alphanumeric() || "-_./".contains(c))
    };
    match value {
        Value::String(text) if !is_toml && is_plain(text) => text.clone(),
        Value::Array(items) => format!(
            "[{}]",
            items.iter().map(|item| format_value(item, is_toml)).collect::<Vec<_>>().join(", ")
        ),
        _ => value.to_string(),
    }
}
