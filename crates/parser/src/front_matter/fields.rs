//! Fills a [`FrontMatter`] from parsed entries, and holds the page back if any of them may ask for
//! that.

use serde_json::Value;

use super::keys::{as_boolean, decides_access, key_and_value, normalize_key};
use super::restrictions::{Restriction, foreign_header};
use super::{Entry, FrontMatter, HeldBack};
use crate::source::lines_from;
use crate::time::DateError;
use crate::{Code, Diagnostic, Source, Time};

/// The most warnings about single keys that a file gets. Each costs a search for its line.
const MAX_WARNINGS: usize = 20;

pub(super) fn fill(
    fields: &mut FrontMatter,
    entries: Vec<Entry>,
    source: &Source,
    is_talk: bool,
    diagnostics: &mut Vec<Diagnostic>,
) {
    let mut warnings = 0;
    for entry in entries.into_iter().flat_map(flatten_entry) {
        if let Err((code, message, hint)) = set_field(fields, &entry, is_talk) {
            if code == Code::UnclearAccess {
                fields.held_back.get_or_insert(HeldBack::Unclear);
            }
            warnings += 1;
            if code == Code::HeldBack {
                // The diagnostic does not quote the line, since that may hold a password.
                diagnostics.push(Diagnostic::new(code, source.path(), message, hint));
            } else if warnings <= MAX_WARNINGS {
                let line = fields.line_of(source, &entry.key);
                diagnostics.push(source.diagnostic(code, line, message, hint));
            }
        }
    }
    diagnostics.extend(check_title(fields, source));
}

/// Holds the page back if a line in `range`, which is outside the front matter, is about access.
pub(super) fn hold_back_if_named(
    fields: &mut FrontMatter,
    source: &Source,
    range: std::ops::Range<usize>,
    diagnostics: &mut Vec<Diagnostic>,
) {
    let names_access = |line: &str| {
        let words: Vec<_> = line
            .split(|c: char| !c.is_alphanumeric())
            .filter(|word| !word.is_empty())
            .take(3)
            .collect();
        let is_setting = |value: &str| as_boolean(&value.into()).is_some() || value == "private";
        key_and_value(line).is_some_and(|(key, value)| {
            decides_access(key)
                || Restriction::of(&normalize_key(key), &value.into())
                    .is_some_and(|restriction| restriction != Restriction::Unlisted)
        }) || matches!(words[..], [key, value] if decides_access(key) && is_setting(value))
    };
    if let Some((start, line)) =
        lines_from(&source.text()[..range.end], range.start).find(|(_, line)| names_access(line))
    {
        fields.held_back.get_or_insert(HeldBack::Unclear);
        diagnostics.push(source.diagnostic(
            Code::UnclearAccess,
            start..start + line.len(),
            "this is not read as front matter but may be meant as such, so the page is not published",
            "put it, as `key: value`, between two `---` lines at the very top of the file",
        ));
    }
}

/// Holds the page back if it opens with another tool's kind of header that asks for that.
pub(super) fn hold_back_by_other_header(
    fields: &mut FrontMatter,
    source: &Source,
    diagnostics: &mut Vec<Diagnostic>,
) {
    let restricts = |(key, value): &(String, Value)| {
        Restriction::of(&normalize_key(key), value)
            .is_some_and(|restriction| restriction != Restriction::Unlisted)
    };
    if let Some((key, _)) = foreign_header(source.text()).into_iter().find(restricts) {
        fields.held_back.get_or_insert(HeldBack::Private);
        let message =
            format!("`{key}` at its top asks that this page not be published, so it is held back");
        diagnostics.push(Diagnostic::new(
            Code::HeldBack,
            source.path(),
            message,
            "to publish it, remove that key",
        ));
    }
}

/// Warns of a title such as `Issue #12`, which YAML cuts short because ` #` opens a comment.
fn check_title(fields: &FrontMatter, source: &Source) -> Option<Diagnostic> {
    let title =
        fields.title.as_ref().filter(|_| source.text()[fields.range.clone()].contains(" #"))?;
    let line = fields.line_of(source, "title");
    let (_, typed) = key_and_value(&source.text()[line.clone()])?;
    typed
        .strip_prefix(title)?
        .strip_prefix(" #")
        .filter(|rest| rest.starts_with(char::is_alphanumeric))?;
    let message = format!("YAML reads ` #` as the start of a comment, so the title is `{title}`");
    Some(source.diagnostic(Code::FrontMatter, line, message, "put the title in double quotes"))
}

