//! Where each stem occurs.

use std::ops::Range;

use super::shards::{push_varint, read_varint};

/// What one document has: for each of its stems the number, and the length and bytes of its posting.
#[derive(Default)]
pub(super) struct Entries {
    bytes: Vec<u8>,
    posting: Vec<u8>,
}

impl Entries {
    pub(super) fn push(&mut self, stem: u32, score: u8, positions: impl Iterator<Item = u32>) {
        self.posting.clear();
        self.posting.push(score);
        positions.fold(0, |previous, position| {
            push_varint(&mut self.posting, (position - previous) as usize * 2);
            position
        });
        push_varint(&mut self.bytes, stem as usize);
        push_varint(&mut self.bytes, self.posting.len());
        self.bytes.extend_from_slice(&self.posting);
    }

    /// Ends the document, and starts the next.
    pub(super) fn take(&mut self) -> Box<[u8]> {
        let taken = self.bytes.as_slice().into();
        self.bytes.clear();
        taken
    }
}

/// The postings of all stems, in one block. A list for each would take three times the memory to grow.
pub(super) struct Postings {
    /// Varints. An odd one is twice the step to the next document and one more, and a byte with the
    /// score follows it. An even one is twice the step to the next position in that document.
    bytes: Vec<u8>,
    lists: Vec<List>,
}

#[derive(Clone, Default)]
struct List {
    range: Range<usize>,
    /// Of documents.
    count: usize,
    last: usize,
}

pub(super) struct Posting {
    pub document: usize,
    pub score: u8,
    /// Counted in words, in order.
    pub positions: Vec<usize>,
}

impl Postings {
    /// `documents` are the entries of each, with the stem that each number in them stands for.
    pub(super) fn of(stem_count: usize, documents: &[(&[u8], &[usize])]) -> Self {
        let mut lists = vec![List::default(); stem_count];
        each_posting(&mut lists, documents, |list, step, posting| {
            (list.range.end, list.count) =
                (list.range.end + step.len() + posting.len(), list.count + 1);
        });
        let mut total = 0;
        for list in &mut lists {
            (list.range, list.last, total) = (total..total, 0, total + list.range.len());
        }
        let mut bytes = vec![0; total];
        each_posting(&mut lists, documents, |list, step, posting| {
            for (place, byte) in bytes[list.range.end..].iter_mut().zip(step.iter().chain(posting))
            {
                *place = *byte;
            }
            list.range.end += step.len() + posting.len();
        });
        Self { bytes, lists }
    }

    /// How many documents hold any form of `stem`.
    pub(super) fn count(&self, stem: usize) -> usize {
        self.lists[stem].count
    }

    pub(super) fn bytes(&self, stem: usize) -> &[u8] {
        &self.bytes[self.lists[stem].range.clone()]
    }

    pub(super) fn read(&self, stem: usize) -> Vec<Posting> {
        let (mut rest, mut all) = (self.bytes(stem), Vec::<Posting>::new());
        while let Some(number) = read_varint(&mut rest) {
            match all.last_mut() {
                Some(last) if number % 2 == 0 => {
                    last.positions.push(last.positions.last().unwrap_or(&0) + number / 2)
                }
                last => {
                    let document = last.map_or(0, |last| last.document) + number / 2;
                    let score = rest.split_off_first().copied().unwrap_or_default();
                    all.push(Posting { document, score, positions: Vec::new() });
                }
            }
        }
        all
    }
}

/// Calls `found` with the list of each posting, the step from that list's last document, and the posting.
fn each_posting(
    lists: &mut [List],
    documents: &[(&[u8], &[usize])],
    mut found: impl FnMut(&mut List, &[u8], &[u8]),
) {
    let mut step = Vec::new();
    for (document, &(mut rest, stems)) in documents.iter().enumerate() {
        while let Some((number, length)) = read_varint(&mut rest).zip(read_varint(&mut rest)) {
            let (list, posting);
            (list, (posting, rest)) = (&mut lists[stems[number]], rest.split_at(length));
            step.clear();
            push_varint(
                &mut step,
                (document - std::mem::replace(&mut list.last, document)) * 2 + 1,
            );
            found(list, &step, posting);
        }
    }
}
