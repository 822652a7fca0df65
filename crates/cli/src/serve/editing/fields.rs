//! What the forms send.

use serde::{Deserialize, Serialize};

use crate::failure::{Result, refusal};

/// All that any form or link sends. What it leaves out is empty.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Fields {
    pub page: String,
    pub text: String,
    /// The names of the images that were pasted into the text.
    pub uploads: String,
    pub section: String,
    /// The post that is answered, or a page's new name.
    pub to: String,

    pub topic: String,
    pub prefix: String,
    pub subject: String,
    pub quote: String,
    /// How many topics the page had when the form was made, or how many posts the topic.
    pub seen: String,
    pub status: String,
    pub verb: String,
    pub blocker: String,
    pub successor: String,

    /// The article as it was when the form was made: its text, or to restore one, its revision.
    pub base: String,
    pub summary: String,
    pub revision: String,
    /// The id of the stuck change that is being settled or discarded.
    pub change: String,
}

/// The value of a field, unless it was left empty.
pub fn given(field: &str) -> Option<&str> {
    Some(field.trim()).filter(|field| !field.is_empty())
}

/// Refuses a text that is too long, with `cure` as the hint.
pub fn limit(text: &str, most_bytes: usize, cure: &str) -> Result {
    if text.len() <= most_bytes {
        return Ok(());
    }
    Err(refusal(format!("the text is over the limit of {} KB", most_bytes >> 10), cure).into())
}
