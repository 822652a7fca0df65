//! Finds the `^name` at the end of a block, which lets a link point at that block.

use std::ops::Range;

use pulldown_cmark::{Event, Tag, TagEnd};

use super::{Spanned, block_id};

/// One `^name`, and the block that it names.
#[derive(Debug)]
#[non_exhaustive]
pub struct BlockName {
    /// The indices of the events that hold the name: one text, or a table row that has nothing
    /// else.
    pub events: Range<usize>,
    /// The text of those events without the name.
    pub rest: String,
    /// The name, in lower case.
    pub name: String,
    /// The block's place in the Markdown.
    pub block: Range<usize>,
}

/// Finds the block names in `events`, in order.
pub fn block_names(events: &[Spanned<'_>]) -> Vec<BlockName> {
    // `open` has the indices of the open elements, and `previous_block` the range of the last
    // top-level block that ended.
    let (mut names, mut open, mut previous_block) = (Vec::new(), Vec::new(), 0..0);
    for (index, (event, range)) in events.iter().enumerate() {
        match event {
            Event::Start(_) => open.push(index),
            Event::End(_) if open.pop().is_some() && open.is_empty() => {
                previous_block = range.clone()
            }
            Event::Text(text) => names.extend(block_id(text).and_then(|(rest, name)| {
                let (events, block) =
                    find_named_block(events, index, &open, rest.is_empty(), &previous_block)?;
                Some(BlockName { events, rest: rest.to_owned(), name: name.to_lowercase(), block })
            })),
            _ => {}
        }
    }
    names
}

/// For the name that ends the text event at `index`, returns the indices of the events that hold
/// it, and the range of the block that it names. Returns `None` if the text does not end a block.
fn find_named_block(
    events: &[Spanned<'_>],
    index: usize,
    open: &[usize],
    is_whole_text: bool,
    previous_block: &Range<usize>,
) -> Option<(Range<usize>, Range<usize>)> {
    let (&parent, ancestors) = open.split_last()?;
    let is_alone = is_whole_text && parent + 1 == index;
    let event = |index: usize| events.get(index).map(|(event, _)| event);
    let block = match (event(parent)?, event(index + 1)?, ancestors) {
        // Alone in a paragraph, the name is that of the table, list or quote above it.
        (_, Event::End(TagEnd::Paragraph), []) if is_alone => {
            return Some((index..index + 1, previous_block.clone()));
        }
        // The first paragraph of an item or a quote names all of it, and so does the last of a
        // quote.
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
        // A name right below a table is parsed as a last row, and names the table.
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
