//! Removes comments and indentation from the built-in scripts and stylesheets.
//!
//! This goes by lines, and parses nothing. That is safe for our own files, which Prettier formats
//! and in which no string spans lines. A user's files are published as they were written.

/// `source` without blank lines, indentation, or comments that have their lines to themselves.
pub(super) fn script(source: &str) -> String {
    code_lines(source).flat_map(|line| [line, "\n"]).collect()
}

/// `source` on one line, without the comments that have their lines to themselves.
pub(super) fn stylesheet(source: &str) -> String {
    let mut css = String::with_capacity(source.len());
    for line in code_lines(source) {
        // Within a selector or a value, a line break may be all that parts two words.
        if !css.is_empty() && !css.ends_with(['{', '}', ';', ',']) {
            css.push(' ');
        }
        css.push_str(line);
    }
    css + "\n"
}

/// The trimmed lines that hold any code.
fn code_lines(source: &str) -> impl Iterator<Item = &str> {
    let mut is_in_comment = false;
    let lines = source.lines().map(str::trim).filter_map(move |line| {
        if !is_in_comment && !line.starts_with("/*") {
            return Some(line);
        }
        let after_comment = line.split_once("*/").map(|(_, code)| code.trim_start());
        is_in_comment = after_comment.is_none();
        after_comment
    });
    lines.filter(|line| !line.is_empty() && !line.starts_with("//"))
}
