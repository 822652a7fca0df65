//! Masks the credentials in what is imported.
//!
//! Each secret that the parser finds is replaced. An answer often repeats a secret without the
//! label that gave it away, so the text is then searched for each secret again.

use std::collections::BTreeSet;

use talkwiki_parser::transcript::secrets;

use super::{Conversation, Note};

pub(crate) const MASK: &str = "[masked]";
/// A shorter secret is not searched for again, since without its label it could be an ordinary
/// word.
const MIN_REPEAT_BYTES: usize = 7;
/// The most secrets that are searched for again. Each costs a pass over all the text.
const MAX_SEARCHED_SECRETS: usize = 100;

impl Conversation {
    /// Replaces each key, token and password with `[masked]`. Returns how many different ones it had.
    pub fn mask_secrets(&mut self) -> usize {
        self.mask_secrets_knowing(BTreeSet::new())
    }

    /// The secrets in the messages that are not speech. An answer may repeat them with no label.
    pub fn secrets_in_machinery(&self) -> BTreeSet<String> {
        let other_messages =
            self.messages.iter().filter(|message| !message.header.role.is_speech());
        other_messages
            .flat_map(|message| {
                secrets(&message.text).into_iter().map(|range| message.text[range].to_owned())
            })
            .collect()
    }

    /// Like [`Self::mask_secrets`], but also masks the secrets that are `known` from messages which
    /// have been dropped.
    pub fn mask_secrets_knowing(&mut self, known: BTreeSet<String>) -> usize {
        mask_all(
            &mut self.title,
            self.messages.iter_mut().map(|message| &mut message.text).collect(),
            known,
        )
    }
}

impl Note {
    /// Replaces each key, token and password with `[masked]`. Returns how many different ones it had.
    pub fn mask_secrets(&mut self) -> usize {
        mask_all(&mut self.title, vec![&mut self.text], BTreeSet::new())
    }
}

pub(crate) fn masked(text: &str) -> String {
    let mut text = text.to_owned();
    mask(&mut text, &mut BTreeSet::new());
    text
}

/// Masks the secrets in `title` and `texts`. Returns how many different ones there were.
fn mask_all(title: &mut String, mut texts: Vec<&mut String>, known: BTreeSet<String>) -> usize {
    let mut found = BTreeSet::new();
    texts.iter_mut().for_each(|text| mask(text, &mut found));
    let is_repeated =
        |secret: &String| is_distinctive(secret) && texts.iter().any(|text| text.contains(secret));
    found.extend(known.into_iter().take(MAX_SEARCHED_SECRETS).filter(is_repeated));
    let in_texts = found.len();
    mask(title, &mut found);
    // The title's secret is most often the start of one in the first prompt.
    let count = if in_texts > 0 { in_texts } else { found.len() };

    // An answer often repeats a secret without its label.
    let mut searched = Vec::from_iter(
        found.iter().filter(|secret| is_distinctive(secret)).take(MAX_SEARCHED_SECRETS),
    );
    searched.sort_by_key(|secret| std::cmp::Reverse(secret.len()));
    for secret in searched {
        for text in texts.iter_mut().filter(|text| text.contains(secret.as_str())) {
            **text = text.replace(secret, MASK);
        }
        // A title may be cut off in the middle of a secret, so its start is enough.
        if let Some(at) = title.find(&secret[..secret.ceil_char_boundary(MIN_REPEAT_BYTES)]) {
            let end = title[at..].find(' ').map_or(title.len(), |length| at + length);
            title.replace_range(at..end, MASK);
        }
    }
    count
}

fn is_distinctive(secret: &str) -> bool {
    let is_word = secret.chars().all(|c| c.is_lowercase() || c == '_' || c == '-');
    secret.len() >= if is_word { 2 * MIN_REPEAT_BYTES } else { MIN_REPEAT_BYTES }
}

fn mask(text: &mut String, found: &mut BTreeSet<String>) {
    let ranges = secrets(text);
    if ranges.is_empty() {
        return;
    }
    let (mut masked, mut from) = (String::with_capacity(text.len()), 0);
    for range in ranges {
        masked.extend([&text[from..range.start], MASK]);
        from = range.end;
        found.insert(text[range].to_owned());
    }
    *text = masked + &text[from..];
}
