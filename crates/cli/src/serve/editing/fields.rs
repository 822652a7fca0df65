//! What the forms send.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::edit::ArticleParts;
use crate::failure::{Result, refusal};

/// All that any form or link sends. What it leaves out is empty.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Fields {
    pub page: String,
    pub text: String,
    /// The names of the files that were attached to the text.
    pub uploads: String,
    pub section: String,
    /// The post that is answered, or a page's new name: beside a `folder`, only its last part.
    pub to: String,

    pub topic: String,
    pub prefix: String,
    pub subject: String,
    pub quote: String,
    /// How many topics the page had when the form was made, or how many posts the topic.
    pub seen: String,
    pub status: String,
    pub verb: String,
    /// Set in the status form that offers no other verb.
    pub only_decides: String,
    pub blocker: String,
    pub successor: String,

    /// The article as it was when the form was made: its text, or to restore one, its revision.
    pub base: String,
    pub summary: String,
    pub revision: String,
    /// The id of the stuck change that is being settled or discarded.
    pub change: String,

    /// If a form has this, its `text` is the article without its front matter. If not, it is all of it.
    pub title: Option<String>,
    /// The title that the form showed for a page that has none of its own.
    pub default_title: String,
    /// The page's summary, since `summary` is that of the change.
    pub description: String,
    pub tags: String,
    pub folder: String,
    /// Asks for the editor that shows the whole file.
    pub source: String,

    /// The numbered fields of the form that settles a conflict.
    #[serde(flatten, skip_serializing)]
    pub numbered: BTreeMap<String, String>,
}

impl Fields {
    /// The article as the form's fields give it, unless the form has it all in `text`.
    pub fn parts(&self) -> Option<ArticleParts> {
        let title = self.title.as_ref()?;
        Some(ArticleParts {
            title: if title.trim() == self.default_title { String::new() } else { title.clone() },
            summary: self.description.clone(),
            tags: self.tags.clone(),
            text: self.text.clone(),
        })
    }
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
