//! Renders Markdown as HTML.
//!
//! 1. The parser turns a text into pulldown-cmark events.
//! 2. Small passes, one to a file, each replace the events that they know with finished HTML.
//!    [`Renderer::html`] lists them, and `docs/architecture.md` explains their order.
//! 3. pulldown-cmark writes the remaining events.
//! 4. If the author wrote raw HTML, [`sanitize`] cleans the result.
//! 5. In an article, the theme's templates replace the [`calls`] of components and render hooks.

mod autolinks;
mod blocks;
mod callouts;
mod calls;
mod code;
mod components;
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
mod snippet;

use std::ops::Range;

use pulldown_cmark::Event;
use talkwiki_parser::markdown::{Dialect, Prose, Spanned};
use talkwiki_parser::{Capabilities, Code, Diagnostic};

use crate::file::Place;
use crate::formula::Formulas;
use crate::index::{Index, Origin};
pub(crate) use calls::Call;
pub(crate) use code::label as code_label;
use embeds::Embeds;
pub(crate) use snippet::snippet;

/// The start of a placeholder for protected HTML. An author cannot forge one, since [`raw_html`]
/// drops ids that start with `tw:`.
const PLACEHOLDER_START: &str = r#"<span id="tw:aside:"#;
const PLACEHOLDER_END: &str = r#""></span>"#;

/// Renders the texts that make up one HTML page.
pub(crate) struct Renderer<'a> {
    index: &'a Index,
    warnings: &'a mut Vec<Diagnostic>,
    embeds: Embeds,
    formulas: Formulas,
    /// The bytes of Mermaid source drawn for the page so far.
    #[cfg(feature = "diagrams")]
    diagram_bytes: usize,
    /// HTML of the renderer's that the sanitiser would remove. A placeholder stands for each until
    /// that has run.
    protected_html: Vec<String>,
    /// The calls of the theme's templates so far. `None` where nothing will run them.
    calls: Option<Vec<Call<'a>>>,
}

/// A Markdown text that is being rendered, and where it is shown.
struct Passage<'a> {
    origin: Origin<'a>,
    place: Place,
    prose: &'a Prose,
    /// Whether the text is shown on its own page. Embedded or quoted elsewhere, it gets no anchors.
    is_on_own_page: bool,
    /// Goes before the text's footnote ids, so that they differ from others on the page.
    id_prefix: String,
}

impl Passage<'_> {
    /// Whether the text is a post or a message, which may hide nothing from a reader and load
    /// nothing.
    fn is_untrusted(&self) -> bool {
        self.prose.dialect() != Dialect::Article
    }

    /// Whether the passage is the main text of an article.
    fn is_article_text(&self) -> bool {
        !self.is_untrusted() && self.place == Place::Main
    }

    /// What the passage's dialect can do. Only an article's text is read in another tool's dialect.
    fn capabilities(&self, index: &Index) -> &'static Capabilities {
        Capabilities::of(index.config.adopted.tool.filter(|_| self.is_article_text()))
    }
}

impl<'a> Renderer<'a> {
    pub(crate) fn new(index: &'a Index, warnings: &'a mut Vec<Diagnostic>) -> Self {
        Self {
            index,
            warnings,
            embeds: Embeds::default(),
            formulas: Formulas::default(),
            #[cfg(feature = "diagrams")]
            diagram_bytes: 0,
            protected_html: Vec::new(),
            calls: None,
        }
    }

    /// Renders a text for its own page.
    pub(crate) fn render(&mut self, origin: Origin<'a>, place: Place) -> String {
        self.render_whole(origin, place, true)
    }

    /// Renders a text to be shown on another page.
    pub(crate) fn quote(&mut self, origin: Origin<'a>, place: Place) -> String {
        self.render_whole(origin, place, false)
    }

    fn render_whole(&mut self, origin: Origin<'a>, place: Place, is_on_own_page: bool) -> String {
        let prose = origin.file.prose(place);
        let id_prefix = match (origin.file.post(place), place) {
            (Some(post), _) => [&post.id, ":"].concat(),
            (_, Place::Turn(turn)) => format!("turn-{turn}:"),
            _ if is_on_own_page => String::new(),
            _ => format!("{}:", crate::text::segment(&origin.file.key)),
        };
        let passage = Passage { origin, place, prose, is_on_own_page, id_prefix };
        self.embeds.enter(origin.page, 0..prose.markdown().len());
        let html = self.html(&passage, prose.events());
        let html = self.restore_protected_html(html);
        self.embeds.leave();
        if !self.index.is_place_flagged(origin.file, place) {
            return html;
        }
        let label = self.string("flagged");
        match place {
            Place::Main | Place::Turn(_) | Place::Post(..) => {
                format!(
                    r#"<details class="callout" data-callout="warning"><summary class="callout-title">{label}</summary>{html}</details>"#
                )
            }
            // A one-line text cannot be folded, and its post carries the label already.
            Place::Fields | Place::Subject(_) | Place::Trailer(..) => html,
        }
    }

    /// Runs every pass over `events`, and writes them.
    fn html(&mut self, passage: &Passage<'a>, mut events: Vec<Spanned<'a>>) -> String {
        let has_raw_html = raw_html::rewrite(self, passage, &mut events);
        let must_clean = has_raw_html && !self.index.config.trust_html;
        let schemes = if must_clean { raw_html::link_schemes(&events) } else { Vec::new() };
        #[cfg(feature = "diagrams")]
        diagrams::rewrite(self, passage, &mut events);
        code::rewrite(self, passage, &mut events);
        blocks::rewrite(self, passage, &mut events);
        components::rewrite(self, passage, &mut events);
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
        if must_clean { sanitize::clean(&html, &schemes) } else { html }
    }

    /// Keeps `html` from the sanitiser, and returns the placeholder to write instead.
    #[cfg(feature = "diagrams")]
    fn protect_from_sanitizer(&mut self, html: String) -> String {
        self.protected_html.push(html);
        format!("{PLACEHOLDER_START}{}{PLACEHOLDER_END}", self.protected_html.len() - 1)
    }

    /// Replaces each placeholder in `html` with the HTML that it stands for.
    fn restore_protected_html(&mut self, html: String) -> String {
        if self.protected_html.iter().all(String::is_empty) {
            return html;
        }
        let mut parts = html.split(PLACEHOLDER_START);
        let mut whole = parts.next().unwrap_or_default().to_owned();
        for part in parts {
            let (number, rest) = part.split_once(PLACEHOLDER_END).unwrap_or(("", part));
            let own =
                number.parse().ok().and_then(|number: usize| self.protected_html.get_mut(number));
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

    /// The theme's interface string for `key`, escaped.
    fn string(&self, key: &str) -> std::borrow::Cow<'a, str> {
        crate::text::escape(self.index.theme.string(key))
    }
}

/// An event that writes `html` as it is.
fn html_event<'a>(html: impl Into<pulldown_cmark::CowStr<'a>>) -> Event<'a> {
    Event::InlineHtml(html.into())
}

/// The index of the event that ends the one which starts at `start`.
fn matching_end(events: &[Spanned<'_>], start: usize) -> usize {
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

/// Makes `events` write `html` and nothing else. No event is removed, so positions in the slice
/// stay valid.
fn replace_with_html<'a>(events: &mut [Spanned<'a>], html: impl Into<pulldown_cmark::CowStr<'a>>) {
    events.iter_mut().for_each(|(event, _)| *event = html_event(""));
    if let Some((first, _)) = events.first_mut() {
        *first = html_event(html);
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
