//! How much a word says about a document, and how that is packed into a byte of the index.

/// BM25's `k1`: how slowly repeats of a word stop counting.
const SATURATION: f32 = 2.5;
/// BM25's `b`: how much its length counts against a text.
const LENGTH_PENALTY: f32 = 0.45;

const MAX_TEXT: f64 = SATURATION as f64 + 1.0;
/// The name score of a word that is a page's whole title.
pub(super) const MAX_NAME: f32 = 8.0;

/// The bytes below this are text scores alone. The others have a name score too, in coarser steps.
const FIRST_NAMED: u8 = 96;
const NAMED_TEXT_STEPS: u8 = 16;
const NAME_STEPS: u8 = 10;

/// The two parts are kept apart because a name counts for less in a long question than in a query
/// that is only that name.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Score {
    /// BM25's term frequency.
    pub text: f64,
    /// The bonus for being in a title, a heading, a tag, or the name of a file or folder.
    pub name: f64,
}

impl Score {
    /// `count` is how often the word occurs, and `relative_length` is the document's length over
    /// the average.
    pub(super) fn pack(count: f32, relative_length: f32, name: f32) -> u8 {
        let damping = SATURATION * (1.0 - LENGTH_PENALTY + LENGTH_PENALTY * relative_length);
        let text_share = count / (count + damping);
        let step_of = |steps: u8| ((text_share * f32::from(steps)) as u8).min(steps - 1);
        match (name / MAX_NAME * f32::from(NAME_STEPS) + 0.5) as u8 {
            0 => step_of(FIRST_NAMED).max(1),
            name => {
                FIRST_NAMED
                    + (name.min(NAME_STEPS) - 1) * NAMED_TEXT_STEPS
                    + step_of(NAMED_TEXT_STEPS)
            }
        }
    }

    pub(super) fn unpack(byte: u8) -> Self {
        let text = |step: u8, steps: u8| (f64::from(step) + 0.5) / f64::from(steps) * MAX_TEXT;
        match byte.checked_sub(FIRST_NAMED) {
            None => Self { text: text(byte, FIRST_NAMED), name: 0.0 },
            Some(rest) => Self {
                text: text(rest % NAMED_TEXT_STEPS, NAMED_TEXT_STEPS),
                name: f64::from(rest / NAMED_TEXT_STEPS + 1) / f64::from(NAME_STEPS)
                    * f64::from(MAX_NAME),
            },
        }
    }

    pub(super) fn total(self) -> f64 {
        self.text + self.name
    }
}
