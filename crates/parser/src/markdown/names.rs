//! `^name` at the end of a block.

use std::ops::Range;

use pulldown_cmark::{Event, Tag, TagEnd};

use super::{Spanned, block_id};

/// Where a block is given its name.
#[derive(Debug)]
#[non_exhaustive]
pub struct BlockName {
    /// The text that ends in the name, or the table row that is nothing else.
    pub events: Range<usize>,
    /// What is left of that.
    pub rest: String,
    /// The name, in lower case.
    pub name: String,
    /// The block's place in the Markdown.
    pub block: Range<usize>,
}

/// The names in `events`, in order.
pub fn block_names(events: &[Spanned<'_>]) -> Vec<BlockName> {
    // The indexes of the open elements, and the last finished one at the top.
    let (mut names, mut open, mut previous) = (Vec::new(), Vec::new(), 0..0);
    for (index, (event, range)) in events.iter().enumerate() {
        match event {
            Event::Start(_) => open.push(index),
            Event::End(_) if open.pop().is_some() && open.is_empty() => previous = range.clone(),
            Event::Text(text) => names.extend(block_id(text).and_then(|(rest, name)| {
                let (events, block) = named(events, index, &open, rest.is_empty(), &previous)?;
                Some(BlockName { events, rest: rest.to_owned(), name: name.to_lowercase(), block })
            })),
            _ => {}
        }
    }
    names
}

/// The events that the name at `index` takes up, and its block.
fn named(
    events: &[Spanned<'_>],
    index: usize,
    open: &[usize],
    is_whole_text: bool,
    previous: &Range<usize>,
) -> Option<(Range<usize>, Range<usize>)> {
    let (&parent, above) = open.split_last()?;
    let is_alone = is_whole_text && parent + 1 == index;
    let event = |index: usize| events.get(index).map(|(event, _)| event);
    let block = match (event(parent)?, event(index + 1)?, above) {
        // Alone in a paragraph, the name is that of the table, list or quote above it.
        (_, Event::End(TagEnd::Paragraph), []) if is_alone => {
            return Some((index..index + 1, previous.clone()));
        }
        (_, Event::End(TagEnd::Paragraph), [.., outer]) => {
            match (event(*outer)?, outer + 1 == parent) {
                (Event::Start(Tag::Item | Tag::BlockQuote(_)), true) => *outer,
                _ if matches!(event(index + 2)?, Event::End(TagEnd::BlockQuote(_))) => *outer,
                _ => parent,
            }
        }
        (_, Event::End(TagEnd::Paragraph | TagEnd::Item | TagEnd::Heading(_)), _) => parent,
        (
            Event::Start(Tag::Item),
            Event::Start(Tag::List(_) | Tag::CodeBlock(_) | Tag::BlockQuote(_)),
            _,
        ) => parent,
        (_, Event::End(TagEnd::TableCell), &[.., table, row]) if is_alone && row + 1 == parent => {
            let is_of_cell = |(event, _): &&Spanned<'_>| {
                matches!(event, Event::Start(Tag::TableCell) | Event::End(TagEnd::TableCell))
            };
            let end = index + 2 + events[index + 1..].iter().take_while(is_of_cell).count();
            let is_last_row = event(end - 1)? == &Event::End(TagEnd::TableRow)
                && event(end)? == &Event::End(TagEnd::Table);
            return is_last_row.then(|| (row..end, events[table].1.clone()));
        }
        _ => return None,
    };
    Some((index..index + 1, events[block].1.clone()))
}
