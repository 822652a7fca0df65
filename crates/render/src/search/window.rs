//! Finds the stretch of a text that holds the most of a query.

/// About a sentence, in words.
const LENGTH: usize = 16;

/// A word of the query in a text.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Occurrence {
    /// Counted in words.
    pub position: usize,
    /// Which word of the query it is.
    pub term: usize,
}

/// The window whose different terms weigh the most: that weight, and where among `occurrences` it
/// starts. They must be in order, and `weights` are by term.
pub(super) fn heaviest(occurrences: &[Occurrence], weights: &[f64]) -> (f64, usize) {
    let mut counts = vec![0_usize; weights.len()];
    let mut best = (0.0, 0);
    let (mut weight, mut start) = (0.0, 0);
    for last in occurrences {
        while occurrences[start].position + LENGTH <= last.position {
            let term = occurrences[start].term;
            counts[term] -= 1;
            if counts[term] == 0 {
                weight -= weights[term];
            }
            start += 1;
        }
        if counts[last.term] == 0 {
            weight += weights[last.term];
        }
        counts[last.term] += 1;
        if weight > best.0 {
            best = (weight, start);
        }
    }
    best
}
