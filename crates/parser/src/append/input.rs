//! A writer's words in the form that the file wants, or refused.

use super::refused;
use crate::discussion::Trailer;
use crate::{Diagnostic, Source, Time, nearest};

pub(super) fn signature(author: &str, now: Time) -> String {
    let needs_escape = |at: usize, c: char| "\\*`[<".contains(c) || c == '_' && at == 0;
    let escaped: String = author
        .char_indices()
        .flat_map(|(at, c)| needs_escape(at, c).then_some('\\').into_iter().chain([c]))
        .collect();
    format!("— *{escaped} · {}Z*", &now.to_string()[..16])
}

pub(super) fn heading(prefix: Option<&str>, subject: &str) -> Result<String, Diagnostic> {
    let mut subject = one_line("subject", subject)?.to_owned();
    // To Markdown, marks that stand alone at the end close the heading.
    let words = subject.trim_end_matches('#');
    if words.len() < subject.len() && (words.is_empty() || words.ends_with(' ')) {
        subject.insert(words.len(), '\\');
    }
    let Some(prefix) = prefix else { return Ok(subject) };
    let prefix = one_line("prefix", prefix)?.trim_start_matches('[').trim_end_matches(']');
    if prefix.contains(['[', ']']) {
        return Err(refused(
            "a prefix cannot hold brackets".into(),
            "use one word, such as QUESTION",
        ));
    }
    Ok(format!("[{}] {subject}", prefix.to_uppercase()))
}

pub(super) fn read_trailer(text: &str) -> Result<(String, String), Diagnostic> {
    let malformed = || {
        refused(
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
        return Err(refused(
            format!("`{key}` is not a trailer's key"),
            &guess.map_or_else(all, |key| format!("did you mean `{key}`?")),
        ));
    }
    Ok((known.unwrap_or(key).to_owned(), value.trim().to_owned()))
}

pub(super) fn one_line<'a>(what: &str, text: &'a str) -> Result<&'a str, Diagnostic> {
    let text = text.trim();
    if text.is_empty()
        || text.contains(|c: char| {
            c.is_control() || matches!(c, '\u{2028}' | '\u{2029}') || c == '·' && what == "author"
        })
    {
        return Err(refused(
            format!("the {what} must be one line of plain text"),
            &format!("give another {what}"),
        ));
    }
    Ok(text)
}

pub(super) fn clean_body(body: &str) -> Result<String, Diagnostic> {
    let source = Source::decode("", body.as_bytes(), &mut Vec::new());
    let lines = source.text().lines().map(|line| if line.trim().is_empty() { "" } else { line });
    let body = lines.collect::<Vec<_>>().join("\n").trim_start_matches('\n').trim_end().to_owned();
    if body.is_empty() {
        Err(refused("the text is empty".into(), "give it with `-m`, on stdin or in `$EDITOR`"))
    } else {
        Ok(body)
    }
}
