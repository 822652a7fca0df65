//! The pass for raw HTML in articles. It resolves addresses as it would any link, and escapes what
//! is no HTML tag, such as the `<T>` of `Vec<T>`.
//!
//! This pass is for the author's convenience. Safety comes from [`super::sanitize`].

use std::borrow::Cow;
use std::ops::Range;

use pulldown_cmark::{Event, TagEnd};
use talkwiki_parser::Code;
use talkwiki_parser::markdown::html::{Fragment, Tag, addresses};
use talkwiki_parser::markdown::{Link, Spanned, has_scheme};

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
    for position in 0..events.len() {
        let (event, range) = &mut events[position];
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
            super::replace_with_html(events, escape(passage.prose.markdown()).into_owned());
            return false;
        }
    }
    true
}

/// The schemes of the links that are written in Markdown, which raw HTML elsewhere must not take away.
pub(super) fn link_schemes(events: &[Spanned<'_>]) -> Vec<String> {
    let schemes = events.iter().filter_map(|(event, _)| match event {
        Event::Start(pulldown_cmark::Tag::Link { dest_url, .. }) if has_scheme(dest_url) => {
            Some(dest_url.split_once(':')?.0.to_ascii_lowercase())
        }
        _ => None,
    });
    schemes.filter(|scheme| !matches!(&**scheme, "http" | "https" | "mailto")).collect()
}

/// Rewrites the tags of one HTML event, and records in `open` how they nest.
fn fragment(
    renderer: &mut Renderer<'_>,
    passage: &Passage<'_>,
    html: &str,
    range: &Range<usize>,
    open: &mut OpenElements,
) -> String {
    let is_trusted = renderer.index.config.trust_html;
    let mut rewritten = String::with_capacity(html.len());
    let mut from = 0;
    for tag in Fragment::parse(html).tags {
        rewritten.push_str(html.get(from..tag.range.start).unwrap_or_default());
        from = tag.range.end;
        let written = &html[tag.range.clone()];
        let is_allowed = sanitize::allows(&tag.name, open.is_in_svg());
        // Only tags that reach the sanitiser count towards the depth. Trusted HTML skips it, and an
        // unknown tag becomes text.
        if !is_trusted && !open.is_too_deep() && (is_allowed || sanitize::removes(&tag.name)) {
            open.read(&tag, written.ends_with("/>"));
        }
        if is_trusted || is_allowed {
            rewritten.push_str(&with_resolved_addresses(renderer, passage, &tag, written));
        } else if sanitize::removes(&tag.name) {
            if !tag.is_end {
                let message =
                    format!("`<{}>` is not allowed in an article, and was removed", tag.name);
                let hint = "set `trust_html = true` in the config if you trust every author";
                renderer.warn(passage, Code::RemovedHtml, range, message, hint);
                rewritten.extend(link_to_frame(&tag));
            }
            rewritten.push_str(written);
        } else {
            rewritten.push_str(&escape(written));
        }
    }
    rewritten + &html[from..]
}

/// A link to the web page that `tag` would have shown, if it is a frame.
fn link_to_frame(tag: &Tag) -> Option<String> {
    let attribute = |wanted| {
        let (_, value) = tag.attributes.iter().find(|(name, _)| name == wanted)?;
        Some(escape(value.trim())).filter(|value| !value.is_empty())
    };
    let is_web_page = |address: &Cow<'_, str>| {
        ["https://", "http://", "//"].iter().any(|start| address.starts_with(start))
    };
    let address =
        attribute("src").filter(|address| tag.name == "iframe" && is_web_page(address))?;
    Some(format!(r#"<a href="{address}">{}</a>"#, attribute("title").as_ref().unwrap_or(&address)))
}

/// The tag with its addresses resolved, and without the ids that it may not have.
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
        // Ids with these prefixes belong to the theme and the renderer.
        let is_reserved = ["tw:", "fn:", "fnref:"].iter().any(|prefix| value.starts_with(prefix));
        if tag.holds_anchor(name) && (is_reserved || !passage.is_on_own_page) {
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

/// An attribute's `value` with its addresses resolved. `None` if one of them leads nowhere.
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
