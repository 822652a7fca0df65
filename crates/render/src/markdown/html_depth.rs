//! How deep raw HTML nests, near enough. Cleaning it takes time with the square of that.

use talkwiki_parser::markdown::html::Tag;

use super::sanitize::{is_among, is_foreign};

pub(super) const MAX_DEPTH: usize = 128;

const VOID: &str = "area base br col embed hr img input link meta source track wbr";
/// The next of their kind ends them, unless one of [`LISTS`] was opened in between.
const ENDED_BY_NEXT: &str = "a dd dt li option p rp rt td th tr";
const LISTS: &str = "dl ol table ul";
/// A browser opens these again after the element around them has ended.
const REOPENED: &str = "b big code em font i nobr s small strike strong tt u";
/// Stands for an element that Markdown makes.
const MARKDOWN: &str = "";

/// The names of the open elements.
#[derive(Default)]
pub(super) struct OpenElements(Vec<String>);

impl OpenElements {
    pub fn read(&mut self, tag: &Tag, is_self_closed: bool) {
        let name = tag.name.as_str();
        if tag.is_end {
            return self.close(name, "");
        }
        if is_among(ENDED_BY_NEXT, name) {
            self.close(name, LISTS);
        }
        let is_empty = is_among(VOID, name) || is_self_closed && is_foreign(name);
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

    pub fn is_too_deep(&self) -> bool {
        self.0.len() > MAX_DEPTH
    }

    /// Ends the innermost element called `name`, unless one of `walls` is inside it.
    fn close(&mut self, name: &str, walls: &str) {
        let found = self.0.iter().rposition(|open| open == name || is_among(walls, open));
        if let Some(index) = found.filter(|&index| self.0[index] == name) {
            let inside = self.0.split_off(index).into_iter().skip(1);
            self.0.extend(inside.filter(|open| is_among(REOPENED, open)));
        }
    }
}
