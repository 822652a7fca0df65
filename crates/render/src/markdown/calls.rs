//! Calls from an article to the theme's templates: components and render hooks.
//!
//! A pass puts a mark on each side of what becomes the call's `body`. The templates run last, from
//! the innermost call outwards. So each gets finished HTML that the sanitiser has cleaned, and its
//! own HTML is not cleaned.

use std::ops::Range;

use talkwiki_parser::{Code, Diagnostic};
use tera::Value;

use super::{Passage, Renderer};
use crate::PageFile;
use crate::file::Place;
use crate::index::Origin;
use crate::theme::Hook;

/// An author cannot forge a mark, since [`super::raw_html`] drops ids that start with `tw:`.
const MARK_START: &str = r#"<span id="tw:call:"#;
const MARK_END: &str = r#""></span>"#;
/// The mark after a call's body.
pub(super) const CLOSING_MARK: &str = r#"<span id="tw:call:end"></span>"#;

pub(crate) struct Call<'a> {
    pub template: String,
    /// What the template is given, besides `body` and the variables of every page.
    pub variables: Vec<(&'static str, Value)>,
    /// A component's arguments, before the links among them were resolved.
    pub typed_arguments: Vec<(String, String)>,
    file: &'a PageFile,
    /// Where the call is in `file`.
    range: Range<usize>,
}

impl Call<'_> {
    /// The file and the line of the call, for messages.
    pub(crate) fn place(&self) -> String {
        let line = self.diagnostic(String::new(), "").location.map_or(1, |place| place.line);
        format!("`{}:{line}`", self.file.path())
    }

    /// A warning about the call.
    pub(crate) fn diagnostic(&self, message: String, hint: &str) -> Diagnostic {
        let source = &self.file.document().source;
        source.diagnostic(Code::Component, self.range.clone(), message, hint)
    }
}

impl<'a> Renderer<'a> {
    /// Renders an article's text. `run` gives the HTML of each call, from the call and its body.
    pub(crate) fn article(
        mut self,
        origin: Origin<'a>,
        is_on_own_page: bool,
        mut run: impl FnMut(&Call<'a>, &str) -> String,
    ) -> String {
        self.calls = Some(Vec::new());
        let html = self.render_whole(origin, Place::Main, is_on_own_page);
        let Some(calls) = self.calls.filter(|calls| !calls.is_empty()) else { return html };

        let mut parts = html.split(MARK_START);
        let mut whole = parts.next().unwrap_or_default().to_owned();
        // Each open call, with where its body starts.
        let mut open = Vec::new();
        for part in parts {
            let (number, rest) = part.split_once(MARK_END).unwrap_or(("", part));
            if let Some(call) = number.parse().ok().and_then(|number: usize| calls.get(number)) {
                open.push((call, whole.len()));
            } else if let Some((call, start)) = open.pop() {
                let body = whole.split_off(start);
                whole += &run(call, &body);
            }
            whole += rest;
        }
        whole
    }

    /// Whether `passage` may call the theme. What others wrote, in posts and transcripts, may not.
    pub(super) fn may_call(&self, passage: &Passage<'_>) -> bool {
        let file = passage.origin.file;
        self.calls.is_some()
            && passage.is_article_text()
            && !file.is_talk()
            && !file.front_matter().is_transcript
    }

    pub(super) fn has_hook(&self, passage: &Passage<'_>, hook: Hook) -> bool {
        self.index.theme.has_hook(hook) && self.may_call(passage)
    }

    /// Records a call of `template` from `range` of the passage. Returns the mark before its body.
    pub(super) fn open_call(
        &mut self,
        passage: &Passage<'a>,
        range: &Range<usize>,
        template: &str,
        variables: Vec<(&'static str, Value)>,
    ) -> String {
        let calls = self.calls.get_or_insert_default();
        calls.push(Call {
            template: template.to_owned(),
            variables,
            typed_arguments: Vec::new(),
            file: passage.origin.file,
            range: passage.prose.file_range(range.clone()),
        });
        format!("{MARK_START}{}{MARK_END}", calls.len() - 1)
    }

    /// Does as [`Self::open_call`], for a component with the resolved `args` and the typed ones.
    pub(super) fn open_component(
        &mut self,
        passage: &Passage<'a>,
        range: &Range<usize>,
        template: &str,
        args: Value,
        typed_arguments: Vec<(String, String)>,
    ) -> String {
        let mark = self.open_call(passage, range, template, vec![("args", args)]);
        if let Some(call) = self.calls.as_mut().and_then(|calls| calls.last_mut()) {
            call.typed_arguments = typed_arguments;
        }
        mark
    }
}

/// `text` for a template, or none if it is empty.
pub(super) fn text_or_none(text: &str) -> Value {
    if text.is_empty() { Value::none() } else { text.into() }
}
