//! Gives Markdown links, wikilinks, images and embeds one form.

use std::ops::Range;

use pulldown_cmark::{LinkType, Tag};

use super::has_scheme;

/// A link, image or embed.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Link {
    /// The address or page name, with any `#fragment`.
    pub target: String,
    /// What follows the pipe in `[[target|label]]`.
    pub label: Option<String>,
    /// Whether it is written in double brackets.
    pub is_wikilink: bool,
    /// Whether it shows its target in place.
    pub is_embed: bool,
    /// Whether parentheses come next, as if it were the text of a mistyped link.
    pub is_followed_by_url: bool,
    /// Its place in the Markdown.
    pub range: Range<usize>,
    /// Where its text starts in [`super::Outline::text`].
    pub text_offset: usize,
}

impl Link {
    /// The link that `tag` opens, if it opens one. `range` is the tag's place in `markdown`.
    pub fn of(tag: &Tag<'_>, range: &Range<usize>, markdown: &str) -> Option<Self> {
        let (Tag::Link { link_type, dest_url, .. } | Tag::Image { link_type, dest_url, .. }) = tag
        else {
            return None;
        };
        let is_embed = matches!(tag, Tag::Image { .. });
        let mut link = Self::to_address(dest_url, is_embed, range.clone());
        match link_type {
            LinkType::Email => link.target.insert_str(0, "mailto:"),
            LinkType::WikiLink { .. } => {
                let written = markdown.get(range.clone()).unwrap_or_default();
                let inside = written.strip_suffix("]]").unwrap_or(written);
                let target = dest_url.split('|').next().unwrap_or_default();
                link.target = target.trim_end_matches('\\').trim().to_owned();
                link.label = inside.split_once('|').map(|(_, label)| label.trim().to_owned());
                // `[[label|https://…]]` is how a GitHub wiki links to the outside.
                if let Some(url) =
                    link.label.as_mut().filter(|label| label.contains("://") && has_scheme(label))
                    && !link.target.contains("://")
                    && !is_embed
                {
                    std::mem::swap(url, &mut link.target);
                }
                link.is_wikilink = true;
                link.is_followed_by_url = markdown
                    .get(range.end..)
                    .is_some_and(|after| after.starts_with(" (http") || after.starts_with('('));
                link.apply_github_image_syntax();
            }
            _ => {}
        }
        Some(link)
    }

    /// Makes this an embed if it is an image in a GitHub wiki's syntax: `[[/a.png]]` or
    /// `[[a.png|alt=A map|width=300px]]`.
    fn apply_github_image_syntax(&mut self) {
        let label = self.label.as_deref().unwrap_or_default();
        let option =
            |key: &str| label.split(['|', ',']).find_map(|part| part.trim().strip_prefix(key));
        let has_options =
            ["alt=", "width=", "height=", "align="].into_iter().any(|key| option(key).is_some())
                || matches!(label, "frame" | "float");
        let is_address =
            self.label.is_none() && (self.target.starts_with('/') || self.target.contains("://"));
        if (has_options || is_address) && self.is_image() {
            let alt = label
                .split('|')
                .find_map(|part| Some(part.split_once("alt=")?.1))
                .unwrap_or_default();
            let width =
                option("width=").and_then(|width| width.trim_end_matches("px").parse::<u16>().ok());
            self.label = Some(width.map_or(alt.to_owned(), |width| format!("{alt}|{width}")));
            self.is_embed = true;
        }
    }

    /// The target as a link with no label shows it: `Page › Heading`.
    pub fn shown_target(&self) -> String {
        let parts = self.target.split('#').map(|part| part.trim_start_matches('^').trim());
        let parts: Vec<_> = parts.filter(|part| !part.is_empty()).collect();
        if self.is_external() || parts.is_empty() {
            self.target.clone()
        } else {
            parts.join(" › ")
        }
    }

    /// Whether the target has an image's extension.
    pub fn is_image(&self) -> bool {
        let extension = self.target.split(['#', '?']).next().and_then(|path| path.rsplit_once('.'));
        let images = ["png", "jpg", "jpeg", "gif", "svg", "webp", "avif", "bmp", "ico", "apng"];
        extension.is_some_and(|(_, extension)| {
            images.iter().any(|known| known.eq_ignore_ascii_case(extension))
        })
    }

    /// An ordinary link to `address`.
    pub fn to_address(address: &str, is_embed: bool, range: Range<usize>) -> Self {
        let target = address.trim().to_owned();
        Self {
            target,
            label: None,
            is_wikilink: false,
            is_embed,
            is_followed_by_url: false,
            range,
            text_offset: 0,
        }
    }

    /// Whether the link leaves the wiki. `[[Note: tides]]` names a page, not a scheme.
    pub fn is_external(&self) -> bool {
        let is_url = self.target.contains("://") || self.target.starts_with("mailto:");
        has_scheme(&self.target) && (is_url || !self.is_wikilink)
    }
}
