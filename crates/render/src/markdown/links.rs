//! The pass that resolves links, and renders images, video and audio.

use pulldown_cmark::{Event, Tag};
use talkwiki_parser::markdown::html::Fragment;
use talkwiki_parser::markdown::{Link, Spanned};

use super::calls::{CLOSING_MARK, text_or_none};
use super::{Passage, Renderer, html_event, matching_end, plain_text, replace_with_html};
use crate::addresses::SpecialList;
use crate::file::Interpretation;
use crate::index::Target;
use crate::text::escape;
use crate::theme::Hook;
use crate::urls::{decode, join, split_path};

/// Sites whose addresses are web pages and not images, although Obsidian embeds them with image
/// syntax.
const VIDEO_AND_SOCIAL_SITES: [&str; 10] = [
    "youtube.com",
    "youtube-nocookie.com",
    "youtu.be",
    "vimeo.com",
    "loom.com",
    "bilibili.com",
    "dailymotion.com",
    "twitch.tv",
    "twitter.com",
    "x.com",
];
const VIDEO_EXTENSIONS: [&str; 5] = ["mp4", "webm", "mov", "ogv", "m4v"];
const AUDIO_EXTENSIONS: [&str; 6] = ["mp3", "wav", "ogg", "m4a", "flac", "opus"];

/// Where a link leads.
pub(super) enum Destination {
    Inside {
        href: String,
        target: Option<Target>,
        interpretation: Interpretation,
    },
    Outside(String),
    Missing,
    /// The link is shown as it was typed, for instance because this text may not use its scheme.
    Refused,
}

pub(super) fn destination(
    renderer: &Renderer<'_>,
    passage: &Passage<'_>,
    link: &Link,
) -> Destination {
    let index = renderer.index;
    if link.is_external() {
        let scheme = link.target.split([':', '/']).next().unwrap_or_default().to_ascii_lowercase();
        let is_allowed = match scheme.as_str() {
            "" | "http" | "https" | "mailto" => true,
            _ if passage.is_untrusted() => false,
            "data" if link.is_embed => true,
            "javascript" | "vbscript" | "data" => index.config.trust_html,
            _ => true,
        };
        let mut href = String::with_capacity(link.target.len());
        // Writing to a `String` cannot fail.
        let _ = pulldown_cmark_escape::escape_href(&mut href, &link.target);
        let href = href.replace("&#x27;", "'").replace("&amp;", "&");
        return if is_allowed { Destination::Outside(href) } else { Destination::Refused };
    }
    let query = passage.origin.file.query(link);
    match index.resolve(&query, passage.origin) {
        Some(resolved) => {
            let href = index.href(
                resolved.target,
                query.interpreted(resolved.interpretation),
                passage.is_on_own_page,
            );
            match resolved.target {
                Target::Repository => Destination::Outside(href),
                target => Destination::Inside {
                    href,
                    target: Some(target),
                    interpretation: resolved.interpretation,
                },
            }
        }
        // The host may serve `/app` or `/map.png` from somewhere that talkwiki cannot see.
        None if link.target.starts_with('/') && !link.is_wikilink && query.is_attachment() => {
            let href = index.urls().file(query.path.trim_start_matches("../"));
            Destination::Inside { href, target: None, interpretation: Interpretation::Plain }
        }
        None if query.may_be_prose => Destination::Refused,
        None => Destination::Missing,
    }
}

/// Where a link to a missing page leads: the form that creates the page if the wiki is editable,
/// and otherwise the list of wanted pages.
fn missing_url(renderer: &Renderer<'_>, passage: &Passage<'_>, link: &Link) -> String {
    let urls = renderer.index.urls();
    let query = passage.origin.file.query(link);
    if !renderer.index.theme.is_editable || query.is_attachment() {
        return urls.page(&SpecialList::Wanted.address());
    }
    let typed = link.target.split('#').next().unwrap_or_default().trim();
    let name = if link.is_wikilink { typed.into() } else { decode(typed) };
    let is_from_root =
        name.starts_with('/') || link.is_wikilink && name.contains('/') && !name.starts_with('.');
    let folder = split_path(passage.origin.file.path().trim_start_matches("pages/")).0;
    urls.form("new", &join(if is_from_root { "" } else { folder }, &name))
}