/// Lifts the keys of YAML's `<<` merge, and of Zola's `[extra]` and `[taxonomies]`, to the top.
fn flatten_entry(entry: Entry) -> Vec<Entry> {
    match (entry.key.as_str(), entry.value, entry.as_typed) {
        ("<<" | "extra" | "taxonomies", Value::Object(values), Value::Object(as_typed)) => values
            .into_iter()
            .zip(as_typed.into_values())
            .flat_map(|((key, value), as_typed)| flatten_entry(Entry { key, value, as_typed }))
            .collect(),
        ("<<", Value::Array(values), Value::Array(as_typed)) => values
            .into_iter()
            .zip(as_typed)
            .flat_map(|(value, as_typed)| {
                flatten_entry(Entry { key: "<<".into(), value, as_typed })
            })
            .collect(),
        (_, value, as_typed) => vec![Entry { key: entry.key, value, as_typed }],
    }
}

/// The code, the message and the hint of a diagnostic about one field.
type FieldProblem = (Code, String, String);

fn set_field(fields: &mut FrontMatter, entry: &Entry, is_talk: bool) -> Result<(), FieldProblem> {
    let value = &entry.as_typed;
    let mut hold_back_if = |condition: bool, reason| {
        if condition {
            fields.held_back.get_or_insert(reason);
        }
    };
    match normalize_key(&entry.key).as_str() {
        "access" => hold_back_if(!is_public(entry)?, HeldBack::Private),
        "draft" => hold_back_if(required_boolean(entry)?, HeldBack::Draft),
        "publish" => hold_back_if(!required_boolean(entry)?, HeldBack::Private),
        "schema" => match text_value(entry)? {
            Some(schema) if !is_talk && schema.eq_ignore_ascii_case(crate::transcript::SCHEMA) => {
                fields.is_transcript = true
            }
            schema => check_schema(schema, is_talk)?,
        },
        "slug" => fields.slug = text_value(entry)?,
        "title" => fields.title = text_value(entry)?,
        "summary" => fields.summary = text_value(entry)?.or(fields.summary.take()),
        "description" => fields.summary = fields.summary.take().or(text_value(entry)?),
        "section" => fields.section = text_value(entry)?,
        "sourcetype" => fields.source_type = text_value(entry)?,
        "lang" => fields.lang = text_value(entry)?,
        "template" => fields.template = text_value(entry)?,
        "talkfor" => fields.talk_for = text_value(entry)?,
        // In Starlight and VitePress, `true` and `false` say whether the date is shown.
        "lastupdated" if entry.value.is_boolean() => {}
        "lastupdated" => fields.last_updated = date_value(entry)?,
        "tags" | "tag" => {
            fields.tags.clear();
            fields.add_tags(tags_value(value));
        }
        "aliases" | "alias" => fields.aliases = list_value(value),
        other => {
            fields.extra.insert(entry.key.clone(), entry.value.clone());
            match other {
                "updated" | "lastmod" => {
                    fields.last_updated = fields.last_updated.or(date_value(entry)?)
                }
                // Wikis use these two keys for other things too, so no value is a mistake.
                "sources" => fields.sources = globs_value(value),
                "reviewed" => fields.reviewed = date_value(entry).ok().flatten(),
                "date" => fields.date = date_value(entry)?,
                // Hugo keeps a page's own keys here.
                "params" => {
                    let mut inner = value.as_object().into_iter().flatten();
                    let restriction =
                        inner.find_map(|(key, value)| Restriction::of(&normalize_key(key), value));
                    return restriction
                        .map_or(Ok(()), |restriction| restrict(fields, entry, restriction));
                }
                _ if value == "private" && strsim::osa_distance(other, "access") <= 2 => {
                    return Err(unclear_access(entry, "spell the key `access`"));
                }
                _ => {
                    return Restriction::of(other, value)
                        .map_or(Ok(()), |restriction| restrict(fields, entry, restriction));
                }
            }
        }
    }
    Ok(())
}

/// Applies the restriction that another tool's key asks for. The error is a note to the author, who
/// may not expect the page to be missing.
fn restrict(
    fields: &mut FrontMatter,
    entry: &Entry,
    restriction: Restriction,
) -> Result<(), FieldProblem> {
    let (reason, cause) = match restriction {
        Restriction::Unlisted => {
            fields.is_unlisted = true;
            return Ok(());
        }
        Restriction::Draft => (HeldBack::Draft, "marks a draft"),
        Restriction::Private => (HeldBack::Private, "asks that the page not be published"),
        Restriction::Password => {
            (HeldBack::Private, "asks for a protection that a static site lacks")
        }
    };
    let is_explained = fields.held_back.is_some();
    fields.held_back.get_or_insert(reason);
    if is_explained || matches!(&*normalize_key(&entry.key), "published" | "private") {
        return Ok(());
    }
    let message = format!("`{}` {cause}, so this page is held back", entry.key);
    Err((
        Code::HeldBack,
        message,
        "to publish it, remove that key; to silence this, write `access: private` above it".into(),
    ))
}

