//! Finds Obsidian's `%% comments %%`, which are never published.

use std::ops::Range;

use super::{code_ranges, is_inside};
use crate::source::has_mark;
use crate::{Code, Diagnostic, Source};

/// A comment that ends inside code makes it necessary to parse the page again. After this many, any
/// `%%` counts as a delimiter, in code or not.
const MAX_REPARSES: usize = 50;

/// Finds the ranges of the comments in the article that starts at `body_start`, in order.
pub(crate) fn find_comments(
    source: &Source,
    body_start: usize,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<Range<usize>> {
    let body = &source.text()[body_start..];
    if !has_mark(body, "%%") {
        return Vec::new();
    }
    let starts_line = |at: usize| at == 0 || body[..at].ends_with('\n');
    let mut delimiters = body.match_indices("%%").map(|(at, _)| at);
    let (mut comments, mut code, mut reparses) = (Vec::new(), code_ranges(body), 0);
    // `100%%` is a format string, and `\%%` is escaped.
    let may_open = |at: usize| !body[..at].ends_with(|c: char| c.is_ascii_digit() || c == '\\');
    while let Some(start) = delimiters.find(|&at| may_open(at) && !is_inside(&code, at)) {
        // A comment's text is not Markdown, so nothing in it can hide its closing `%%`.
        let Some(end) = delimiters.next() else {
            let outcome =
                if starts_line(start) { "hides the rest of the page" } else { "is published" };
            diagnostics.push(source.diagnostic(
                Code::UnclosedComment,
                body_start + start..body_start + start + 2,
                format!("this comment is never closed, and {outcome}"),
                "close it with `%%`, or write `\\%%` if it is no comment",
            ));
            comments.extend(starts_line(start).then_some(start..body.len()));
            break;
        };
        // A comment on lines of its own takes its line end along, or it would split a list.
        let has_own_lines = starts_line(start) && body[end + 2..].starts_with('\n');
        comments.push(start..end + "%%".len() + usize::from(has_own_lines));
        if is_inside(&code, end) {
            reparses += 1;
            code = if reparses > MAX_REPARSES {
                Vec::new()
            } else {
                code_ranges(&blank_out(body, &comments))
            };
        }
    }
    comments
        .into_iter()
        .map(|comment| body_start + comment.start..body_start + comment.end)
        .collect()
}

/// Copies `text` with letters in place of each of `comments`, so that offsets stay the same.
fn blank_out(text: &str, comments: &[Range<usize>]) -> String {
    let mut blanked = String::with_capacity(text.len());
    for comment in comments {
        blanked.push_str(&text[blanked.len()..comment.start]);
        blanked.push_str(&"x".repeat(text[comment.clone()].trim_end().len()));
    }
    blanked.push_str(&text[blanked.len()..]);
    blanked
}
