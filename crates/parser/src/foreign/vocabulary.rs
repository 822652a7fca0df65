//! What the names of other tools' components, shortcodes and Liquid tags mean.
//!
//! The tools borrow each other's names, so one table serves them all. Case and hyphens do not count:
//! `<CardGroup>` and `{{< card-group >}}` are the same.

use super::tag::{Tag, TagSyntax};
use crate::markdown::is_callout_name;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Meaning {
    /// A callout whose kind is the tag's name.
    NamedCallout,
    /// A callout whose kind is an argument, or else this one.
    Callout(&'static str),
    Details,
    TabGroup,
    Tab,
    /// Code fences, each of which is a tab.
    CodeGroup,
    Cards,
    Card,
    Hero,
    Steps,
    Step,
    Field,
    Badge,
    /// An image with a caption.
    Figure,
    /// An entry of a changelog, under a heading.
    Update,
    /// A list that draws files and folders.
    TreeEntry,
    Link,
    Icon,
    Youtube,
    /// Its body or its `code` argument is code.
    Code,
    /// Its body is code, and its arguments are a fence's info string.
    Highlight,
    Mermaid,
    /// Its `file` argument names a file in `snippets/` to include.
    Snippet,
    /// It only lays out its body.
    Layout,
    Comment,
    Unknown,
}

impl Meaning {
    pub(super) fn of(tag: &Tag<'_>) -> Self {
        use TagSyntax::{Element, Hugo, Liquid};
        let name = tag.name.replace(['-', '_', '.'], "").to_ascii_lowercase();
        match (tag.syntax, name.as_str()) {
            (Element, "admonition" | "aside" | "callout") => Self::Callout("note"),
            (_, "admonition" | "alert" | "aside" | "callout" | "notice" | "pageinfo") => {
                Self::Callout("info")
            }
            (Liquid | Hugo, "hint") => Self::Callout("info"),
            (_, "accordion" | "collapse" | "details" | "expand" | "expandable") => Self::Details,
            (Element, "prompt") => Self::Details,
            (_, "tabs" | "tabpane") => Self::TabGroup,
            (_, "tab" | "tabitem" | "codegroupitem") => Self::Tab,
            (_, "codegroup" | "requestexample" | "responseexample") => Self::CodeGroup,
            (_, "cards" | "cardgrid" | "cardgroup" | "cardpane" | "columns") => Self::Cards,
            (_, "tile" | "blocks/feature") => Self::Card,
            (_, "hero" | "blocks/cover") => Self::Hero,
            (_, "steps" | "stepper") => Self::Steps,
            (_, "step") => Self::Step,
            (Element, "field" | "paramfield" | "responsefield") => Self::Field,
            (_, "badge") => Self::Badge,
            (Element, "figure" | "frame") => Self::Figure,
            (Element, "update") => Self::Update,
            (Element, "treefile" | "treefolder") => Self::TreeEntry,
            (Element, "button" | "link" | "linkbutton" | "routerlink") => Self::Link,
            (Element, "icon") => Self::Icon,
            (Element | Hugo, "youtube" | "youtubeembed" | "liteyoutubeembed") => Self::Youtube,
            (Element | Liquid, "code") | (Element, "codeblock") => Self::Code,
            (Liquid | Hugo, "highlight") => Self::Highlight,
            (_, "mermaid") => Self::Mermaid,
            (Element, "snippet") => Self::Snippet,
            // The theme's `pages` and `topics` are queries, which these tags do not ask for.
            (_, "column" | "pages" | "topics") => Self::Layout,
            (Liquid | Hugo, "comment") => Self::Comment,
            (_, name) if name.ends_with("card") => Self::Card,
            (_, name) if is_callout_name(name) => Self::NamedCallout,
            (Element | Hugo, _)
                if !tag.is_self_closing
                    && tag.attribute(&["type"]).is_some_and(is_callout_name) =>
            {
                Self::Callout("note")
            }
            _ => Self::Unknown,
        }
    }

    /// Whether a tag with this meaning may stand in a sentence. It is then a block only if it has a
    /// line to itself.
    pub(super) fn may_be_inline(self) -> bool {
        matches!(self, Self::Badge | Self::Icon | Self::Link | Self::Unknown)
    }
}
