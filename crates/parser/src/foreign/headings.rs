//! Keeps old links to headings working. Beside the anchor that GitHub would give it, a heading gets
//! its explicit `{#id}`, or else the anchor that its tool gave it.

use pulldown_cmark::Event;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::Translator;
use super::line::Line;
use super::rules::Trigger;
use crate::anchor;
use crate::markdown::{is_plain_id, parser};
use crate::source::lines_with;
use crate::tool::AnchorStyle;

/// The trigger for a heading that ends in `{#id}`.
pub(super) const TRIGGER: Trigger = Trigger::Test(|text| {
    let has_id = |line: &str| {
        explicit_id(line.trim_end()).is_some() && (line.contains("# ") || line.contains("#\t"))
    };
    lines_with(text, "#").any(has_id)
});

impl Translator<'_> {
    /// Translates `line`, if it is a heading.
    pub(super) fn heading(&mut self, line: &Line) -> Option<Line> {
        let content = line.content();
        let after_hashes = content.trim_start_matches('#');
        let level = content.len() - after_hashes.len();
        if !(1..=6).contains(&level) || !after_hashes.starts_with([' ', '\t']) {
            return None;
        }
        let (without_id, explicit_id) = explicit_id(content).unzip();
        let mut heading = line.trimmed();
        heading.text.truncate(without_id.unwrap_or(content).len());
        let mut text = self.inline(&heading);

        let github_anchor = anchor(plain_text(&text).trim());
        let explicit_id =
            explicit_id.filter(|id| *id != github_anchor && self.anchors.insert((*id).to_owned()));
        let second_anchor = match explicit_id {
            Some(_) => Some(github_anchor.clone()),
            None => {
                // A component, which is now in `<small>`, was no part of the tool's anchor.
                let title = plain_text(text.split("<small>").next()?);
                self.capabilities
                    .anchor_style
                    .anchor(title.trim())
                    .filter(|id| *id != github_anchor)
            }
        };
        let second_anchor =
            second_anchor.filter(|id| is_plain_id(id) && self.anchors.insert(id.clone()));
        self.anchors.insert(github_anchor);

        // The outline reads this comment as the heading's own id.
        let mut markup = explicit_id.map_or(String::new(), |id| format!("<!--#{id}-->"));
        markup.extend(second_anchor.map(|id| format!("<a id=\"{id}\"></a>")));
        if !markup.is_empty() {
            // Closing hashes, as in `## Title ##`, would be text once something follows them.
            let without_hashes = text.trim_end_matches('#');
            if without_hashes.ends_with(' ') {
                text.truncate(without_hashes.trim_end().len());
            }
            text += &markup;
        }
        Some(Line { text, ..heading })
    }
}

/// Splits a heading that ends in `{#id}` or `{: .class #id}` into the text before that and the id.
fn explicit_id(heading: &str) -> Option<(&str, &str)> {
    // The translations of Vue's docs write `%{#id}%`.
    let with_percents = heading.strip_suffix("}%").and_then(|rest| rest.rsplit_once("%{"));
    let (before, attributes) =
        with_percents.or_else(|| heading.strip_suffix('}')?.rsplit_once('{'))?;
    let id = attributes
        .trim_start_matches(':')
        .split_whitespace()
        .find_map(|part| part.strip_prefix('#'))?;
    // `{#12}` is more likely to name an issue.
    let is_id = is_plain_id(id) && id.parse::<u64>().is_err();
    is_id.then_some((before.trim_end_matches('\\').trim_end(), id))
}

impl AnchorStyle {
    /// The anchor of a heading with this `title`. GitHub's style gives `None`: every heading has that one.
    fn anchor(self, title: &str) -> Option<String> {
        let unaccented = || -> String {
            title.nfkd().filter(|&c| !is_combining_mark(c)).flat_map(char::to_lowercase).collect()
        };
        let hyphenate = |text: &str, is_in_word: fn(char) -> bool| {
            Vec::from_iter(text.split(|c| !is_in_word(c)).filter(|word| !word.is_empty())).join("-")
        };
        let (id, prefix_before_digit) = match self {
            Self::Github => return None,
            Self::PythonMarkdown => {
                let ascii = unaccented()
                    .replace(|c: char| !c.is_ascii_alphanumeric() && !" -_".contains(c), "");
                (hyphenate(&ascii, |c| !" -".contains(c)), "")
            }
            Self::Vitepress => (hyphenate(&unaccented(), char::is_alphanumeric), "_"),
            Self::Gitbook => {
                let spelled_out = unaccented().replace('&', " and ").replace(['\'', '’'], "");
                (hyphenate(&spelled_out, |c| c.is_alphanumeric() || "._".contains(c)), "id-")
            }
        };
        let starts_with_digit = id.starts_with(|c: char| c.is_ascii_digit());
        Some(if starts_with_digit { format!("{prefix_before_digit}{id}") } else { id })
    }
}

/// The text of `markdown` without its markup.
fn plain_text(markdown: &str) -> String {
    let texts = parser(markdown).filter_map(|event| match event {
        Event::Text(text) | Event::Code(text) => Some(text.into_string()),
        _ => None,
    });
    texts.collect()
}
