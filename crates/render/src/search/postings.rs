//! Where one stem occurs.

use super::shards::{push_varint, read_varint};

/// The documents that hold any form of one stem.
#[derive(Default)]
pub(super) struct Postings {
    /// Varints. An odd one is twice the step to the next document and one more, and a byte with the
    /// score follows it. An even one is twice the step to the next position in that document.
    pub bytes: Vec<u8>,
    pub count: usize,
    last: usize,
}

pub(super) struct Posting {
    pub document: usize,
    pub score: u8,
    /// Counted in words, in order.
    pub positions: Vec<usize>,
}

impl Postings {
    pub(super) fn push(
        &mut self,
        document: usize,
        score: u8,
        positions: impl Iterator<Item = u32>,
    ) {
        push_varint(&mut self.bytes, (document - self.last) * 2 + 1);
        self.bytes.push(score);
        positions.fold(0, |previous, position| {
            push_varint(&mut self.bytes, (position - previous) as usize * 2);
            position
        });
        (self.last, self.count) = (document, self.count + 1);
    }

    /// Adds the postings of later documents.
    pub(super) fn append(&mut self, later: Self) {
        let mut rest = later.bytes.as_slice();
        if self.count == 0 {
            *self = later;
        } else if let Some(first) = read_varint(&mut rest) {
            push_varint(&mut self.bytes, first - self.last * 2);
            self.bytes.extend_from_slice(rest);
            (self.last, self.count) = (later.last, self.count + later.count);
        }
    }

    pub(super) fn read(&self) -> Vec<Posting> {
        let (mut rest, mut all) = (self.bytes.as_slice(), Vec::<Posting>::new());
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
