//! The pass that links bare URLs and, in trailers, issue numbers, commit hashes and topic names.

use std::ops::Range;

use linkify::{LinkFinder, LinkKind};
use pulldown_cmark::{Event, LinkType, Tag, TagEnd};
use talkwiki_parser::markdown::Spanned;
use talkwiki_parser::talk::TrailerKind;

use super::{Passage, Renderer};
use crate::config::is_repository_reference;
use crate::file::Place;

pub(super) fn rewrite<'a>(
    renderer: &Renderer<'a>,
    passage: &Passage<'a>,
    events: &mut Vec<Spanned<'a>>,
) {
    let trailer = match passage.place {
        Place::Trailer(.., position) => {
            passage.origin.file.post(passage.place).map(|post| &post.trailers[position])
        }
        _ => None,
    };
    let markdown = passage.prose.markdown();
    if trailer.is_none() && !may_hold_address(markdown) {
        return;
    }
    let mut link_depth = 0_usize;
    let rewritten = Vec::with_capacity(events.len() + 8);
    for (event, range) in std::mem::replace(events, rewritten) {
        match &event {
            Event::Start(Tag::Link { .. } | Tag::Image { .. }) => link_depth += 1,
            Event::InlineHtml(html) if html.starts_with("<a ") && !html.contains("</a>") => {
                link_depth += 1
            }
            Event::End(TagEnd::Link | TagEnd::Image) => link_depth = link_depth.saturating_sub(1),
            Event::InlineHtml(html) if html.starts_with("</a>") => {
                link_depth = link_depth.saturating_sub(1)
            }
            Event::Text(text) if link_depth == 0 => {
                let mut found = addresses(text);
                if let Some(trailer) = trailer.filter(|_| found.is_empty()) {
                    let successor = passage
                        .origin
                        .file
                        .named_topic(markdown)
                        .filter(|_| trailer.is(TrailerKind::SupersededBy));
                    found = match successor {
                        Some(id) => vec![(0..text.len(), format!("#{id}"))],
                        None => references(renderer, text),
                    };
                }
                if !found.is_empty() {
                    events.extend(
                        with_links(text, found).into_iter().map(|event| (event, range.clone())),
                    );
                    continue;
                }
            }
            _ => {}
        }
        events.push((event, range));
    }
}

fn may_hold_address(text: &str) -> bool {
    let bytes = text.as_bytes();
    memchr::memchr3_iter(b':', b'@', b'.', bytes).any(|at| match bytes[at] {
        b':' => bytes[at..].starts_with(b"://"),
        b'.' => bytes[..at].ends_with(b"www"),
        _ => true,
    })
}

/// The range and target of each address that GFM links: http and https URLs, `www.` names and
/// e-mail addresses.
fn addresses(text: &str) -> Vec<(Range<usize>, String)> {
    if !may_hold_address(text) {
        return Vec::new();
    }
    let mut finder = LinkFinder::new();
    finder.url_must_have_scheme(!text.contains("www."));
    // These punctuation marks end a sentence or a quotation without a space, so they also end an
    // address.
    let ends_address = |c: char| {
        matches!(c, '«' | '»' | '‹' | '›' | '،' | '؛' | '؟' | '।' | '\u{2014}'..='\u{2026}' | '\u{3000}'..='\u{303F}' | '\u{FF00}'..='\u{FF65}')
            && !c.is_alphanumeric()
    };
    let mut links = Vec::new();
    let mut start = 0;
    for piece in text.split_inclusive(ends_address) {
        links.extend(finder.links(piece.trim_end_matches(ends_address)).filter_map(|link| {
            let written = link.as_str();
            let scheme = match link.kind() {
                // `@` and then an address is a mention.
                LinkKind::Email if piece[..link.start()].ends_with('@') => return None,
                LinkKind::Email => "mailto:",
                _ if written.starts_with("www.") => "http://",
                _ if written.starts_with("http://") || written.starts_with("https://") => "",
                _ => return None,
            };
            Some((start + link.start()..start + link.end(), [scheme, written].concat()))
        }));
        start += piece.len();
    }
    links
}

/// The range and target of each issue number and commit hash in `text`.
fn references(renderer: &Renderer<'_>, text: &str) -> Vec<(Range<usize>, String)> {
    let Some(repository) = &renderer.index.config.repository else { return Vec::new() };
    let mut start = 0;
    let words = text.split([' ', ',', ';', '(', ')', '.']).filter_map(|word| {
        let range = start..start + word.len();
        start = range.end + 1;
        is_repository_reference(word).then(|| match word.strip_prefix('#') {
            Some(number) => (range, repository.issue(number)),
            None => (range, repository.commit(word)),
        })
    });
    words.collect()
}

/// `text` as events, with a link around each of the ranges.
fn with_links(text: &str, links: Vec<(Range<usize>, String)>) -> Vec<Event<'static>> {
    let part = |range: Range<usize>| Event::Text(text[range].to_owned().into());
    let mut events = Vec::new();
    let mut from = 0;
    for (range, address) in links {
        let link_type = LinkType::Autolink;
        let dest_url = address.into();
        let open = Event::Start(Tag::Link { link_type, dest_url, title: "".into(), id: "".into() });
        events.extend([
            part(from..range.start),
            open,
            part(range.clone()),
            Event::End(TagEnd::Link),
        ]);
        from = range.end;
    }
    events.push(part(from..text.len()));
    events
}
