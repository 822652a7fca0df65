//! Rewrites ChatGPT's formulas with dollar signs. It writes them between `\(…\)` and `\[…\]`, which
//! to Markdown are only brackets.

/// No formula is longer. The limit bounds the search for its end.
const MAX_BYTES: usize = 4096;

/// `text` with its formulas between dollar signs. Code stays as it is.
pub(super) fn with_dollars(text: &str) -> String {
    let (mut converted, mut rest) = (String::with_capacity(text.len()), text);
    while let Some(at) = rest.find(['`', '\\']) {
        converted.push_str(&rest[..at]);
        rest = &rest[at..];
        let length = match formula(rest) {
            Some((length, dollars, inside)) => {
                converted.extend([dollars, inside, dollars]);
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

/// If `text` starts with a formula, returns its length, the dollar signs to put around it, and its
/// contents.
fn formula(text: &str) -> Option<(usize, &'static str, &str)> {
    let (closing, dollars) = match text.get(..2)? {
        r"\(" => (r"\)", "$"),
        r"\[" => (r"\]", "$$"),
        _ => return None,
    };
    let inside = text[2..text.floor_char_boundary(MAX_BYTES)].split_once(closing)?.0;
    // `\[1\]` is how brackets are escaped.
    let is_math =
        dollars == "$" || inside.starts_with([' ', '\n']) || inside.contains(['\\', '^', '_', '=']);
    let is_whole = !inside.trim().is_empty() && !inside.contains("\n\n");
    (is_math && is_whole).then_some((inside.len() + 4, dollars, inside.trim()))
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
