//! Raw HTML in articles: its addresses are resolved like any link, and what is no HTML is shown.
//!
//! This pass is for the author's convenience. Safety comes from [`super::sanitize`].

use std::ops::Range;

use pulldown_cmark::{Event, TagEnd};
use talkwiki_parser::Code;
use talkwiki_parser::markdown::html::{Fragment, Tag, addresses};
use talkwiki_parser::markdown::{Link, Spanned};

use super::html_depth::{MAX_DEPTH, OpenElements};
use super::links::{Destination, destination};
use super::{Passage, Renderer, sanitize};
use crate::text::escape;

/// Returns whether the text holds any raw HTML.
pub(super) fn rewrite<'a>(
    renderer: &mut Renderer<'a>,
    passage: &Passage<'a>,
    events: &mut [Spanned<'a>],
) -> bool {
    if !events.iter().any(|(event, _)| matches!(event, Event::Html(_) | Event::InlineHtml(_))) {
        return false;
    }
    let mut open = OpenElements::default();
    let is_paragraph = |tag| {
        matches!(tag, TagEnd::Paragraph | TagEnd::Heading(_) | TagEnd::Item | TagEnd::TableCell)
    };
    for index in 0..events.len() {
        let (event, range) = &mut events[index];
        match event {
            Event::Html(html) | Event::InlineHtml(html) => {
                *html = fragment(renderer, passage, html, range, &mut open).into();
            }
            Event::Start(tag) if is_paragraph(tag.to_end()) => open.start_paragraph(),
            Event::End(tag) if is_paragraph(*tag) => open.end_paragraph(),
            _ => {}
        }
        if open.is_too_deep() {
            let message =
                format!("this HTML is nested deeper than the limit of {MAX_DEPTH} levels");
            renderer.warn(
                passage,
                Code::Limit,
                range,
                message,
                "close the elements that are left open",
            );
            super::replace(events, escape(passage.prose.markdown()).into_owned());
            return false;
        }
    }
    true
}

fn fragment(
    renderer: &mut Renderer<'_>,
    passage: &Passage<'_>,
    html: &str,
    range: &Range<usize>,
    open: &mut OpenElements,
) -> String {
    let is_trusted = renderer.wiki.config.trust_html;
    let mut rewritten = String::with_capacity(html.len());
    let mut from = 0;
    for tag in Fragment::parse(html).tags {
        rewritten.push_str(html.get(from..tag.range.start).unwrap_or_default());
        from = tag.range.end;
        let written = &html[tag.range.clone()];
        // Trusted HTML is not cleaned, and an unknown tag becomes text.
        if !is_trusted
            && !open.is_too_deep()
            && (sanitize::allows(&tag.name) || sanitize::removes(&tag.name))
        {
            open.read(&tag, written.ends_with("/>"));
        }
        if is_trusted || sanitize::allows(&tag.name) {
            rewritten.push_str(&with_resolved_addresses(renderer, passage, &tag, written));
        } else if sanitize::removes(&tag.name) {
            if !tag.is_end {
                let message =
                    format!("`<{}>` is not allowed in an article, and was removed", tag.name);
                let hint = "set `trust_html = true` in the config if you trust every author";
                renderer.warn(passage, Code::RemovedHtml, range, message, hint);
            }
            rewritten.push_str(written);
        } else {
            rewritten.push_str(&escape(written));
        }
    }
    rewritten + &html[from..]
}

fn with_resolved_addresses(
    renderer: &Renderer<'_>,
    passage: &Passage<'_>,
    tag: &Tag,
    written: &str,
) -> String {
    let needs_work =
        |(name, _): &(String, String)| Tag::holds_address(name) || tag.holds_anchor(name);
    if !tag.attributes.iter().any(needs_work) {
        return written.to_owned();
    }
    let mut html = format!("<{}", tag.name);
    for (name, value) in &tag.attributes {
        let mut value = value.clone();
        // Ids with a colon are the theme's and the renderer's.
        let is_reserved = ["tw:", "fn:", "fnref:"].iter().any(|prefix| value.starts_with(prefix));
        if tag.holds_anchor(name) && (is_reserved || !passage.is_at_home) {
            continue;
        }
        if Tag::holds_address(name) {
            let Some(resolved) = resolve(renderer, passage, name, &value) else {
                html.push_str(r#" class="missing""#);
                continue;
            };
            value = resolved;
        }
        html.extend([" ", name, "=\"", &escape(&value), "\""]);
    }
    html + if written.ends_with("/>") { " />" } else { ">" }
}

/// `None` if an address in `value` leads nowhere.
fn resolve(
    renderer: &Renderer<'_>,
    passage: &Passage<'_>,
    attribute: &str,
    value: &str,
) -> Option<String> {
    let mut resolved = value.to_owned();
    for range in addresses(attribute, value).into_iter().rev() {
        let link = Link::to_address(&value[range.clone()], attribute != "href", 0..0);
        match destination(renderer, passage, &link) {
            Destination::Inside { href, .. } | Destination::Outside(href) => {
                resolved.replace_range(range, &href)
            }
            Destination::Missing | Destination::Refused => return None,
        }
    }
    Some(resolved)
}
