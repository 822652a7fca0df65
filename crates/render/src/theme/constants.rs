//! Finds the expressions of a template that print the same on every page: `{{ t.KEY }}` and
//! `{{ asset(name="FILE") }}`. Each is replaced by its HTML before Tera compiles the template.

use std::collections::BTreeMap;
use std::ops::Range;

use super::{Strings, templates};

pub(super) struct Constants<'a> {
    /// `None` if a template gives the name `t` to something else.
    pub strings: Option<&'a Strings>,
    pub asset_urls: &'a BTreeMap<String, String>,
}

impl Constants<'_> {
    /// The place of each constant expression in `text`, with the whitespace that it trims, and its
    /// HTML.
    pub(super) fn find_in<'a>(
        &'a self,
        text: &'a str,
    ) -> impl Iterator<Item = (Range<usize>, String)> {
        templates::code(text).filter_map(|code| {
            let (before, after) = (text[..code.start].strip_suffix("{{")?, &text[code.end + 2..]);
            let code = &text[code];
            let (code, before) =
                code.strip_prefix('-').map_or((code, before), |code| (code, before.trim_end()));
            let (code, after) =
                code.strip_suffix('-').map_or((code, after), |code| (code, after.trim_start()));
            Some((before.len()..text.len() - after.len(), self.html_of(code.trim())?))
        })
    }

    fn html_of(&self, expression: &str) -> Option<String> {
        let value = match expression.strip_prefix("t.") {
            Some(key) if key.chars().all(templates::is_in_name) => self.strings?.text(key),
            _ => self
                .asset_urls
                .get(expression.strip_prefix("asset(name=\"")?.strip_suffix("\")")?)?,
        };
        // In a template's own text, edges can be trimmed, and these marks can open a tag.
        if value.is_empty() || value.trim() != value || value.contains(['{', '%', '#']) {
            return None;
        }
        let mut html = Vec::new();
        tera::escape_html(value, &mut html).ok()?;
        String::from_utf8(html).ok()
    }
}
