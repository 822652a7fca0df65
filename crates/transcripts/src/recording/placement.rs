//! Finds the transcript that an exchange belongs to, and the message that it follows.
//!
//! Only an answer that was recorded ties a request to a transcript. Anything else in a history, such
//! as a greeting or worked examples, may be the same in many chats.

use talkwiki_parser::Time;

use super::request::{Exchange, text_key};
use super::transcript::Transcript;
use crate::Message;

/// How long after an opening the same one counts as a regeneration, and not as a new chat.
const REGENERATION_SECONDS: i64 = 30 * 60;
/// An answer as long as this is taken to be in one chat only.
const DISTINCTIVE_BYTES: usize = 100;

/// Where an exchange goes.
struct Place<'a> {
    transcript: &'a Transcript,
    /// The position of the message that it follows.
    after: usize,
    /// The messages of its history that come after that one.
    rest: &'a [Message],
}

/// Adds `exchange` to the one of `transcripts` that it continues, or else to a new one, whose id has
/// `random` in it. Returns that transcript, and then any other that has changed.
pub fn record(exchange: &Exchange, transcripts: &[&Transcript], random: u64) -> Vec<Transcript> {
    if exchange.history.is_empty()
        && exchange.follows.is_none()
        && exchange.choices.iter().all(Vec::is_empty)
    {
        return Vec::new();
    }
    let id = format!("{}{random:016x}", Transcript::id_prefix(exchange));
    let place = match &exchange.follows {
        Some(handle) => by_handle(exchange, handle, transcripts),
        None => by_answer(exchange, transcripts).or_else(|| by_opening(exchange, transcripts)),
    };
    let Some(Place { transcript, after, rest }) = place else {
        return vec![Transcript::empty(id).with(exchange, None, &exchange.history)];
    };
    let is_new_prompt =
        rest.first().is_some_and(|next| transcript.child(Some(after), next).is_none());
    if is_new_prompt && transcript.is_another_chats_opening(after) {
        let (own, other) = transcript.split(after, id);
        let last = own.conversation.messages.len().checked_sub(1);
        return vec![own.with(exchange, last, rest), other];
    }
    vec![transcript.clone().with(exchange, Some(after), rest)]
}

/// The answer that a request names by its id, where the server keeps the history.
fn by_handle<'a>(
    exchange: &'a Exchange,
    handle: &str,
    transcripts: &[&'a Transcript],
) -> Option<Place<'a>> {
    let places = transcripts.iter().filter_map(|&transcript| {
        Some(Place {
            transcript,
            after: transcript.position_of_handle(handle)?,
            rest: &exchange.history,
        })
    });
    places.max_by_key(|place| place.transcript.last_time())
}

/// The last recorded answer that the history has, below the same messages as it was recorded.
fn by_answer<'a>(exchange: &'a Exchange, transcripts: &[&'a Transcript]) -> Option<Place<'a>> {
    (1..=exchange.history.len()).rev().find_map(|length| {
        let (sent, rest) = exchange.history.split_at(length);
        let places = transcripts.iter().flat_map(|&transcript| {
            transcript.answers().map(move |after| Place { transcript, after, rest })
        });
        let ranked = places.filter_map(|place| {
            let Place { transcript, after, .. } = place;
            let exact_matches = agreement(sent, transcript, after)?;
            let is_untrimmed = transcript.ancestry(after).count() == length;
            // Of two chats that are the same so far, one that has gone on is the other's.
            let is_waiting = transcript.children(Some(after)).next().is_none()
                || transcript.is_another_chats_opening(after);
            let has_next =
                rest.first().and_then(|next| transcript.child(Some(after), next)).is_some();
            Some((
                (exact_matches, is_untrimmed, is_waiting, has_next, transcript.last_time()),
                place,
            ))
        });
        ranked.max_by_key(|(rank, _)| *rank).map(|(_, place)| place)
    })
}

/// If `sent` is the history up to the answer at `position`, how many of its messages are exactly as
/// they were recorded.
///
/// A client may leave messages out. It may also send a part of one: a prompt without the context
/// that it once added, or an answer as far as its user let it run.
fn agreement(sent: &[Message], transcript: &Transcript, position: usize) -> Option<usize> {
    let is_exact = |sent: &Message, known: &Message| sent.header.id == text_key(&known.header.id);
    let fits = |sent: &Message, known: &Message| {
        is_exact(sent, known)
            || sent.header.role == known.header.role && known.text.contains(&sent.text)
    };
    let recorded = || transcript.ancestry(position).map(|at| &transcript.conversation.messages[at]);
    let mut pairs = sent.iter().rev().zip(recorded());
    let (answer, known_answer) = pairs.next()?;
    let has_exact_prompt = pairs.next().is_some_and(|(sent, known)| is_exact(sent, known));
    if !(is_exact(answer, known_answer) || has_exact_prompt && fits(answer, known_answer)) {
        return None;
    }
    let mut earlier = recorded();
    let matches = sent.iter().rev().map_while(|sent| {
        earlier.find(|known| fits(sent, known)).map(|known| is_exact(sent, known))
    });
    let matches = Vec::from_iter(matches);
    // A history that differs was edited, unless it has also shrunk, as when its start is summed up.
    let is_summarised = answer.text.len() >= DISTINCTIVE_BYTES && sent.len() < recorded().count();
    (matches.len() == sent.len() || is_summarised)
        .then(|| matches.into_iter().filter(|&is_exact| is_exact).count())
}

/// The same opening in a recent transcript that has not gone past its first answer.
fn by_opening<'a>(exchange: &'a Exchange, transcripts: &[&'a Transcript]) -> Option<Place<'a>> {
    let places = transcripts.iter().filter_map(|&transcript| {
        let mut history = exchange.history.iter();
        let after =
            history.try_fold(None, |parent, next| transcript.child(parent, next).map(Some))??;
        let is_recent =
            transcript.last_time() >= Time::from_unix(exchange.sent_at - REGENERATION_SECONDS);
        // While a model only calls tools, its client may keep changing the system prompt.
        let is_same_setting = transcript.answers().next().is_none()
            || transcript.conversation.id.starts_with(&Transcript::id_prefix(exchange));
        let is_whole_opening = transcript.children(Some(after)).all(|at| transcript.is_answer(at));
        (is_recent && is_same_setting && is_whole_opening && !transcript.has_gone_on())
            .then_some(Place { transcript, after, rest: &[] })
    });
    places.max_by_key(|place| place.transcript.last_time())
}
