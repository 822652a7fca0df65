//! Finds the addresses in a stylesheet.

use std::ops::Range;

/// The address in one `url(…)`.
pub(super) struct Url {
    pub range: Range<usize>,
    /// Whether it stands in an `@font-face` rule.
    pub is_font: bool,
}

/// Each `url(…)` that makes a browser load something, outside comments and strings.
pub(super) fn urls(css: &str) -> Vec<Url> {
    let mut found = Vec::new();
    // The last at-rule that has not ended, without its `@`, and all that follows it.
    let mut at_rule = "";
    let mut at = 0;
    while let Some(skipped) = css[at..].find(['/', '"', '\'', '(', '@', ';', '}', '\\']) {
        at += skipped;
        let rest = &css[at..];
        let is_url = || {
            css[..at]
                .get(at.saturating_sub(3)..)
                .is_some_and(|name| name.eq_ignore_ascii_case("url"))
        };
        at += match rest.as_bytes()[0] {
            b'/' if rest.starts_with("/*") => {
                rest[2..].find("*/").map_or(rest.len(), |end| end + 4)
            }
            b'"' | b'\'' => string_length(rest),
            b'\\' => rest.ceil_char_boundary(rest.len().min(2)),
            b'(' if is_url() => {
                let inside = rest[1..].trim_start();
                let start = css.len() - inside.len();
                let (range, length) = if inside.starts_with(['"', '\'']) {
                    let length = string_length(inside);
                    (start + 1..start + inside.floor_char_boundary(length - 1).max(1), length)
                } else {
                    let length = inside.find(')').unwrap_or(inside.len());
                    (start..start + inside[..length].trim_end().len(), length)
                };
                if !at_rule.starts_with("import") && !at_rule.starts_with("namespace") {
                    found.push(Url { range, is_font: at_rule.starts_with("font-face") });
                }
                start - at + length
            }
            byte => {
                match byte {
                    b'@' => at_rule = &rest[1..],
                    b';' if at_rule.starts_with("font-face") => {}
                    b';' | b'}' => at_rule = "",
                    _ => {}
                }
                1
            }
        };
    }
    found
}

/// The length of the string that `text` starts with, quotes included.
fn string_length(text: &str) -> usize {
    let mut bytes = text.bytes().enumerate();
    let quote = bytes.next().map(|(_, quote)| quote);
    while let Some((at, byte)) = bytes.next() {
        if byte == b'\\' {
            bytes.next();
        } else if Some(byte) == quote || byte == b'\n' {
            return at + 1;
        }
    }
    text.len()
}

#[cfg(test)]
mod tests {
    use super::urls;

    #[test]
    fn only_what_a_browser_loads_is_found() {
        let css = r#"@import url(no); @namespace svg url(no); /* url(no) */ a { content: "url(no)" }
            @font-face { font-family: A; src: url( "a (1).woff2?v=4" ) format("woff2"), URL(b.ttf) }
            .a\'b { mask: url("data:,<a fill='url(%23no)'/>"), url( é.svg#c ) }"#;
        let found = Vec::from_iter(urls(css).into_iter().map(|url| (&css[url.range], url.is_font)));
        let data = "data:,<a fill='url(%23no)'/>";
        assert_eq!(
            found,
            [("a (1).woff2?v=4", true), ("b.ttf", true), (data, false), ("é.svg#c", false)]
        );
        for (end, _) in css.char_indices() {
            let cut = &css[..end];
            assert!(urls(cut).into_iter().all(|url| cut.get(url.range).is_some()), "{cut}");
        }
    }
}
