//! Turns the results of a search into the decisions and passages that a model is given.

use percent_encoding::percent_decode_str;
use talkwiki_render::{Hit, Page, Site};
use talkwiki_transcripts::Message;
use talkwiki_transcripts::recording::text_key;

use crate::terminal::inert;

const MAX_DECISIONS: usize = 3;
const MAX_PASSAGES: usize = 4;
const MAX_TEXT_BYTES: usize = 900;
/// Less of a text than this says too little to be worth its address.
const MIN_TEXT_BYTES: usize = 80;
/// How much of a passage comes before the words that matched.
const LEAD_BYTES: usize = 200;
const MAX_TITLE_BYTES: usize = 120;

/// A decision or a passage.
pub struct Entry {
    /// What `talkwiki read` takes.
    pub address: String,
    /// What kind of text it is, with its status and date if it has them.
    label: String,
    is_decision: bool,
    title: String,
    text: String,
}

/// The entries for the best of `hits`, for a chat that has had `speech`.
pub fn entries(site: &Site, hits: &[Hit], speech: &[Message]) -> Vec<Entry> {
    let standing = hits.iter().filter(|hit| !hit.superseded);
    let (mut decisions, mut passages) = (0, 0);
    let entries = standing.filter_map(|hit| Entry::new(site, hit, speech)).filter(|entry| {
        let (count, max) = match entry.is_decision {
            true => (&mut decisions, MAX_DECISIONS),
            false => (&mut passages, MAX_PASSAGES),
        };
        *count += 1;
        *count <= max
    });
    let mut entries = Vec::from_iter(entries);
    if let Some((_best, others)) = entries.split_first_mut() {
        others.sort_by_key(|entry| !entry.is_decision);
    }
    entries
}

impl Entry {
    /// Returns `None` if the chat has the passage already.
    fn new(site: &Site, hit: &Hit, speech: &[Message]) -> Option<Self> {
        let page = site.pages().iter().find(|page| page.slug() == hit.page)?;
        let anchor = hit
            .url
            .split_once('#')
            .map(|(_, anchor)| percent_decode_str(anchor).decode_utf8_lossy());
        let turns =
            page.article().filter(|_| !hit.talk).map_or(&[][..], |file| file.document().turns());
        let turn =
            turns.iter().find(|turn| Some(&*turn.anchor) == anchor.as_deref()).or(turns.first());
        // An answer that is asked for again is not in the history, but its prompt is.
        let mut ids =
            turn.iter().flat_map(|turn| turn.header.parent.iter().chain([&turn.header.id]));
        if ids.any(|id| speech.iter().any(|said| said.header.id == text_key(id))) {
            return None;
        }
        let is_decision = matches!(hit.status, Some("decided" | "accepted"));
        let kind = match hit.talk {
            _ if is_decision => "standing decision",
            true => "discussion",
            false if turns.is_empty() => "page",
            false => "earlier conversation",
        };
        let status = hit.status.filter(|_| !is_decision);
        let day = hit.date.as_ref().and_then(|date| date.split('T').next());
        let whole = one_line(&whole_text(
            site,
            page,
            hit.talk.then(|| anchor.as_deref().unwrap_or_default()),
        ));
        // The title has a line of its own.
        let opens_with_title = !hit.talk
            && page
                .article()
                .and_then(|file| file.document().article())
                .is_some_and(|prose| prose.outline().opens_with_title);
        let below_title = whole.strip_prefix(&one_line(&hit.title)).filter(|_| opens_with_title);
        let text = passage(below_title.map_or(&whole, str::trim_start), &hit.excerpt);
        let (side, mark) =
            (if hit.talk { ".talk" } else { "" }, if anchor.is_some() { "#" } else { "" });
        Some(Self {
            address: format!("{}{side}{mark}{}", hit.page, anchor.as_deref().unwrap_or_default()),
            label: Vec::from_iter([Some(kind), status, day].into_iter().flatten()).join(", "),
            is_decision,
            title: shorten(&one_line(&hit.title), MAX_TITLE_BYTES),
            text: match hit.decision.as_deref().map(one_line) {
                Some(decision)
                    if !shorten(&text, LEAD_BYTES + decision.len()).contains(&decision) =>
                {
                    format!("Decided: {decision} Context: {text}")
                }
                _ => text,
            },
        })
    }

    /// The entry in at most `room` bytes, if that is enough. What others wrote is on two lines
    /// behind a bar, so that none of it can pass for the end of the reference.
    pub fn lines(&self, room: usize) -> Option<String> {
        let head = format!("\n{} ({})\n│ {}\n│ ", one_line(&self.address), self.label, self.title);
        let room = room.checked_sub(head.len() + 1).filter(|&room| room >= MIN_TEXT_BYTES)?;
        Some(format!("{head}{}\n", shorten(&self.text, room.min(MAX_TEXT_BYTES))))
    }
}

/// The plain text of the `topic` of `page`, without what is flagged, or else that of its article.
fn whole_text(site: &Site, page: &Page, topic: Option<&str>) -> String {
    if let Some(id) = topic {
        let Some(topic) = page.topics().iter().find(|topic| topic.id == id) else {
            return String::new();
        };
        let posts = topic.posts.iter().filter(|post| !site.is_flagged(page, topic, post));
        return posts
            .filter(|post| !post.body.outline().text.trim().is_empty())
            .map(|post| {
                format!("{}: {} ", post.author().unwrap_or("unsigned"), post.body.outline().text)
            })
            .collect();
    }
    let Some(document) = page.article().map(|file| file.document()) else { return String::new() };
    let turns = document
        .turns()
        .iter()
        .filter(|turn| turn.header.role.is_speech() && !turn.header.is_branch);
    let turns =
        turns.map(|turn| format!(" {}: {}", turn.header.role.name(), turn.body.outline().text));
    document.article().map(|prose| prose.outline().text.clone()).into_iter().chain(turns).collect()
}

/// `whole` from a little before `excerpt`, which is too short to answer by.
fn passage(whole: &str, excerpt: &str) -> String {
    let excerpt = one_line(excerpt);
    let Some(at) = whole.find(excerpt.trim_matches(['…', ' '])) else { return excerpt };
    let lead = &whole[..whole.floor_char_boundary(at.saturating_sub(LEAD_BYTES))];
    let start = lead
        .rfind(' ')
        .filter(|space| lead.len() - space < LEAD_BYTES)
        .map_or(lead.len(), |space| space + 1);
    format!("{}{}", if start > 0 { "…" } else { "" }, shorten(&whole[start..], MAX_TEXT_BYTES))
}

fn one_line(text: &str) -> String {
    inert(&Vec::from_iter(text.split_whitespace()).join(" ")).into_owned()
}

fn shorten(text: &str, max_bytes: usize) -> String {
    if text.len() <= max_bytes {
        return text.to_owned();
    }
    format!("{}…", &text[..text.floor_char_boundary(max_bytes - '…'.len_utf8())])
}
