//! A map from words to numbers, tuned for indexing, which looks up every word of the wiki.

use foldhash::HashMap;

/// A word of up to eight bytes is packed into its key, so finding it follows no pointer.
#[derive(Default)]
pub(super) struct WordMap {
    short: HashMap<u64, u32>,
    long: HashMap<Box<str>, u32>,
}

impl WordMap {
    #[inline(always)]
    pub fn get(&self, word: &str) -> Option<u32> {
        packed(word).map_or_else(|| self.long.get(word), |key| self.short.get(&key)).copied()
    }

    pub fn insert(&mut self, word: &str, number: u32) {
        match packed(word) {
            Some(key) => self.short.insert(key, number),
            None => self.long.insert(word.into(), number),
        };
    }
}

/// The word's bytes as a number. No word holds a NUL, so no two words pack alike.
fn packed(word: &str) -> Option<u64> {
    // Overlapping reads cover each length without a loop, whose end the processor would mispredict.
    let (bytes, length) = (word.as_bytes(), word.len());
    match bytes.first_chunk().zip(bytes.last_chunk()) {
        Some(_) if length > 8 => None,
        Some((&head, &tail)) => {
            let [head, tail] = [head, tail].map(|half| u64::from(u32::from_le_bytes(half)));
            Some(head | tail << (8 * (length - 4)))
        }
        None => {
            let byte = |at: usize| u64::from(bytes[at]) << (8 * at);
            Some(byte(length.checked_sub(1)?) | byte(length / 2) | byte(0))
        }
    }
}