/// The address that a template is given for `link`. That of a refused link is empty.
pub(super) fn address(renderer: &Renderer<'_>, passage: &Passage<'_>, link: &Link) -> String {
    match destination(renderer, passage, link) {
        Destination::Inside { href, .. } | Destination::Outside(href) => href,
        Destination::Missing if !link.is_embed => missing_url(renderer, passage, link),
        Destination::Missing | Destination::Refused => String::new(),
    }
}

pub(super) fn rewrite<'a>(
    renderer: &mut Renderer<'a>,
    passage: &Passage<'a>,
    events: &mut [Spanned<'a>],
) {
    let mut linked_until = 0;
    for start in 0..events.len() {
        let (Event::Start(tag @ (Tag::Link { title, .. } | Tag::Image { title, .. })), range) =
            &events[start]
        else {
            continue;
        };
        let Some(mut link) = Link::of(tag, range, passage.prose.markdown()) else { continue };
        link.is_embed |= link.is_wikilink
            && link.label.is_none()
            && passage.capabilities(renderer.index).image_wikilinks
            && link.is_image();
        let title_text = title.clone();
        let title =
            if title.is_empty() { String::new() } else { format!(r#" title="{}""#, escape(title)) };
        let destination = destination(renderer, passage, &link);
        let end = matching_end(events, start);
        let inside = &mut events[start..=end];
        if link.is_embed
            && let Some(html) = media(passage, &link, &destination, &plain_text(inside), &title)
        {
            let html = if html.starts_with("<img") && renderer.has_hook(passage, Hook::Image) {
                let variables = image_variables(&html);
                let mark =
                    renderer.open_call(passage, &link.range, Hook::Image.template(), variables);
                [&mark, &html, CLOSING_MARK].concat()
            } else {
                html
            };
            replace_with_html(inside, html);
            continue;
        }

        let (open, close) = match &destination {
            // Links cannot nest, so an image that fell back to a link is plain text inside another
            // link.
            _ if start < linked_until => (String::new(), ""),
            Destination::Inside { .. } | Destination::Outside(_) | Destination::Missing
                if renderer.has_hook(passage, Hook::Link) =>
            {
                let variables = vec![
                    ("url", address(renderer, passage, &link).into()),
                    ("title", text_or_none(&title_text)),
                    ("is_external", matches!(destination, Destination::Outside(_)).into()),
                    ("is_missing", matches!(destination, Destination::Missing).into()),
                ];
                let template = Hook::Link.template();
                (renderer.open_call(passage, &link.range, template, variables), CLOSING_MARK)
            }
            Destination::Inside { href, .. } => {
                ([r#"<a href=""#, &escape(href), "\"", &title, ">"].concat(), "</a>")
            }
            Destination::Outside(href) => {
                let relation = if passage.is_untrusted() { r#" rel="nofollow ugc""# } else { "" };
                (format!(r#"<a href="{}"{title}{relation}>"#, escape(href)), "</a>")
            }
            Destination::Missing => {
                let href = missing_url(renderer, passage, &link);
                let title = renderer.string("missing_page");
                (format!(r#"<a class="missing" href="{href}" title="{title}">"#), "</a>")
            }
            Destination::Refused => {
                let written =
                    passage.prose.markdown().get(link.range.clone()).unwrap_or(&link.target);
                replace_with_html(inside, escape(written).into_owned());
                continue;
            }
        };
        linked_until = linked_until.max(end);
        match replacement_text(&link, &destination, inside) {
            Some(text) => replace_with_html(inside, [&open, &*escape(&text), close].concat()),
            None => (events[start].0, events[end].0) = (html_event(open), html_event(close)),
        }
    }
}

/// What the image hook is given, which are the attributes of the usual `<img>`.
fn image_variables(html: &str) -> Vec<(&'static str, tera::Value)> {
    let attributes = Fragment::parse(html).tags.pop().map(|tag| tag.attributes).unwrap_or_default();
    let value = |name: &str| {
        attributes.iter().find(|(known, _)| known == name).map_or("", |(_, value)| value.as_str())
    };
    let optional = ["title", "width", "height"].map(|name| (name, text_or_none(value(name))));
    [("url", value("src").into()), ("alt", value("alt").into())]
        .into_iter()
        .chain(optional)
        .collect()
}

/// The text to show in place of what the parser found between the brackets.
fn replacement_text(
    link: &Link,
    destination: &Destination,
    events: &[Spanned<'_>],
) -> Option<String> {
    let target = || link.shown_target();
    let text = plain_text(events);
    match (&link.label, destination) {
        (_, Destination::Inside { interpretation: Interpretation::Reversed, .. })
        | (None, Destination::Inside { interpretation: Interpretation::Unsplit, .. }) => {
            Some(link.target.clone())
        }
        (None, _) if link.is_wikilink => Some(target()),
        (Some(label), _) if label.is_empty() || link.is_embed && split_size(label).1.is_some() => {
            Some(target())
        }
        // The parser did not find the label, because its pipe was escaped in a table or the label
        // came first.
        (Some(label), _)
            if text.ends_with(&format!("|{label}"))
                || link.is_external() && text == link.target =>
        {
            Some(label.clone())
        }
        // A link with no text would be invisible. In an article, it may hold an image.
        _ if text.trim().is_empty() && (events.len() <= 2 || link.is_embed) => Some(target()),
        _ => None,
    }
}

/// The `<img>`, `<video>` or `<audio>` for an embed. `None` if it must be a link instead.
fn media(
    passage: &Passage<'_>,
    link: &Link,
    destination: &Destination,
    text: &str,
    title: &str,
) -> Option<String> {
    let path = link.target.split(['#', '?']).next().unwrap_or_default();
    let (stem, extension) = split_path(path).1.rsplit_once('.').unwrap_or_default();
    let is_one_of =
        |extensions: &[&str]| extensions.iter().any(|known| known.eq_ignore_ascii_case(extension));
    let (description, size) =
        split_size(if link.is_wikilink { link.label.as_deref().unwrap_or_default() } else { text });
    let alt = escape(if link.is_wikilink && description.is_empty() { stem } else { description });
    let size = size.unwrap_or_default();
    let source = match destination {
        Destination::Inside { href, target: None | Some(Target::File(_)), .. } => escape(href),
        Destination::Outside(href) if !passage.is_untrusted() => escape(href),
        Destination::Missing if link.is_image() => {
            let label = if alt.is_empty() { escape(path) } else { alt };
            return Some(format!(r#"<span class="missing">{label}</span>"#));
        }
        _ => return None,
    };
    if is_one_of(&VIDEO_EXTENSIONS) {
        Some(format!(
            r#"<video controls preload="metadata" src="{source}"{size}{title}>{alt}</video>"#
        ))
    } else if is_one_of(&AUDIO_EXTENSIONS) {
        Some(format!(r#"<audio controls preload="metadata" src="{source}"{title}>{alt}</audio>"#))
    } else {
        let host = path.split('/').nth(2).unwrap_or_default();
        let site = ["www.", "m.", "player."]
            .iter()
            .find_map(|part| host.strip_prefix(part))
            .unwrap_or(host);
        let is_image = link.is_image()
            || matches!(destination, Destination::Outside(_))
                && !VIDEO_AND_SOCIAL_SITES.contains(&site);
        is_image.then(|| format!(r#"<img src="{source}" alt="{alt}"{size}{title} loading="lazy">"#))
    }
}

/// Splits `text|300` or `300x200` into a description and the attributes of a size.
fn split_size(label: &str) -> (&str, Option<String>) {
    let (description, last) = label.rsplit_once('|').unwrap_or(("", label));
    let pixels = |text: &str| text.trim().parse::<u16>().ok();
    let attributes = match last.split_once('x') {
        Some((width, height)) => {
            pixels(width).zip(pixels(height)).map(|(w, h)| format!(r#" width="{w}" height="{h}""#))
        }
        None => pixels(last).map(|width| format!(r#" width="{width}""#)),
    };
    (if attributes.is_some() { description.trim_end_matches('\\') } else { label }, attributes)
}
