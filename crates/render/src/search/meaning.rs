//! How near each document is to a query in meaning. The caller runs the embedding model, and gives
//! the similarity of each [`Passage`].

use super::passages::{Part, Passage};

/// How much of a document's nearness comes from its opening, which says what all of it is about.
/// The rest comes from its best passage.
const OPENING_SHARE: f32 = 0.3;

/// Nonsense comes about this near to some page.
pub(super) const BEYOND_CHANCE: f64 = 0.3;

/// The cosine similarity of a query to each passage, in their order. It is `None` for a passage that
/// has not been embedded yet. In a search by words alone, the list is empty.
#[doc(hidden)]
pub type Similarities = [Option<f32>];

/// The nearness of each document, by its id. In a search by words alone, it has none.
#[derive(Default)]
pub(super) struct Nearness<'a>(Vec<OfDocument<'a>>);

/// The similarities of one document's passages, as far as they are known.
#[derive(Clone, Copy, Default)]
struct OfDocument<'a> {
    title: Option<f32>,
    opening: Option<f32>,
    /// The nearest passage that has a body.
    best: Option<(&'a Passage, f32)>,
}

impl<'a> Nearness<'a> {
    pub(super) fn new(
        document_count: usize,
        passages: &'a [Passage],
        similarities: &Similarities,
    ) -> Self {
        let mut all = vec![OfDocument::default(); document_count];
        for (passage, &similarity) in passages.iter().zip(similarities) {
            let Some(similarity) = similarity else { continue };
            let own = &mut all[passage.document];
            match passage.part {
                Part::Title => own.title = Some(similarity),
                Part::Opening => own.opening = Some(similarity),
                Part::Rest => {}
            }
            if passage.part != Part::Title && own.best.is_none_or(|(_, best)| similarity > best) {
                own.best = Some((passage, similarity));
            }
        }
        Self(all)
    }

    /// The nearness of the document `id`, from -1 to 1, if any of it has been embedded.
    pub(super) fn of(&self, id: usize) -> Option<f64> {
        let own = self.0.get(id)?;
        let opening = own.opening.or(own.title)?;
        let best = own.best.map_or(opening, |(_, best)| best);
        Some(f64::from(OPENING_SHARE * opening + (1.0 - OPENING_SHARE) * best))
    }

    /// The nearness of only the title and the opening, which say what a topic asks.
    pub(super) fn of_subject(&self, id: usize) -> Option<f32> {
        let own = self.0.get(id)?;
        own.title.into_iter().chain(own.opening).reduce(f32::max)
    }

    /// Each document that has a nearness, with it.
    pub(super) fn known(&self) -> impl Iterator<Item = (usize, f64)> {
        (0..self.0.len()).filter_map(|id| Some((id, self.of(id)?)))
    }

    /// Whether the model made sense of the query, so that a word which the wiki lacks is no typo.
    pub(super) fn is_understood(&self) -> bool {
        self.known().any(|(_, own)| own >= BEYOND_CHANCE)
    }

    pub(super) fn best_passage(&self, id: usize) -> Option<&'a Passage> {
        self.0.get(id)?.best.map(|(passage, _)| passage)
    }
}
