//! Turns Tera's errors into diagnostics that point into the theme's files.

use std::ops::Range;

use talkwiki_parser::{Code, Diagnostic};
use tera::ErrorKind;

use super::templates::{Template, Templates};
use super::{idioms, unindent};

/// A diagnostic for each problem in `error`.
pub(super) fn diagnose(error: &tera::Error, templates: &Templates, hint: &str) -> Vec<Diagnostic> {
    let diagnostic = |name: &str, range, message: &str| match (templates.get(name), range) {
        (Some(template), Some(range)) => diagnostic_at(template, range, message, hint),
        (template, _) => {
            let path = template.map_or("", |template| template.source.path());
            Diagnostic::new(Code::Template, path, message, hint)
        }
    };
    let message = error.to_string();
    // For these errors Tera names only the template, so they point at its first such tag.
    let at_tag = |name: &str, tag: &str| {
        let start = templates.get(name).and_then(|template| template.preprocessed.text.find(tag));
        vec![diagnostic(name, start.map(|start| start..start + tag.len()), &message)]
    };
    match error.kind() {
        ErrorKind::SyntaxError(report) | ErrorKind::RenderingError(report) => {
            vec![diagnostic(report.filename(), Some(report.span().range.clone()), report.message())]
        }
        ErrorKind::MissingParent { current: name, .. }
        | ErrorKind::CircularExtend { tpl: name, .. } => at_tag(name, "extends"),
        ErrorKind::CircularInclude { tpl, .. } => at_tag(tpl, "include"),
        // Unknown filters, functions, blocks and includes come only as printed reports.
        _ => message
            .split("\n\n")
            .map(|report| match parse_report(report, templates) {
                Some((name, offset, message)) => diagnostic(name, Some(offset..offset), message),
                None => diagnostic("", None, report),
            })
            .collect(),
    }
}

/// `range` is in the text that Tera compiled, and the diagnostic's is in the template's file.
fn diagnostic_at(
    template: &Template,
    range: Range<usize>,
    message: &str,
    hint: &str,
) -> Diagnostic {
    let Template { source, preprocessed } = template;
    let hint = match preprocessed.text.get(range.clone()) {
        Some(unindent::TAG) => "`{% unindent %}` must be the first tag of its template",
        _ => idioms::hint(message, &preprocessed.text, range.start).unwrap_or(hint),
    };
    let range = preprocessed.file_offset(range.start)..preprocessed.file_offset(range.end);
    source.diagnostic(Code::Template, range, message, hint)
}

/// The template, offset and message of `error: MESSAGE\n --> NAME:LINE:COLUMN`.
fn parse_report<'a>(report: &'a str, templates: &Templates) -> Option<(&'a str, usize, &'a str)> {
    let mut lines = report.lines();
    let message = lines.next()?.strip_prefix("error: ")?;
    let mut place = lines.next()?.trim_start().strip_prefix("--> ")?.rsplitn(3, ':');
    let mut next_index = || place.next()?.parse::<usize>().ok()?.checked_sub(1);
    let (column, line, name) = (next_index()?, next_index()?, place.next()?);
    let text = &templates.get(name)?.preprocessed.text;
    let line_start: usize = text.split_inclusive('\n').take(line).map(str::len).sum();
    let in_line: usize = text[line_start..].chars().take(column).map(char::len_utf8).sum();
    Some((name, line_start + in_line, message))
}
