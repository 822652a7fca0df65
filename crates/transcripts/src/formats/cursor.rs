//! Reads Cursor's agent transcripts. They have no ids, and no results of tools.

use serde_json::Value;
use talkwiki_parser::Time;
use talkwiki_parser::transcript::Role;

use super::Log;
use super::blocks::{self, replace_elements};
use super::decisions::UserRequest;
use crate::item::ParsedConversation;
use crate::json::{has, items, paragraphs, text};
use crate::tree::Tree;
use crate::{Format, Message};

/// What Cursor asks in the user's name when a background task ends.
const GENERATED_PROMPT: &str = "Briefly inform the user about the task result";

pub(crate) fn is_record(record: &Value) -> bool {
    has(record, &["role"]) && has(&record["message"], &["content"])
}

#[derive(Default)]
pub(super) struct Session {
    tree: Tree,
}

impl Log for Session {
    fn push(&mut self, line: &Value) {
        let speaker = match (text(&line["role"]), text(&line["type"])) {
            ("user", _) => Role::User,
            ("assistant", _) => Role::Assistant,
            ("system", _) => Role::System,
            ("tool", _) => Role::Tool,
            (_, kind @ "turn_ended") => return self.tree.count_ignored(kind),
            ("", unknown) | (unknown, _) => return self.tree.count_unknown(unknown, line),
        };
        let content = &line["message"]["content"];
        let messages = blocks::messages(content, speaker, &mut self.tree);
        if !content.is_array() {
            self.tree.count_if_unread(&messages, line);
        }
        let requests = items(content)
            .iter()
            .filter_map(|block| UserRequest::of(text(&block["name"]), &block["input"]));
        for message in messages
            .into_iter()
            .flat_map(without_markup)
            .chain(requests.map(|request| request.message()))
        {
            self.tree.push_message(message);
        }
    }

    fn tree(&mut self) -> &mut Tree {
        &mut self.tree
    }

    fn finish(self: Box<Self>) -> Vec<ParsedConversation> {
        vec![self.tree.finish_linear(Format::Cursor, None, None)]
    }
}

/// Splits what the user typed from the context around it, and drops the mark of hidden reasoning.
fn without_markup(message: Message) -> Vec<Message> {
    if message.header.role == Role::Assistant {
        return vec![Message::new(Role::Assistant, message.text.trim_end_matches("[REDACTED]"))];
    }
    let (mut typed, mut time) = (Vec::new(), None);
    let context = replace_elements(&message.text, "user_query", |_, query| {
        typed.push(query.to_owned());
        String::new()
    });
    let context = replace_elements(&context, "timestamp", |_, written| {
        time = local_time(written);
        String::new()
    });
    let role = if typed.iter().all(|query| query.trim().starts_with(GENERATED_PROMPT)) {
        Role::System
    } else {
        Role::User
    };
    match typed.is_empty() || message.header.role != Role::User {
        true => vec![message],
        false => vec![
            Message::new(Role::System, &context),
            Message::new(role, &paragraphs(typed)).with_time(time),
        ],
    }
}

/// Parses a time such as `Tuesday, Jul 28, 2026, 12:06 PM (UTC+2)`.
fn local_time(written: &str) -> Option<Time> {
    let words = Vec::from_iter(
        written.split([' ', ',', '(', ')', '\u{202F}']).filter(|word| !word.is_empty()),
    );
    let [_, month, day, year, clock, half, zone] = words[..] else { return None };
    let month = "JanFebMarAprMayJunJulAugSepOctNovDec".find(month.get(..3)?)? / 3 + 1;
    let (hour, minute) = clock.split_once(':')?;
    let hour = hour.parse::<u8>().ok()? % 12 + if half == "PM" { 12 } else { 0 };
    let offset = zone.trim_start_matches("UTC");
    let (sign, offset) = offset.split_at_checked(1).unwrap_or(("+", "0"));
    let (hours, minutes) = offset.split_once(':').unwrap_or((offset, "00"));
    Time::parse(&format!(
        "{year}-{month:02}-{day:0>2}T{hour:02}:{minute}{sign}{hours:0>2}:{minutes}"
    ))
}
