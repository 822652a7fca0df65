//! The postings lists: for each stem, the documents that hold it, with its score and positions in
//! each.

use std::ops::Range;

use super::varint;

/// Collects one document's postings. Each is a stem's number, and then the length and bytes of its
/// posting.
#[derive(Default)]
pub(super) struct DocumentPostings {
    bytes: Vec<u8>,
    posting: Vec<u8>,
}

impl DocumentPostings {
    pub(super) fn push(&mut self, stem: u32, score: u8, positions: impl Iterator<Item = u32>) {
        self.posting.clear();
        self.posting.push(score);
        let mut previous = 0;
        for position in positions {
            varint::push(&mut self.posting, (position - previous) as usize * 2);
            previous = position;
        }
        varint::push(&mut self.bytes, stem as usize);
        varint::push(&mut self.bytes, self.posting.len());
        self.bytes.extend_from_slice(&self.posting);
    }

    /// Returns the document's postings, and starts the next document.
    pub(super) fn take(&mut self) -> Box<[u8]> {
        let taken = self.bytes.as_slice().into();
        self.bytes.clear();
        taken
    }
}

/// The postings of all stems, in one block. A growing list for each would take three times the
/// memory.
pub(super) struct Postings {
    /// Varints. An odd one, `2n + 1`, moves on `n` documents, and a byte with the score follows it.
    /// An even one, `2n`, moves on `n` positions in that document.
    bytes: Vec<u8>,
    lists: Vec<List>,
}

/// Where one stem's postings are in the block.
#[derive(Clone, Default)]
struct List {
    range: Range<usize>,
    /// How many documents hold the stem.
    count: usize,
    /// The last document that was added.
    last: usize,
}

pub(super) struct Posting {
    pub document: usize,
    pub score: u8,
    /// Where the stem occurs, counted in words, in order.
    pub positions: Vec<usize>,
}

impl Postings {
    /// Inverts `documents`. Each is the bytes of a [`DocumentPostings`], and the stem that each
    /// number in them stands for.
    pub(super) fn new(stem_count: usize, documents: &[(&[u8], &[usize])]) -> Self {
        // The first pass measures each list, and the second fills it.
        let mut lists = vec![List::default(); stem_count];
        each_posting(&mut lists, documents, |list, step, posting| {
            list.range.end += varint::length(step) + posting.len();
            list.count += 1;
        });
        let mut total = 0;
        for list in &mut lists {
            let length = list.range.len();
            list.range = total..total;
            list.last = 0;
            total += length;
        }
        let mut bytes = vec![0; total];
        each_posting(&mut lists, documents, |list, step, posting| {
            let start = list.range.end + varint::write(&mut bytes[list.range.end..], step);
            list.range.end = start + posting.len();
            bytes[start..list.range.end].copy_from_slice(posting);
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
        while let Some(number) = varint::read(&mut rest) {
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

/// Calls `visit` with each posting's list, the number for the step from that list's last document, and the
/// posting.
fn each_posting(
    lists: &mut [List],
    documents: &[(&[u8], &[usize])],
    mut visit: impl FnMut(&mut List, usize, &[u8]),
) {
    for (document, &(mut rest, stems)) in documents.iter().enumerate() {
        while let Some((number, length)) = varint::read(&mut rest).zip(varint::read(&mut rest)) {
            let list = &mut lists[stems[number]];
            let (posting, later) = rest.split_at(length);
            rest = later;
            let step = (document - list.last) * 2 + 1;
            list.last = document;
            visit(list, step, posting);
        }
    }
}
