//! Reads Gemini's part of Google Takeout: an activity log, newest first, with one record for each
//! prompt.

use std::collections::BTreeMap;

use serde_json::Value;
use talkwiki_parser::Time;
use talkwiki_parser::transcript::Role;

use super::Log;
use crate::item::ParsedConversation;
use crate::json::{self, from_html, items, paragraphs, text};
use crate::tree::Tree;
use crate::{Format, Message};

/// What stands before the prompt, in the account's language.
const PROMPT_PREFIXES: [&str; 9] = [
    "Prompted",
    "Asked",
    "Said",
    "Eingegebener Prompt:",
    "Requête :",
    "Hiciste la petición",
    "Hai chiesto:",
    "送信したメッセージ:",
    "已发送提示",
];

#[derive(Default)]
pub(super) struct Activity {
    /// The prompts and answers of each conversation, by its id.
    turns: BTreeMap<String, Vec<(Option<Time>, String, String)>>,
    /// The tree of the first conversation, which also counts the records that were left out.
    tree: Tree,
}

impl Log for Activity {
    fn push(&mut self, record: &Value) {
        let names = items(&record["products"]).iter().chain([&record["header"]]).map(text);
        let (title, time) = (text(&record["title"]), json::time(&record["time"]));
        let prompt = PROMPT_PREFIXES.iter().find_map(|start| title.strip_prefix(start));
        let answer = paragraphs(
            items(&record["safeHtmlItem"]).iter().map(|item| from_html(text(&item["html"]))),
        );
        // Other products, and events such as feedback, have the same shape.
        if !names.into_iter().any(|name| name.contains("Gemini") || name.contains("Bard"))
            || prompt.is_none() && answer.is_empty()
        {
            return self.tree.count_ignored("other activity");
        }
        let addresses = items(&record["details"])
            .iter()
            .map(|detail| &detail["url"])
            .chain([&record["titleUrl"]]);
        let id = addresses
            .map(text)
            .find_map(|url| Some(url.split_once("gemini.google.com/app/")?.1.to_owned()));
        let id = id.unwrap_or_else(|| crate::model::hash(format!("{} {title}", record["time"])));
        self.turns.entry(id).or_default().push((
            time,
            prompt.unwrap_or(title).trim_start().to_owned(),
            answer,
        ));
    }

    fn tree(&mut self) -> &mut Tree {
        &mut self.tree
    }

    fn finish(mut self: Box<Self>) -> Vec<ParsedConversation> {
        let conversations = self.turns.into_iter().map(|(id, mut turns)| {
            turns.reverse();
            turns.sort_by_key(|(time, ..)| *time);
            let mut tree = std::mem::take(&mut self.tree);
            for (time, prompt, answer) in turns {
                tree.push_message(Message::new(Role::User, &prompt).with_time(time));
                tree.push_message(Message::new(Role::Assistant, &answer).with_time(time));
            }
            tree.finish(Format::GeminiTakeout, Some(&id), None, None)
        });
        conversations.collect()
    }

    /// There is no limit, since the file holds many conversations and only their text is kept.
    fn max_bytes(&self) -> usize {
        usize::MAX
    }
}
