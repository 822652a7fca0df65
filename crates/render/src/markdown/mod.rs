//! Markdown to HTML.
//!
//! A text's events go through small passes, each of which swaps the events that it knows for
//! finished HTML. [`raw_html`] comes first, while all HTML in the stream is still the author's.

mod autolinks;
mod blocks;
mod callouts;
mod code;
#[cfg(feature = "diagrams")]
mod diagrams;
mod direction;
mod embeds;
mod footnotes;
mod html_depth;
mod links;
mod marks;
mod math;
mod mentions;
mod raw_html;
mod sanitize;
mod sections;

use std::ops::Range;

use pulldown_cmark::Event;
use talkwiki_parser::markdown::{Dialect, Prose, Spanned};
use talkwiki_parser::{Capabilities, Code, Diagnostic};

use crate::file::Place;
use crate::formula::Formulas;
use crate::index::{Index, Origin};
use embeds::Embeds;

/// No author's element can have this id, since [`raw_html`] drops those that start with `tw:`.
const STAND_IN: &str = r#"<span id="tw:aside:"#;
const STAND_IN_END: &str = r#""></span>"#;

/// Renders the texts that make up one HTML page.
pub(crate) struct Renderer<'a> {
    wiki: &'a Index,
    warnings: &'a mut Vec<Diagnostic>,
    embeds: Embeds,
    formulas: Formulas,
    /// How much Mermaid the page has had.
    #[cfg(feature = "diagrams")]
    diagram_bytes: usize,
    /// HTML of our own that the allow-list would cut. A stand-in holds the place of each.
    set_aside: Vec<String>,
}

/// One text, and how it stands on the page.
struct Passage<'a> {
    origin: Origin<'a>,
    place: Place,
    prose: &'a Prose,
    /// Whether this is the text's own page. Elsewhere it sets no anchors.
    is_at_home: bool,
    /// Sets this text's footnote ids apart from the others on the page.
    scope: String,
}

impl Passage<'_> {
    fn is_untrusted(&self) -> bool {
        self.prose.dialect() != Dialect::Article
    }

    /// Whether the passage is the main text of an article.
    fn is_article_text(&self) -> bool {
        !self.is_untrusted() && self.place == Place::Main
    }

    /// What the passage's dialect can do. Only an article's text is read in another tool's dialect.
    fn capabilities(&self, wiki: &Index) -> &'static Capabilities {
        Capabilities::of(wiki.config.adopted.tool.filter(|_| self.is_article_text()))
    }
}

impl<'a> Renderer<'a> {
    pub(crate) fn new(wiki: &'a Index, warnings: &'a mut Vec<Diagnostic>) -> Self {
        Self {
            wiki,
            warnings,
            embeds: Embeds::default(),
            formulas: Formulas::default(),
            #[cfg(feature = "diagrams")]
            diagram_bytes: 0,
            set_aside: Vec::new(),
        }
    }

    /// A text for its own page.
    pub(crate) fn render(&mut self, origin: Origin<'a>, place: Place) -> String {
        self.render_whole(origin, place, true)
    }

    /// A text for another page than its own.
    pub(crate) fn quote(&mut self, origin: Origin<'a>, place: Place) -> String {
        self.render_whole(origin, place, false)
    }

    fn render_whole(&mut self, origin: Origin<'a>, place: Place, is_at_home: bool) -> String {
        let prose = origin.file.prose(place);
        let scope = match (origin.file.post(place), place) {
            (Some(post), _) => format!("{}:", post.id),
            (_, Place::Turn(turn)) => format!("turn-{turn}:"),
            _ if is_at_home => String::new(),
            _ => format!("{}:", crate::text::segment(&origin.file.key)),
        };
        let passage = Passage { origin, place, prose, is_at_home, scope };
        self.embeds.enter(origin.page, 0..prose.markdown().len());
        let html = self.html(&passage, prose.events());
        let html = self.with_set_aside(html);
        self.embeds.leave();
        if !self.wiki.is_place_flagged(origin.file, place) {
            return html;
        }
        let label = self.string("flagged");
        match place {
            Place::Main | Place::Turn(_) | Place::Post(..) => {
                format!(
                    r#"<details class="callout" data-callout="warning"><summary class="callout-title">{label}</summary>{html}</details>"#
                )
            }
            // A line has no room for a fold, and its post is labelled already.
            Place::Fields | Place::Subject(_) | Place::Trailer(..) => html,
        }
    }

