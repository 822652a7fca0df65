//! Obsidian's `%% comments %%`, which are never published.

use std::ops::Range;

use super::code_ranges;
use crate::{Code, Diagnostic, Source};

/// The comments in the article that starts at `body_start`, in order.
pub(crate) fn find_comments(
    source: &Source,
    body_start: usize,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<Range<usize>> {
    let body = &source.text()[body_start..];
    if !body.contains("%%") {
        return Vec::new();
    }
    let code = code_ranges(body);
    let in_code = |at: &usize| {
        code.get(code.partition_point(|range| range.end <= *at)).is_some_and(|r| r.contains(at))
    };
    let starts_line = |at: usize| at == 0 || body[..at].ends_with('\n');
    let all_marks = || body.match_indices("%%").map(|(at, _)| at);
    let mut marks = all_marks().filter(|at| !in_code(at));
    let mut comments = Vec::new();
    // `100%%` is a format string, and `\%%` is escaped.
    let opens = |at: &usize| !body[..*at].ends_with(|c: char| c.is_ascii_digit() || c == '\\');
    while let Some(start) = marks.find(opens) {
        let end = match marks.next() {
            // A comment on lines of its own takes its line end along, or it would split a list.
            Some(end) => {
                end + 2 + usize::from(starts_line(start) && body[end + 2..].starts_with('\n'))
            }
            None => {
                let hides_rest = starts_line(start);
                let outcome =
                    if hides_rest { "hides the rest of the page" } else { "is published" };
                diagnostics.push(source.diagnostic(
                    Code::UnclosedComment,
                    body_start + start..body_start + start + 2,
                    format!("this comment is never closed, and {outcome}"),
                    "close it with `%%`, or write `\\%%` if it is no comment",
                ));
                if !hides_rest {
                    break;
                }
                body.len()
            }
        };
        comments.push(body_start + start..body_start + end);
    }
    comments
}
