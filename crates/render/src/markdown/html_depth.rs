//! Estimates how deeply raw HTML nests. The sanitiser's time grows with the square of the depth, so
//! deep HTML is refused.

use talkwiki_parser::markdown::html::Tag;

use super::sanitize::{contains_word, is_mathml_or_svg};

pub(super) const MAX_DEPTH: usize = 128;

/// The elements that have no end tag.
const VOID: &str = "area base br col embed hr img input link meta source track wbr";
/// Each of these elements is ended by the next of its name, unless one of [`LISTS`] was opened in
/// between.
const ENDED_BY_NEXT: &str = "a dd dt li option p rp rt td th tr";
const LISTS: &str = "dl ol table ul";
/// A browser reopens these formatting elements after the element around them has ended.
const REOPENED: &str = "b big code em font i nobr s small strike strong tt u";
/// The name on the stack for a paragraph, heading, item or cell that Markdown opens.
const MARKDOWN: &str = "";

/// The stack of open elements, by name.
#[derive(Default)]
pub(super) struct OpenElements(Vec<String>);

impl OpenElements {
    pub fn read(&mut self, tag: &Tag, is_self_closed: bool) {
        let name = tag.name.as_str();
        if tag.is_end {
            return self.close(name, "");
        }
        if contains_word(ENDED_BY_NEXT, name) {
            self.close(name, LISTS);
        }
        let is_empty = contains_word(VOID, name) || is_self_closed && is_mathml_or_svg(name);
        if !is_empty {
            self.0.push(name.to_owned());
        }
    }

    pub fn start_paragraph(&mut self) {
        self.0.push(MARKDOWN.to_owned());
    }

    pub fn end_paragraph(&mut self) {
        self.close(MARKDOWN, "");
    }

    pub fn is_in_svg(&self) -> bool {
        self.0.iter().any(|name| name == "svg")
    }

    pub fn is_too_deep(&self) -> bool {
        self.0.len() > MAX_DEPTH
    }

    /// Ends the innermost element called `name`, unless one of the `boundaries` is open inside it.
    fn close(&mut self, name: &str, boundaries: &str) {
        let found = self.0.iter().rposition(|open| open == name || contains_word(boundaries, open));
        if let Some(position) = found.filter(|&position| self.0[position] == name) {
            let inside = self.0.split_off(position).into_iter().skip(1);
            self.0.extend(inside.filter(|open| contains_word(REOPENED, open)));
        }
    }
}