    fn html(&mut self, passage: &Passage<'a>, mut events: Vec<Spanned<'a>>) -> String {
        let has_raw_html = raw_html::rewrite(self, passage, &mut events);
        #[cfg(feature = "diagrams")]
        diagrams::rewrite(self, passage, &mut events);
        code::rewrite(self, passage, &mut events);
        blocks::rewrite(self, passage, &mut events);
        callouts::rewrite(self, passage, &mut events);
        autolinks::rewrite(self, passage, &mut events);
        marks::rewrite(&mut events);
        mentions::rewrite(self, passage, &mut events);
        math::rewrite(self, passage, &mut events);
        embeds::rewrite(self, passage, &mut events);
        links::rewrite(self, passage, &mut events);
        footnotes::rewrite(self, passage, &mut events);
        direction::rewrite(passage, &mut events);

        let mut html = String::with_capacity(passage.prose.markdown().len() * 2 + 64);
        pulldown_cmark::html::push_html(&mut html, events.into_iter().map(|(event, _)| event));
        if has_raw_html && !self.wiki.config.trust_html { sanitize::clean(&html) } else { html }
    }

    /// The stand-in for `html`.
    #[cfg(feature = "diagrams")]
    fn past_cleaning(&mut self, html: String) -> String {
        self.set_aside.push(html);
        format!("{STAND_IN}{}{STAND_IN_END}", self.set_aside.len() - 1)
    }

    fn with_set_aside(&mut self, html: String) -> String {
        if self.set_aside.iter().all(String::is_empty) {
            return html;
        }
        let mut parts = html.split(STAND_IN);
        let mut whole = parts.next().unwrap_or_default().to_owned();
        for part in parts {
            let (number, rest) = part.split_once(STAND_IN_END).unwrap_or(("", part));
            let own = number.parse().ok().and_then(|number: usize| self.set_aside.get_mut(number));
            whole.extend([&own.map(std::mem::take).unwrap_or_default(), rest]);
        }
        whole
    }

    fn warn(
        &mut self,
        passage: &Passage<'_>,
        code: Code,
        at: &Range<usize>,
        message: String,
        hint: &str,
    ) {
        let range = passage.prose.file_range(at.clone());
        self.warnings
            .push(passage.origin.file.document().source.diagnostic(code, range, message, hint));
    }

    /// An interface string, escaped.
    fn string(&self, key: &str) -> std::borrow::Cow<'a, str> {
        crate::text::escape(self.wiki.theme.string(key))
    }
}

/// An event that writes `html` as it is.
fn markup<'a>(html: impl Into<pulldown_cmark::CowStr<'a>>) -> Event<'a> {
    Event::InlineHtml(html.into())
}

/// The index of the event that ends the one which starts at `start`.
fn end_of(events: &[Spanned<'_>], start: usize) -> usize {
    let mut depth = 0_usize;
    let closes = |(event, _): &Spanned<'_>| {
        match event {
            Event::Start(_) => depth += 1,
            Event::End(_) => depth = depth.saturating_sub(1),
            _ => {}
        }
        depth == 0
    };
    events[start..].iter().position(closes).map_or(events.len() - 1, |offset| start + offset)
}

/// Makes `events` write `html` and nothing else. No event moves, so indexes stay true.
fn replace<'a>(events: &mut [Spanned<'a>], html: impl Into<pulldown_cmark::CowStr<'a>>) {
    events.iter_mut().for_each(|(event, _)| *event = markup(""));
    if let Some((first, _)) = events.first_mut() {
        *first = markup(html);
    }
}

/// The words of `events`, without markup.
fn plain_text(events: &[Spanned<'_>]) -> String {
    let words = events.iter().map(|(event, _)| match event {
        Event::Text(text) | Event::Code(text) | Event::InlineMath(text) => &**text,
        Event::SoftBreak | Event::HardBreak => " ",
        _ => "",
    });
    words.collect()
}
