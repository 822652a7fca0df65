//! Finds the ChatGPT and Claude conversations in a HAR file, which a browser's network tab saves.
//!
//! Only the bodies of responses are read, so that no cookie or header can reach a page.

use std::collections::BTreeSet;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use serde_json::Value;

use super::{chatgpt, claude};
use crate::item::{ParsedConversation, into_items};
use crate::json::{self, has, items, text};
use crate::{Details, Item};

const NONE_FOUND: &str = "this HAR file holds no ChatGPT or Claude conversation; with the network \
    tab open, reload the chat, and then save the HAR with its content";
const CUT_SHORT: &str = "a conversation in this HAR file is cut short; raise the browser's limit on \
    the size of a response, and save it again";

const NO_CONTENT: &str = "a conversation in this HAR file was saved without its text; reload that chat, and \
    then save the HAR with its content";
/// In the address from which each service fetches a conversation, its id follows one of these.
const BEFORE_ID: [&str; 2] = ["/backend-api/conversation/", "/chat_conversations/"];

pub(crate) fn is_record(record: &Value) -> bool {
    record["log"]["entries"].is_array()
}

/// Reads each conversation once, with all that any of its responses holds. `record` starts at `line`.
pub(crate) fn read(record: &Value, line: usize) -> Vec<(Item, Details)> {
    let mut entries = Vec::from_iter(items(&record["log"]["entries"]));
    entries.sort_by_key(|entry| json::time(&entry["startedDateTime"]));
    let (mut found, mut faults) = (Vec::<ParsedConversation>::new(), Vec::new());
    for (entry, bytes) in entries.iter().filter_map(|entry| Some((entry, candidate(entry)?))) {
        let Ok(body) = json::parse(bytes.as_bytes()) else {
            faults.push(CUT_SHORT);
            continue;
        };
        let Some((mut new, details)) = conversation(body, text(&entry["request"]["url"])) else {
            continue;
        };
        if let Some(at) = found.iter().position(|(known, _)| known.id == new.id) {
            new.grow_from(found.remove(at).0);
        }
        found.push((new, details));
    }
    let without_text =
        entries.iter().filter(|entry| text(&entry["response"]["content"]["text"]).is_empty());
    let lost = BTreeSet::from_iter(without_text.filter_map(|entry| fetched_id(entry)));
    faults.extend(
        lost.iter()
            .filter(|&id| found.iter().all(|(known, _)| known.id != *id))
            .map(|_| NO_CONTENT),
    );
    faults.extend((found.is_empty() && faults.is_empty()).then_some(NONE_FOUND));
    let faults = faults
        .into_iter()
        .map(|cause| (Item::Fault { line, cause: cause.into() }, Details::default()));
    into_items(found, line).into_iter().chain(faults).collect()
}

/// The id of the conversation that `entry` fetched, if it fetched one.
fn fetched_id(entry: &Value) -> Option<&str> {
    let path = text(&entry["request"]["url"]).split(['?', '#']).next()?;
    let (_, id) = BEFORE_ID.iter().find_map(|mark| path.split_once(mark))?;
    let is_uuid = id.len() == 36 && id.bytes().all(|byte| byte.is_ascii_hexdigit() || byte == b'-');
    (is_uuid && entry["request"]["method"] == "GET" && entry["response"]["status"] == 200)
        .then_some(id)
}

/// The body of the response to `entry`, if it is an object with a key that conversations have.
fn candidate(entry: &Value) -> Option<String> {
    let content = &entry["response"]["content"];
    let body = match content["text"].as_str()? {
        stored if content["encoding"] == "base64" => {
            String::from_utf8(BASE64_STANDARD.decode(stored).ok()?).ok()?
        }
        stored => stored.to_owned(),
    };
    let has_key = ["\"mapping\":", "\"chat_messages\":"].iter().any(|key| body.contains(key));
    (has_key && body.trim_start().starts_with('{')).then_some(body)
}

/// The conversation in `body`, which was fetched from `url`.
fn conversation(mut body: Value, url: &str) -> Option<ParsedConversation> {
    if !items(&body["chat_messages"]).is_empty() {
        return claude::read(&body).ok();
    }
    body["mapping"].as_object()?.values().find(|node| has(&node["message"], &["author"]))?;
    if json::first_text(&body, &["conversation_id", "id"]).is_none() {
        let path = url.split(['?', '#']).next().unwrap_or_default();
        body["id"] = path.split_once("/conversation/").map(|(_, id)| id).into();
    }
    chatgpt::read(&body).ok()
}