fn unclear_access(entry: &Entry, hint: &str) -> FieldProblem {
    let message = format!("`{}` is unclear, so the page is not published", entry.key);
    (Code::UnclearAccess, message, hint.to_owned())
}

/// Reads the value of `access`. A near miss of `public` is unclear, and any other word means
/// private.
fn is_public(entry: &Entry) -> Result<bool, FieldProblem> {
    match entry.as_typed.as_str().map(|text| text.trim().to_lowercase()) {
        Some(access) if access == "public" => Ok(true),
        Some(access) if !access.is_empty() && strsim::osa_distance(&access, "public") > 2 => {
            Ok(false)
        }
        _ => Err(unclear_access(entry, "write `access: public` or `access: private`")),
    }
}

fn required_boolean(entry: &Entry) -> Result<bool, FieldProblem> {
    as_boolean(&entry.as_typed).ok_or_else(|| unclear_access(entry, "write `true` or `false`"))
}

fn check_schema(schema: Option<String>, is_talk: bool) -> Result<(), FieldProblem> {
    let expected = if is_talk { "talk/v1" } else { "doc/v1" };
    match schema.filter(|schema| !schema.eq_ignore_ascii_case(expected)) {
        None => Ok(()),
        Some(schema) => Err((
            Code::UnknownSchema,
            format!("the schema `{schema}` is not known for this kind of file"),
            format!("it was read as `{expected}`; only a file named `NAME.talk.md` is a talk page"),
        )),
    }
}

fn text_value(entry: &Entry) -> Result<Option<String>, FieldProblem> {
    match &entry.as_typed {
        Value::Null => Ok(None),
        Value::String(text) => Ok(one_line(text)),
        Value::Array(items) if items.len() == 1 && items[0].is_string() => {
            Ok(items[0].as_str().and_then(one_line))
        }
        _ => Err((
            Code::FrontMatter,
            format!("`{}` must be text, and was ignored", entry.key),
            "put the value in double quotes".into(),
        )),
    }
}

/// Joins the words of `text` with single spaces. Returns `None` if it has none.
fn one_line(text: &str) -> Option<String> {
    let words: Vec<_> = text.split([' ', '\t', '\n', '\r']).filter(|w| !w.is_empty()).collect();
    Some(words.join(" ")).filter(|line| !line.trim().is_empty())
}

fn date_value(entry: &Entry) -> Result<Option<Time>, FieldProblem> {
    let Some(text) = text_value(entry)? else { return Ok(None) };
    Time::parse_informal(&text).map(Some).map_err(|error| match error {
        DateError::Unreadable => (
            Code::Date,
            format!("`{text}` is not a date, and was ignored"),
            "write it as year, month and day, like `2026-04-22`".into(),
        ),
        DateError::Ambiguous(one, other) => (
            Code::Date,
            format!("the date `{text}` is ambiguous, and was ignored"),
            format!("write `{one}` or `{other}`"),
        ),
    })
}

fn list_value(value: &Value) -> Vec<String> {
    match value {
        Value::String(text) => one_line(text).into_iter().collect(),
        Value::Array(items) => items.iter().flat_map(list_value).collect(),
        _ => Vec::new(),
    }
}

/// Reads paths and globs from a list, or from a string with commas. Addresses, links and citations
/// are left out.
fn globs_value(value: &Value) -> Vec<String> {
    let mut items = match value.as_str().filter(|text| !text.contains('{')) {
        Some(text) => text.split(", ").filter_map(one_line).collect(),
        None => list_value(value),
    };
    let is_citation = |item: &str| item.contains(' ') && !item.contains('/');
    items.retain(|item| !item.contains("://") && !item.starts_with("[[") && !is_citation(item));
    items
}

/// Reads tags from a list, or from a string such as `a, b` or `#a #b`.
fn tags_value(value: &Value) -> Vec<String> {
    let items = match value.as_str() {
        Some(text) => text.replace(" #", ",").split(',').filter_map(one_line).collect(),
        None => list_value(value),
    };
    items.iter().map(|tag| tag.trim_start_matches('#').to_owned()).collect()
}
