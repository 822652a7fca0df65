//! Finds the conflict markers that git leaves in a file that it could not merge.

use crate::markdown::{code_ranges, is_inside};
use crate::source::{has_mark, lines_from};
use crate::{Code, Diagnostic, Source};

/// Reports each conflict once. Markers in a code block are taken for an example.
pub(crate) fn leftover_markers(source: &Source, is_talk: bool) -> Vec<Diagnostic> {
    let text = source.text();
    if !has_mark(text, "<<<<<<<") && !has_mark(text, "=======\n") {
        return Vec::new();
    }
    let code = code_ranges(text);
    let is_marker = |line: &str, marks: &str| {
        line.strip_prefix(marks).is_some_and(|rest| rest.is_empty() || rest.starts_with(' '))
    };
    let (mut markers, mut is_after_start, mut is_after_divider) = (Vec::new(), false, false);
    for (start, line) in lines_from(text, 0).filter(|&(start, _)| !is_inside(&code, start)) {
        // Alone, seven `>` are a deep reply and seven `=` underline a heading.
        let closes = is_after_divider && is_marker(line, ">>>>>>>");
        if is_marker(line, "<<<<<<<") || closes && !is_after_start {
            markers.push(start..start + line.len());
        }
        is_after_start = !closes && (is_after_start || is_marker(line, "<<<<<<<"));
        is_after_divider = !closes && (is_after_divider || line == "=======");
    }
    let message = "a merge conflict was left unresolved here";
    let hint = if is_talk {
        "run `talkwiki talk resolve`, since deleting the markers can move a post or trailer to another \
         topic; where it leaves markers, keep what both sides meant"
    } else {
        "keep what both sides meant, and delete the `<<<<<<<`, `=======` and `>>>>>>>` lines"
    };
    markers
        .into_iter()
        .map(|range| source.diagnostic(Code::ConflictMarker, range, message, hint))
        .collect()
}
