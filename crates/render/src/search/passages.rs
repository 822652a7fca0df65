//! Cuts the documents into passages that are short enough for an embedding model.

use super::document::Document;
use crate::index::Index;

/// A passage ends at the first end of a block after this many bytes. An edit then seldom moves the
/// ends of the passages after it.
const MIN_BYTES: usize = 500;
/// About 200 tokens of English, which the usual models read whole.
const MAX_BYTES: usize = 900;

/// A part of an article or a topic, for a search by meaning.
#[derive(Debug)]
#[doc(hidden)]
pub struct Passage {
    /// The document's title, the section's heading, and then the body.
    pub text: String,
    pub(super) document: usize,
    pub(super) part: Part,
    /// Its position among the document's sections.
    pub(super) section: usize,
    body_start: usize,
}

/// Passages are listed in this order, so that a wiki can be searched before all are embedded.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Part {
    /// The title alone.
    Title,
    /// The summary and the first of the text.
    Opening,
    Rest,
}

impl Passage {
    /// The passages of `documents`: all titles, then all openings, then the rest.
    pub(super) fn all(index: &Index, documents: &[Document]) -> Vec<Self> {
        let mut passages = Vec::new();
        for (id, document) in documents.iter().enumerate() {
            let title = document.title(index);
            let mut push = |part, section, context: &[Option<&str>], body: &str| {
                let context = context.iter().flatten().map(|line| clip(line));
                let start = Vec::from_iter(context).join(". ");
                let text = if body.is_empty() { start } else { format!("{start}. {body}") };
                let body_start = text.len() - body.len();
                passages.push(Self { text, document: id, part, section, body_start });
            };
            push(Part::Title, 0, &[Some(title)], "");

            let mut summary = document.summary(index);
            let mut part = Part::Opening;
            let sections = document.sections(index);
            for (number, body) in super::document::bodies(&sections).enumerate() {
                for chunk in chunks(&body) {
                    let context = [Some(title), summary.take(), sections[number].heading];
                    push(std::mem::replace(&mut part, Part::Rest), number, &context, chunk);
                }
            }
            if summary.is_some() {
                push(Part::Opening, 0, &[Some(title), summary], "");
            }
        }
        passages.sort_by_key(|passage| passage.part);
        passages
    }

    /// The text without the title and the heading.
    pub(super) fn body(&self) -> &str {
        &self.text[self.body_start..]
    }
}

/// Every passage repeats its title and heading, so those must be of bounded length.
fn clip(line: &str) -> &str {
    &line[..line.floor_char_boundary(MIN_BYTES)]
}

/// `text`, which has one block to a line, cut at the end of a block, or else of a sentence or word.
fn chunks(text: &str) -> impl Iterator<Item = &str> {
    let mut rest = text.trim();
    std::iter::from_fn(move || {
        if rest.is_empty() {
            return None;
        }
        let (min, max) = (rest.floor_char_boundary(MIN_BYTES), rest.floor_char_boundary(MAX_BYTES));
        let choices = &rest[min..max];
        let end = if max == rest.len() {
            None
        } else {
            let sentence_end = || choices.rfind(". ").map(|at| at + 1);
            choices.find('\n').or_else(sentence_end).or_else(|| choices.rfind(' '))
        };
        let (chunk, after) = rest.split_at(end.map_or(max, |end| min + end));
        rest = after.trim_start();
        Some(chunk)
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn chunks_are_bounded_and_lose_only_white_space(text in "([a-zé図]{1,400}(\\. | |\n)){0,20}") {
            let chunks = Vec::from_iter(chunks(&text));
            prop_assert!(chunks.iter().all(|chunk| (1..=MAX_BYTES).contains(&chunk.len())));
            let visible = |text: &str| String::from_iter(text.split_whitespace());
            prop_assert_eq!(visible(&chunks.concat()), visible(&text));
        }
    }
}
