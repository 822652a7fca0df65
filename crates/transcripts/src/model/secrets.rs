//! Takes credentials out of what is imported.

use std::collections::BTreeSet;

use talkwiki_parser::transcript::secrets;

use super::{Conversation, Note};

pub(crate) const MASK: &str = "[masked]";
/// A shorter secret could be an ordinary word, where nothing labels it.
const MIN_ECHO_BYTES: usize = 7;
/// Each is searched for in all of the text.
const MAX_ECHOES: usize = 100;

impl Conversation {
    /// Replaces each key, token and password with `[masked]`. Returns how many different ones it had.
    pub fn mask_secrets(&mut self) -> usize {
        self.mask_secrets_knowing(BTreeSet::new())
    }

    /// The secrets in what is not speech. An answer may repeat them, with no label.
    pub fn secrets_in_machinery(&self) -> BTreeSet<String> {
        let machinery = self.messages.iter().filter(|message| !message.header.role.is_speech());
        machinery
            .flat_map(|message| {
                secrets(&message.text).into_iter().map(|range| message.text[range].to_owned())
            })
            .collect()
    }

    /// Like [`Self::mask_secrets`], with those that are `known` from messages that it no longer has.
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

fn mask_all(title: &mut String, mut texts: Vec<&mut String>, known: BTreeSet<String>) -> usize {
    let mut found = BTreeSet::new();
    texts.iter_mut().for_each(|text| mask(text, &mut found));
    let is_repeated =
        |secret: &String| is_distinct(secret) && texts.iter().any(|text| text.contains(secret));
    found.extend(known.into_iter().take(MAX_ECHOES).filter(is_repeated));
    let in_texts = found.len();
    mask(title, &mut found);
    // The title's secret is most often the start of one in the first prompt.
    let count = if in_texts > 0 { in_texts } else { found.len() };

    // An answer often repeats a secret without its label.
    let mut echoes =
        Vec::from_iter(found.iter().filter(|secret| is_distinct(secret)).take(MAX_ECHOES));
    echoes.sort_by_key(|secret| std::cmp::Reverse(secret.len()));
    for secret in echoes {
        for text in texts.iter_mut().filter(|text| text.contains(secret.as_str())) {
            **text = text.replace(secret, MASK);
        }
        // A title may be cut in the middle of it.
        if let Some(at) = title.find(&secret[..secret.ceil_char_boundary(MIN_ECHO_BYTES)]) {
            let end = title[at..].find(' ').map_or(title.len(), |length| at + length);
            title.replace_range(at..end, MASK);
        }
    }
    count
}

fn is_distinct(secret: &str) -> bool {
    let is_word = secret.chars().all(|c| c.is_lowercase() || c == '_' || c == '-');
    secret.len() >= if is_word { 2 * MIN_ECHO_BYTES } else { MIN_ECHO_BYTES }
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
