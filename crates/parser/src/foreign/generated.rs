//! Stands in for the API references that a tool's plugins generate, and for links into them.

use std::ops::Range;

use pulldown_cmark::{BrokenLink, Event, LinkType, Parser, Tag};

use super::Translator;
use super::components::escape;
use super::containers::quoted;
use super::line::{Line, indented};
use super::rules::BlockMatch;
use crate::markdown::{EXTENSIONS, GENERATED_MARKER, Prose, is_plain_id};

/// A `[text][label]` whose label the page does not define.
pub(super) struct Reference {
    /// Its place in the translated Markdown.
    pub range: Range<usize>,
    /// Where its `][label]` starts.
    pub text_end: usize,
    pub label: String,
}

impl Translator<'_> {
    /// Translates `::: package.module`, with the options that are indented below it.
    pub(super) fn autodoc(&mut self, lines: &[Line], name: &str) -> BlockMatch {
        let options = indented(&lines[1..], lines[0].indent() + 2);
        Some((self.generated_notice(&lines[0], name), 1 + options.len()))
    }

    /// Tells readers and the author that the reference for `subject` is missing.
    pub(super) fn generated_notice(&mut self, line: &Line, subject: &str) -> Vec<Line> {
        let message = "talkwiki generates no API reference, so a notice is shown in its place";
        self.warn(
            line,
            message.to_owned(),
            "generate it as Markdown, or link to where it is published",
        );
        let anchor = is_plain_id(subject).then(|| format!("<a id=\"{subject}\"></a>"));
        let name = format!("<code>{}</code>{}", escape(subject), anchor.unwrap_or_default());
        quoted(line, [GENERATED_MARKER.to_owned()], vec![line.with_text(name)])
    }

    /// Rewrites the references that a plugin would have resolved: as a link if the page has such an
    /// anchor, and otherwise as their text. Returns `None` if `prose` has none.
    pub(super) fn resolve_references(
        &mut self,
        prose: &Prose,
        origins: &mut [(usize, usize)],
    ) -> Option<String> {
        let (markdown, outline) = (prose.markdown(), prose.outline());
        let references = undefined_references(markdown);
        references.first()?;
        let headings = outline.headings.iter().map(|heading| &heading.id);
        let anchors = foldhash::HashSet::from_iter(headings.chain(&outline.html_anchors));

        let (mut rewritten, mut copied) = (String::with_capacity(markdown.len()), 0);
        let mut origins = origins.iter_mut().peekable();
        let mut copy_up_to = |rewritten: &mut String, range: Range<usize>| {
            while let Some((offset, _)) = origins.next_if(|(offset, _)| *offset <= range.end) {
                *offset = rewritten.len() + offset.saturating_sub(range.start);
            }
            rewritten.push_str(&markdown[range]);
        };
        let mut has_warned = false;
        for Reference { range, text_end, label } in references {
            let is_on_page = anchors.contains(&label) && is_plain_id(&label);
            copy_up_to(&mut rewritten, copied..range.start + usize::from(is_on_page));
            copy_up_to(&mut rewritten, range.start + 1..text_end);
            copied = range.end;
            if is_on_page {
                rewritten += &format!("](#{label})");
            } else if !std::mem::replace(&mut has_warned, true) {
                let message =
                    "only a plugin could resolve references like this one, so they are plain text";
                let line = Line::new("", prose.file_range(range).start);
                self.warn(&line, message.to_owned(), "write the link's address in parentheses");
            }
        }
        copy_up_to(&mut rewritten, copied..markdown.len());
        Some(rewritten)
    }
}

fn undefined_references(markdown: &str) -> Vec<Reference> {
    let accept = |link: BrokenLink<'_>| {
        // The brackets of `a[i][0]` are indices.
        let follows_word =
            markdown[..link.span.start].ends_with(|c: char| c.is_alphanumeric() || c == ']');
        let is_name = link.reference.len() > 2
            && link.reference.starts_with(|c: char| c.is_alphabetic() || "`_".contains(c));
        let has_label = link.link_type != LinkType::Shortcut;
        (has_label && is_name && !follows_word).then(|| ("".into(), "".into()))
    };
    let events = Parser::new_with_broken_link_callback(markdown, EXTENSIONS, Some(accept));
    let mut end_of_last = 0;
    let references = events.into_offset_iter().filter_map(|(event, mut range)| {
        let Event::Start(Tag::Link { link_type, id, .. }) = event else { return None };
        match link_type {
            LinkType::ReferenceUnknown => {}
            // The parser's range may stop before the `[]`.
            LinkType::CollapsedUnknown if markdown[range.clone()].ends_with("][]") => {}
            LinkType::CollapsedUnknown if markdown[range.end..].starts_with("[]") => range.end += 2,
            _ => return None,
        }
        let text_end = range.start + markdown[range.clone()].rfind("][")?;
        let is_after_last = std::mem::replace(&mut end_of_last, range.end) <= range.start;
        is_after_last.then(|| Reference { range, text_end, label: id.trim_matches('`').to_owned() })
    });
    references.collect()
}
