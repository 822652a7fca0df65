//! Gives front matter entries their meaning.

use serde_json::Value;

use super::keys::{decides_access, flag, key_and_value, normal_key};
use super::restrictions::{Restriction, other_header};
use super::{Entry, FrontMatter, HeldBack};
use crate::source::lines_from;
use crate::time::DateFault;
use crate::{Code, Diagnostic, Source, Time};

/// Warnings about single keys stop here: each costs a search for its line.
const MAX_WARNINGS: usize = 20;

pub(super) fn fill(
    fields: &mut FrontMatter,
    entries: Vec<Entry>,
    source: &Source,
    is_talk: bool,
    diagnostics: &mut Vec<Diagnostic>,
) {
    let mut warnings = 0;
    for entry in entries.into_iter().flat_map(unfold) {
        if let Err((code, message, hint)) = set(fields, &entry, is_talk) {
            if code == Code::UnclearAccess {
                fields.held_back.get_or_insert(HeldBack::Unclear);
            }
            warnings += 1;
            if code == Code::HeldBack {
                // Its line is not quoted, since that may hold a password.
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
        let is_setting = |value: &str| flag(&value.into()).is_some() || value == "private";
        key_and_value(line).is_some_and(|(key, value)| {
            decides_access(key)
                || Restriction::of(&normal_key(key), &value.into())
                    .is_some_and(|asked| asked != Restriction::Unlisted)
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
        Restriction::of(&normal_key(key), value).is_some_and(|asked| asked != Restriction::Unlisted)
    };
    if let Some((key, _)) = other_header(source.text()).into_iter().find(restricts) {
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

/// In YAML, ` #` opens a comment, which cuts `title: Issue #12` short.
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
fn unfold(entry: Entry) -> Vec<Entry> {
    match (entry.key.as_str(), entry.value, entry.as_typed) {
        ("<<" | "extra" | "taxonomies", Value::Object(values), Value::Object(as_typed)) => values
            .into_iter()
            .zip(as_typed.into_values())
            .flat_map(|((key, value), as_typed)| unfold(Entry { key, value, as_typed }))
            .collect(),
        ("<<", Value::Array(values), Value::Array(as_typed)) => values
            .into_iter()
            .zip(as_typed)
            .flat_map(|(value, as_typed)| unfold(Entry { key: "<<".into(), value, as_typed }))
            .collect(),
        (_, value, as_typed) => vec![Entry { key: entry.key, value, as_typed }],
    }
}

type Complaint = (Code, String, String);

fn set(fields: &mut FrontMatter, entry: &Entry, is_talk: bool) -> Result<(), Complaint> {
    let value = &entry.as_typed;
    let mut hold_back_if = |condition: bool, reason| {
        if condition {
            fields.held_back.get_or_insert(reason);
        }
    };
    match normal_key(&entry.key).as_str() {
        "access" => hold_back_if(!is_public(entry)?, HeldBack::Private),
        "draft" => hold_back_if(required_flag(entry)?, HeldBack::Draft),
        "publish" => hold_back_if(!required_flag(entry)?, HeldBack::Private),
        "schema" => match text(entry)? {
            Some(schema) if !is_talk && schema.eq_ignore_ascii_case(crate::transcript::SCHEMA) => {
                fields.is_transcript = true
            }
            schema => check_schema(schema, is_talk)?,
        },
        "slug" => fields.slug = text(entry)?,
        "title" => fields.title = text(entry)?,
        "summary" => fields.summary = text(entry)?.or(fields.summary.take()),
        "description" => fields.summary = fields.summary.take().or(text(entry)?),
        "section" => fields.section = text(entry)?,
        "sourcetype" => fields.source_type = text(entry)?,
        "lang" => fields.lang = text(entry)?,
        "template" => fields.template = text(entry)?,
        "talkfor" => fields.talk_for = text(entry)?,
        "lastupdated" => fields.last_updated = date(entry)?,
        "tags" | "tag" => {
            fields.tags.clear();
            fields.add_tags(tags(value));
        }
        "aliases" | "alias" => fields.aliases = list(value),
        other => {
            fields.extra.insert(entry.key.clone(), entry.value.clone());
            match other {
                "updated" | "lastmod" => fields.last_updated = fields.last_updated.or(date(entry)?),
                "date" => fields.date = date(entry)?,
                // Hugo keeps a page's own keys here.
                "params" => {
                    let mut inner = value.as_object().into_iter().flatten();
                    let asked =
                        inner.find_map(|(key, value)| Restriction::of(&normal_key(key), value));
                    return asked.map_or(Ok(()), |asked| restrict(fields, entry, asked));
                }
                _ if value == "private" && strsim::osa_distance(other, "access") <= 2 => {
                    return Err(unclear(entry, "spell the key `access`"));
                }
                _ => {
                    return Restriction::of(other, value)
                        .map_or(Ok(()), |asked| restrict(fields, entry, asked));
                }
            }
        }
    }
    Ok(())
}

/// Does as another tool's key asks. Its author may not expect the page to be missing, and is told.
fn restrict(
    fields: &mut FrontMatter,
    entry: &Entry,
    restriction: Restriction,
) -> Result<(), Complaint> {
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
    if is_explained || matches!(&*normal_key(&entry.key), "published" | "private") {
        return Ok(());
    }
    let message = format!("`{}` {cause}, so this page is held back", entry.key);
    Err((
        Code::HeldBack,
        message,
        "to publish it, remove that key; to silence this, write `access: private` above it".into(),
    ))
}

fn unclear(entry: &Entry, hint: &str) -> Complaint {
    let message = format!("`{}` is unclear, so the page is not published", entry.key);
    (Code::UnclearAccess, message, hint.to_owned())
}

fn is_public(entry: &Entry) -> Result<bool, Complaint> {
    match entry.as_typed.as_str().map(|text| text.trim().to_lowercase()) {
        Some(access) if access == "public" => Ok(true),
        Some(access) if !access.is_empty() && strsim::osa_distance(&access, "public") > 2 => {
            Ok(false)
        }
        _ => Err(unclear(entry, "write `access: public` or `access: private`")),
    }
}

fn required_flag(entry: &Entry) -> Result<bool, Complaint> {
    flag(&entry.as_typed).ok_or_else(|| unclear(entry, "write `true` or `false`"))
}

fn check_schema(schema: Option<String>, is_talk: bool) -> Result<(), Complaint> {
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

fn text(entry: &Entry) -> Result<Option<String>, Complaint> {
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

fn one_line(text: &str) -> Option<String> {
    let words: Vec<_> = text.split([' ', '\t', '\n', '\r']).filter(|w| !w.is_empty()).collect();
    Some(words.join(" ")).filter(|line| !line.trim().is_empty())
}

fn date(entry: &Entry) -> Result<Option<Time>, Complaint> {
    let Some(text) = text(entry)? else { return Ok(None) };
    Time::parse_spelling(&text).map(Some).map_err(|fault| match fault {
        DateFault::Unreadable => (
            Code::Date,
            format!("`{text}` is not a date, and was ignored"),
            "write it as year, month and day, like `2026-04-22`".into(),
        ),
        DateFault::Ambiguous(one, other) => (
            Code::Date,
            format!("the date `{text}` is ambiguous, and was ignored"),
            format!("write `{one}` or `{other}`"),
        ),
    })
}

fn list(value: &Value) -> Vec<String> {
    match value {
        Value::String(text) => one_line(text).into_iter().collect(),
        Value::Array(items) => items.iter().flat_map(list).collect(),
        _ => Vec::new(),
    }
}

/// Tags from a list, or from a string such as `a, b` or `#a #b`.
fn tags(value: &Value) -> Vec<String> {
    let items = match value.as_str() {
        Some(text) => text.replace(" #", ",").split(',').filter_map(one_line).collect(),
        None => list(value),
    };
    items.iter().map(|tag| tag.trim_start_matches('#').to_owned()).collect()
}
