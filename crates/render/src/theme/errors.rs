//! Tera's errors as diagnostics.

use talkwiki_parser::{Code, Diagnostic};
use tera::ErrorKind;

use super::templates::Sources;

pub(super) fn diagnose(error: &tera::Error, sources: &Sources, hint: &str) -> Vec<Diagnostic> {
    let diagnostic = |name: &str, range, message: &str| match (sources.get(name), range) {
        (Some(source), Some(range)) => source.diagnostic(Code::Template, range, message, hint),
        (source, _) => {
            Diagnostic::new(Code::Template, source.map_or("", |s| s.path()), message, hint)
        }
    };
    let text = error.to_string();
    let at_tag = |name: &str, tag: &str| {
        let start = sources.get(name).and_then(|source| source.text().find(tag));
        vec![diagnostic(name, start.map(|start| start..start + tag.len()), &text)]
    };
    match error.kind() {
        ErrorKind::SyntaxError(report) | ErrorKind::RenderingError(report) => {
            vec![diagnostic(report.filename(), Some(report.span().range.clone()), report.message())]
        }
        ErrorKind::MissingParent { current: name, .. }
        | ErrorKind::CircularExtend { tpl: name, .. } => at_tag(name, "extends"),
        ErrorKind::CircularInclude { tpl, .. } => at_tag(tpl, "include"),
        // Unknown filters, functions, blocks and includes come only as printed reports.
        _ => text
            .split("\n\n")
            .map(|report| match read_report(report, sources) {
                Some((name, offset, message)) => diagnostic(name, Some(offset..offset), message),
                None => diagnostic("", None, report),
            })
            .collect(),
    }
}

/// The template, offset and message of `error: MESSAGE\n --> NAME:LINE:COLUMN`.
fn read_report<'a>(report: &'a str, sources: &Sources) -> Option<(&'a str, usize, &'a str)> {
    let mut lines = report.lines();
    let message = lines.next()?.strip_prefix("error: ")?;
    let mut place = lines.next()?.trim_start().strip_prefix("--> ")?.rsplitn(3, ':');
    let mut number = || place.next()?.parse::<usize>().ok()?.checked_sub(1);
    let (column, line, name) = (number()?, number()?, place.next()?);
    let text = sources.get(name)?.text();
    let start: usize = text.split_inclusive('\n').take(line).map(str::len).sum();
    let indent: usize = text[start..].chars().take(column).map(char::len_utf8).sum();
    Some((name, start + indent, message))
}
