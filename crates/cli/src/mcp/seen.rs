//! Which parts of each article the client has read, so that it never overwrites the others unseen.

use std::collections::HashMap;
use std::ops::Range;

use crate::edit::revision;

/// What the client has read of each article, by the article's path.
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

    /// Carries what the client has had of the text `old` over to `new`, which differs in one place.
    /// It knows the new part if it wrote that, or if it had the part that was replaced.
    pub fn follow_edit(&mut self, path: &str, old: &str, new: &str, is_own_text: bool) {
        let [old_revision, revision] = [old, new].map(|text| revision(text.as_bytes()));
        let (replaced, length) = difference(old, new);
        let is_apart = |gap: &Range<usize>| gap.end <= replaced.start || replaced.end <= gap.start;
        let had_it =
            !replaced.is_empty() && self.gaps(path, &old_revision, old.len()).iter().all(is_apart);
        let Some(reading) = self.0.get_mut(path).filter(|reading| reading.revision == old_revision)
        else {
            return;
        };
        let moved = |offset: usize| offset.max(replaced.end) - replaced.len() + length;
        let around = reading.ranges.iter().flat_map(|range| {
            [range.start..range.end.min(replaced.start), moved(range.start)..moved(range.end)]
        });
        let written = (is_own_text || had_it).then_some(replaced.start..replaced.start + length);
        let ranges = around.chain(written).filter(|range| !range.is_empty()).collect();
        *reading = Reading { revision, ranges };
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

/// The part of `old` between the start and the end that it shares with `new`, and the length of what
/// stands there in `new`.
fn difference(old: &str, new: &str) -> (Range<usize>, usize) {
    fn shared(pairs: impl Iterator<Item = (char, char)>) -> usize {
        pairs.take_while(|(one, other)| one == other).map(|(same, _)| same.len_utf8()).sum()
    }
    let start = shared(old.chars().zip(new.chars()));
    let end = shared(old[start..].chars().rev().zip(new[start..].chars().rev()));
    (start..old.len() - end, new.len() - end - start)
}
