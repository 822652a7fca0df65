//! A heading keeps the anchor that its tool gave it, beside GitHub's.

use pulldown_cmark::Event;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::Translator;
use super::line::Line;
use crate::anchor;
use crate::markdown::{is_plain_id, parser};
use crate::tool::AnchorStyle;

impl Translator<'_> {
    pub(super) fn heading(&mut self, line: &Line) -> Option<Line> {
        let words = line.words();
        let title = words.trim_start_matches('#');
        if !(1..=6).contains(&(words.len() - title.len())) || !title.starts_with([' ', '\t']) {
            return None;
        }
        let attributes = words.strip_suffix('}').and_then(|words| words.rsplit_once('{'));
        let own = attributes.and_then(|(before, inside)| {
            let mut parts = inside.trim_start_matches(':').split_whitespace();
            let id = parts
                .find_map(|part| part.strip_prefix('#'))
                .filter(|id| is_plain_id(id) && id.parse::<u64>().is_err())?;
            Some((before.trim_end_matches('\\').trim_end().len(), id))
        });
        let mut heading = line.trimmed();
        heading.text.truncate(own.map_or(words.len(), |(end, _)| end));
        let mut text = self.inline(&heading);
        let shown = plain(&text);
        // A component is no part of the title that its tool made the anchor from.
        let title = plain(text.split("<small>").next()?);
        let usual = anchor(shown.trim());
        let (own, other) = match own
            .map(|(_, id)| id)
            .filter(|id| *id != usual && self.anchors.insert((*id).to_owned()))
        {
            Some(id) => (format!("<!--#{id}-->"), usual.clone()),
            None => (
                String::new(),
                self.tools_anchor(title.trim()).filter(|id| *id != usual).unwrap_or_default(),
            ),
        };
        let is_new = is_plain_id(&other) && self.anchors.insert(other.clone());
        self.anchors.insert(usual);
        if is_new || !own.is_empty() {
            let open = text.trim_end_matches('#');
            text.truncate(if open.ends_with(' ') { open.trim_end().len() } else { text.len() });
            text +=
                &(own + &if is_new { format!("<a id=\"{other}\"></a>") } else { String::new() });
        }
        Some(Line { text, ..heading })
    }

    fn tools_anchor(&self, title: &str) -> Option<String> {
        let letters: String =
            title.nfkd().filter(|&c| !is_combining_mark(c)).flat_map(char::to_lowercase).collect();
        let joined = |text: &str, is_part: fn(char) -> bool| {
            Vec::from_iter(text.split(|c| !is_part(c)).filter(|word| !word.is_empty())).join("-")
        };
        let (id, before_digit) = match self.capabilities.anchor_style {
            AnchorStyle::PythonMarkdown => (
                joined(
                    &letters
                        .replace(|c: char| !c.is_ascii_alphanumeric() && !" -_".contains(c), ""),
                    |c| !" -".contains(c),
                ),
                "",
            ),
            AnchorStyle::Vitepress => (joined(&letters, char::is_alphanumeric), "_"),
            AnchorStyle::Gitbook => (
                joined(&letters.replace('&', " and ").replace(['\'', '’'], ""), |c| {
                    c.is_alphanumeric() || "._".contains(c)
                }),
                "id-",
            ),
            AnchorStyle::Github => return None,
        };
        Some(if id.starts_with(|c: char| c.is_ascii_digit()) {
            format!("{before_digit}{id}")
        } else {
            id
        })
    }
}

fn plain(heading: &str) -> String {
    let words = parser(heading).map(|event| match event {
        Event::Text(text) | Event::Code(text) => text.into_string(),
        _ => String::new(),
    });
    words.collect()
}
