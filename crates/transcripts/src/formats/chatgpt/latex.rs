//! ChatGPT writes formulas between `\(…\)` and `\[…\]`, which to Markdown are only brackets.

/// Bounds the search for a formula's end.
const MAX_BYTES: usize = 4096;

/// `text` with its formulas between dollar signs. Code stays as it is.
pub(super) fn with_dollars(text: &str) -> String {
    let (mut converted, mut rest) = (String::with_capacity(text.len()), text);
    while let Some(at) = rest.find(['`', '\\']) {
        converted.push_str(&rest[..at]);
        rest = &rest[at..];
        let length = match formula(rest) {
            Some((length, marks, inside)) => {
                converted.extend([marks, inside, marks]);
                length
            }
            None => {
                let length = verbatim_length(rest);
                converted.push_str(&rest[..length]);
                length
            }
        };
        rest = &rest[length..];
    }
    converted + rest
}

/// The length, new marks and contents of the formula that opens `text`.
fn formula(text: &str) -> Option<(usize, &'static str, &str)> {
    let (closing, marks) = match text.get(..2)? {
        r"\(" => (r"\)", "$"),
        r"\[" => (r"\]", "$$"),
        _ => return None,
    };
    let inside = text[2..text.floor_char_boundary(MAX_BYTES)].split_once(closing)?.0;
    // `\[1\]` is how brackets are escaped.
    let is_math =
        marks == "$" || inside.starts_with([' ', '\n']) || inside.contains(['\\', '^', '_', '=']);
    let is_whole = !inside.trim().is_empty() && !inside.contains("\n\n");
    (is_math && is_whole).then_some((inside.len() + 4, marks, inside.trim()))
}

/// The length of the code or the escape that opens `text`. Code with no end runs to the last byte.
fn verbatim_length(text: &str) -> usize {
    let fence = &text[..text.len() - text.trim_start_matches('`').len()];
    if fence.is_empty() {
        return text.ceil_char_boundary(2);
    }
    text[fence.len()..].find(fence).map_or(text.len(), |at| at + 2 * fence.len())
}

#[cfg(test)]
mod tests {
    #[test]
    fn formulas_change_and_code_does_not() {
        let text =
            "\\( x^2 \\) and\n\\[\ny=1\n\\]\n\\[1\\] `\\(a\\)` \\\\(b\\)\n```\n\\(c\\)\n```\n\\(é";
        let expected = "$x^2$ and\n$$y=1$$\n\\[1\\] `\\(a\\)` \\\\(b\\)\n```\n\\(c\\)\n```\n\\(é";
        assert_eq!(super::with_dollars(text), expected);
    }
}
