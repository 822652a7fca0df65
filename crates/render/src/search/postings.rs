//! A postings list: the documents that hold one stem, with its score and positions in each.
//!
//! A list is varints. An odd one, `2n + 1`, moves on `n` documents, and a byte with the score follows
//! it. An even one, `2n`, moves on `n` positions in that document.

use super::varint;

/// The most bytes that one occurrence adds: a step between documents, a score and a position.
const MAX_OCCURRENCE_BYTES: usize = 11;

#[derive(Default)]
pub(super) struct Postings {
    /// The list, in the parts that the threads wrote. Joining them would take its memory twice.
    parts: Vec<Vec<u8>>,
    documents: u32,
    last_document: u32,
}

pub(super) struct Posting {
    pub document: usize,
    pub score: u8,
    /// Where the stem occurs, counted in words, in order.
    pub positions: Vec<usize>,
}

impl Postings {
    /// Adds a part that has only `later` documents.
    pub(super) fn append(&mut self, later: PostingsWriter) {
        let mut part = later.bytes;
        // The part's first step is from document 0, and must be from the last one here.
        let mut rest = &part[..];
        let Some(first_step) = varint::read(&mut rest) else { return };
        let (old_step, mut new_step) = (..part.len() - rest.len(), Vec::new());
        varint::push(&mut new_step, first_step - self.last_document as usize * 2);
        part.splice(old_step, new_step);

        self.parts.reserve_exact(1);
        self.parts.push(part);
        self.documents += later.documents;
        self.last_document = later.last_document;
    }

    /// How many documents hold any form of the stem.
    pub(super) fn count(&self) -> usize {
        self.documents as usize
    }

    pub(super) fn byte_count(&self) -> usize {
        self.parts.iter().map(Vec::len).sum()
    }

    pub(super) fn write_to(&self, out: &mut Vec<u8>) {
        self.parts.iter().for_each(|part| out.extend_from_slice(part));
    }

    pub(super) fn read(&self) -> Vec<Posting> {
        let mut all = Vec::<Posting>::new();
        for mut rest in self.parts.iter().map(Vec::as_slice) {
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
        }
        all
    }
}

/// Writes one thread's part of a list.
#[derive(Default)]
pub(super) struct PostingsWriter {
    bytes: Vec<u8>,
    documents: u32,
    last_document: u32,
    last_position: u32,
    /// Where the score in the last document is.
    last_score: u32,
}

impl PostingsWriter {
    /// Starts a later document, whose positions and score are still to come.
    pub(super) fn push_document(&mut self, document: u32) {
        self.make_room();
        varint::push(&mut self.bytes, (document - self.last_document) as usize * 2 + 1);
        self.last_score = self.bytes.len() as u32;
        self.bytes.push(0);
        self.documents += 1;
        (self.last_document, self.last_position) = (document, 0);
    }

    pub(super) fn push_position(&mut self, position: u32) {
        self.make_room();
        varint::push(&mut self.bytes, (position - self.last_position) as usize * 2);
        self.last_position = position;
    }

    /// Sets the score in the last document.
    pub(super) fn set_score(&mut self, score: u8) {
        self.bytes[self.last_score as usize] = score;
    }

    /// All lists grow at once, and doubling would leave a third of their memory unused.
    fn make_room(&mut self) {
        if self.bytes.capacity() - self.bytes.len() < MAX_OCCURRENCE_BYTES {
            self.bytes.reserve_exact(self.bytes.len() / 3 + 32);
        }
    }
}
