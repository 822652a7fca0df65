//! Edits the text of a file: all of it, one section or one field. What is not changed keeps its
//! bytes, and so its encoding and its line ends.

use std::ops::Range;
use std::time::{Duration, Instant};

use serde_json::Value;
use similar::algorithms::{Capture, Compact, Replace, myers};
use similar::{DiffOp, DiffTag};

use crate::file_format::{SavedFile, encoding_error};
use crate::front_matter::key_of;
use crate::source::lines_from;
use crate::{Diagnostic, Document, Source, Time};

/// After this, a difference is still right, but coarser than it could be.
const DIFF_TIMEOUT: Duration = Duration::from_millis(500);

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
/// lines differently, the error has both versions between git's conflict markers. Of two new
/// `last_updated` dates, the later wins.
pub fn merged(base: &str, yours: &str, theirs: &str) -> Result<String, String> {
    let (mut text, mut is_clean) = (String::new(), true);
    for passage in merged_passages(base, yours, theirs) {
        match passage {
            Passage::Agreed(agreed) => text += &agreed,
            Passage::Conflict { yours, theirs } => {
                is_clean = false;
                text += &format!("<<<<<<< yours\n{yours}=======\n{theirs}>>>>>>> theirs\n");
            }
        }
    }
    if is_clean { Ok(text) } else { Err(text) }
}

/// Whole lines of a merged text.
#[doc(hidden)]
#[derive(Debug)]
pub enum Passage {
    Agreed(String),
    Conflict { yours: String, theirs: String },
}

/// Like [`merged`], as passages that agree and conflict by turns. The first and the last agree.
#[doc(hidden)]
pub fn merged_passages(base: &str, yours: &str, theirs: &str) -> Vec<Passage> {
    let ended = |text: &str| {
        if text.is_empty() || text.ends_with('\n') { text.to_owned() } else { format!("{text}\n") }
    };
    let [base, yours, theirs] = with_one_date([base, yours, theirs].map(ended));
    let lines: Vec<_> = base.split_inclusive('\n').collect();
    let changes = [&yours, &theirs].map(|text| changed_lines(&base, text));
    let mut all: Vec<_> = (0..2)
        .flat_map(|side| changes[side].iter().map(move |(range, text)| (range, text, side)))
        .collect();
    all.sort_by_key(|(range, ..)| (range.start, range.end));
    let (mut all, mut text, mut copied, mut passages) =
        (all.into_iter().peekable(), String::new(), 0, Vec::new());
    while let Some(first) = all.next() {
        let (mut span, mut overlapping) = (first.0.clone(), vec![first]);
        while let Some(next) = all.next_if(|(range, ..)| range.start < span.end || **range == span)
        {
            span.end = span.end.max(next.0.end);
            overlapping.push(next);
        }
        let version = |wanted: usize| {
            let (mut text, mut from) = (String::new(), span.start);
            for (range, new, _) in overlapping.iter().filter(|(.., side)| *side == wanted) {
                text += &(lines[from..range.start].concat() + new);
                from = range.end;
            }
            text + &lines[from..span.end].concat()
        };
        let (yours, theirs) = (version(0), version(1));
        text += &lines[copied..span.start].concat();
        copied = span.end;
        if overlapping.len() == 1 || yours == theirs {
            text += [&yours, &theirs][first.2];
        } else {
            passages.push(Passage::Agreed(std::mem::take(&mut text)));
            passages.push(Passage::Conflict { yours, theirs });
        }
    }
    passages.push(Passage::Agreed(text + &lines[copied..].concat()));
    passages
}

/// If both sides have changed the article's date, all three versions with the later one.
fn with_one_date(mut versions: [String; 3]) -> [String; 3] {
    let [Some(base), Some(yours), Some(theirs)] =
        versions.each_ref().map(|text| DateField::of(text))
    else {
        return versions;
    };
    if yours.time != base.time && theirs.time != base.time {
        let later = match yours.time > theirs.time {
            true => versions[1][yours.value.clone()].to_owned(),
            false => versions[2][theirs.value.clone()].to_owned(),
        };
        for (text, field) in versions.iter_mut().zip([base, yours, theirs]) {
            text.replace_range(field.value, &later);
        }
    }
    versions
}

/// `new`, an edit of the article `old`, with its `last_updated` set to `now` if it has that field.
/// The date stays if it is later than `now`, or is all that the writer changed.
pub fn with_new_date(old: &str, new: &str, now: Time) -> String {
    let Some(field) = DateField::of(new).filter(|field| field.time < now) else {
        return new.to_owned();
    };
    let without_date = |text: &str| match DateField::of(text) {
        Some(DateField { value, .. }) => {
            whole_text([&text[..value.start], &text[value.end..]].concat().as_bytes())
        }
        None => whole_text(text.as_bytes()),
    };
    if without_date(old).trim_end() == without_date(new).trim_end() {
        return new.to_owned();
    }
    let now = now.to_string();
    let date = if field.time.clock().is_some() { &now } else { &now[.."2026-01-01".len()] };
    [&new[..field.value.start], date, &new[field.value.end..]].concat()
}

/// The field of an article's front matter that says when it last changed.
struct DateField {
    /// Where its value is in the text, without quotes.
    value: Range<usize>,
    time: Time,
}

impl DateField {
    /// A transcript has none, since its date is that of the conversation.
    fn of(text: &str) -> Option<Self> {
        let fields = Document::parse("a.talk.md", text.as_bytes()).front_matter;
        let time = fields.last_updated.filter(|_| !fields.is_transcript)?;
        let block = text.get(..fields.range.end)?;
        let (start, line) = ["lastupdated", "updated", "lastmod"].into_iter().find_map(|key| {
            lines_from(block, fields.range.start)
                .find(|(_, line)| key_of(line).as_deref() == Some(key))
        })?;
        let after_key = line.find([':', '='])? + 1;
        let value = line[after_key..].split(" #").next()?.trim().trim_matches(['"', '\'', ',']);
        let start =
            start + after_key + line[after_key..].find(value).filter(|_| !value.is_empty())?;
        Some(Self { value: start..start + value.len(), time })
    }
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

/// The steps that turn the pieces `old` into `new`. Only one algorithm is named, since `similar`'s
/// choice of six takes half a minute to compile.
#[doc(hidden)]
pub fn difference(old: &[&str], new: &[&str]) -> Vec<DiffOp> {
    let mut steps = Compact::new(Replace::new(Capture::new()), old, new);
    let deadline = Some(Instant::now() + DIFF_TIMEOUT);
    let Ok(()) = myers::diff_deadline(&mut steps, old, 0..old.len(), new, 0..new.len(), deadline);
    steps.into_inner().into_inner().into_ops()
}

/// The ranges of lines in `old` that differ in `new`, each with its new text.
fn changed_lines(old: &str, new: &str) -> Vec<(Range<usize>, String)> {
    let [old, new] = [old, new].map(|text| text.split_inclusive('\n').collect::<Vec<_>>());
    let difference = difference(&old, &new);
    // Each change starts where the last kept line ends.
    let (mut edits, mut from) = (Vec::new(), (0, 0));
    let kept = difference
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
    let difference = difference(&old, &new);
    let length = |words: &[&str]| words.iter().map(|word| word.len()).sum::<usize>();
    let (mut cuts, mut restored) = (seen.cuts().peekable(), String::new());
    let (mut old_end, mut new_end, mut copied) = (0, 0, 0);
    for step in difference {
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
