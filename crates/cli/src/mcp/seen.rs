//! Which parts of each article the client has read, so that it never overwrites the others unseen.

use std::collections::HashMap;
use std::ops::Range;

/// By the path of each article.
#[derive(Default)]
pub struct Seen(HashMap<String, Reading>);

struct Reading {
    revision: String,
    /// The bytes of that revision's text that the client has had.
    ranges: Vec<Range<usize>>,
}

impl Seen {
    /// Notes that the client has had `range` of this `revision`. What it had of another is forgotten.
    pub fn add(&mut self, path: &str, revision: &str, range: Range<usize>) {
        match self.0.get_mut(path).filter(|reading| reading.revision == revision) {
            Some(reading) => reading.ranges.push(range),
            None => drop(self.0.insert(
                path.to_owned(),
                Reading { revision: revision.to_owned(), ranges: vec![range] },
            )),
        }
    }

    /// The revision of the article that the client read or wrote last.
    pub fn revision(&self, path: &str) -> Option<&str> {
        self.0.get(path).map(|reading| reading.revision.as_str())
    }

    /// The parts of this `revision`, which is `length` bytes long, that the client has not had.
    pub fn gaps(&self, path: &str, revision: &str, length: usize) -> Vec<Range<usize>> {
        let reading = self.0.get(path).filter(|reading| reading.revision == revision);
        let mut ranges = reading.map_or(Vec::new(), |reading| reading.ranges.clone());
        ranges.push(length..length);
        ranges.sort_by_key(|range| range.start);
        let (mut gaps, mut covered) = (Vec::new(), 0);
        for range in ranges {
            gaps.extend((covered < range.start).then_some(covered..range.start));
            covered = covered.max(range.end);
        }
        gaps
    }
}
