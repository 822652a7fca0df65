//! Checks what a writer gives, and puts it in the form that a talk file needs.

use pulldown_cmark::{Event, Tag};

use super::usage_error;
use crate::discussion::{Trailer, split_prefix};
use crate::{Diagnostic, Source, Time, markdown, nearest};

/// The signature line of `author`, with the time to the minute.
pub(super) fn signature(author: &str, now: Time) -> String {
    format!("— *{} · {}Z*", escape_author(author), &now.to_string()[..16])
}

/// Escapes the characters of a name that Markdown would read as markup.
pub(super) fn escape_author(author: &str) -> String {
    let needs_escape = |at: usize, c: char| "\\*`[<".contains(c) || c == '_' && at == 0;
    author
        .char_indices()
        .flat_map(|(at, c)| needs_escape(at, c).then_some('\\').into_iter().chain([c]))
        .collect()
}

/// The text of a topic's heading. A prefix that was typed as part of `subject` is not repeated.
pub(super) fn heading(prefix: Option<&str>, subject: &str) -> Result<String, Diagnostic> {
    let subject = one_line("subject", subject)?;
    let agrees_with_argument = |typed_prefix: &str| {
        prefix.is_none_or(|prefix| {
            prefix.trim().trim_matches(['[', ']']).to_uppercase() == typed_prefix
        })
    };
    let typed = split_prefix(subject)
        .filter(|(typed_prefix, rest)| agrees_with_argument(typed_prefix) && !rest.is_empty());
    let (prefix, subject) =
        typed.as_ref().map_or((prefix, subject), |(typed_prefix, rest)| (Some(typed_prefix), rest));
    let mut subject = subject.to_owned();
    // Markdown drops `#` marks that stand alone at the end of a heading, so the first is escaped.
    let words = subject.trim_end_matches('#');
    if words.len() < subject.len() && (words.is_empty() || words.ends_with(' ')) {
        subject.insert(words.len(), '\\');
    }
    let Some(prefix) = prefix else { return Ok(subject) };
    let prefix = one_line("prefix", prefix)?.trim_start_matches('[').trim_end_matches(']');
    if prefix.contains(['[', ']']) {
        return Err(usage_error(
            "a prefix cannot hold brackets".into(),
            "use one word, such as QUESTION",
        ));
    }
    Ok(format!("[{}] {subject}", prefix.to_uppercase()))
}

/// Splits `Key: value`. The key must be a known one, or a `Something-by` that is no misspelling of
/// one.
pub(super) fn parse_trailer(text: &str) -> Result<(String, String), Diagnostic> {
    let malformed = || {
        usage_error(
            format!("`{}` is not a trailer", text.trim()),
            "write it as `Key: value`, like `Closes: #12`",
        )
    };
    let (key, value) = one_line("trailer", text)?
        .split_once(':')
        .filter(|(_, value)| !value.is_empty())
        .ok_or_else(malformed)?;
    let known = Trailer::keys().find(|known| known.eq_ignore_ascii_case(key));
    let guess = nearest(key, Trailer::keys());
    if known.is_none() && (guess.is_some() || !key.ends_with("-by")) {
        let all = || format!("the keys are `{}`", Vec::from_iter(Trailer::keys()).join("`, `"));
        return Err(usage_error(
            format!("`{key}` is not a trailer's key"),
            &guess.map_or_else(all, |key| format!("did you mean `{key}`?")),
        ));
    }
    Ok((known.unwrap_or(key).to_owned(), value.trim().to_owned()))
}

/// Trims `text`, and refuses it unless it is one line. `what` names it in the error.
pub(super) fn one_line<'a>(what: &str, text: &'a str) -> Result<&'a str, Diagnostic> {
    let text = text.trim();
    if text.is_empty()
        || text.contains(|c: char| c.is_control() || matches!(c, '\u{2028}' | '\u{2029}'))
        || what == "author" && text.contains(" · ")
    {
        return Err(usage_error(
            format!("the {what} must be one line of plain text"),
            &format!("give another {what}"),
        ));
    }
    Ok(text)
}

/// Normalizes a post's line ends and blank lines, and lowers its headings.
pub(super) fn clean_body(body: &str) -> String {
    let source = Source::decode("", body.as_bytes(), &mut Vec::new());
    let lines = source.text().lines().map(|line| if line.trim().is_empty() { "" } else { line });
    lower_headings(lines.collect::<Vec<_>>().join("\n").trim_start_matches('\n').trim_end())
}

/// Lowers the headings of a post until the highest is an H3, since an H2 would start a topic.
fn lower_headings(body: &str) -> String {
    let (mut headings, mut depth) = (Vec::new(), 0);
    for (event, range) in markdown::parser(&markdown::hide_html_blocks(body)).into_offset_iter() {
        if let (Event::Start(Tag::Heading { level, .. }), 0) = (&event, depth) {
            headings.push((*level as usize, range));
        }
        depth +=
            i32::from(matches!(event, Event::Start(_))) - i32::from(matches!(event, Event::End(_)));
    }
    let shift = headings.iter().map(|(level, _)| 3_usize.saturating_sub(*level)).max().unwrap_or(0);
    let (mut lowered, mut from) = (String::new(), 0);
    for (level, range) in headings.into_iter().filter(|_| shift > 0) {
        let heading = body[range.clone()].trim_end();
        let text = match heading.rsplit_once('\n') {
            Some((above_underline, _)) => above_underline.replace('\n', " "),
            None => heading.trim_start().trim_start_matches('#').to_owned(),
        };
        lowered.extend([
            &body[from..range.start],
            &"#".repeat((level + shift).min(6)),
            " ",
            text.trim(),
        ]);
        from = range.start + heading.len();
    }
    (lowered + &body[from..]).trim_end().to_owned()
}
