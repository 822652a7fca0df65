//! Reads the `events.jsonl` of a session of GitHub Copilot's CLI.

use serde_json::Value;
use talkwiki_parser::transcript::Role;

use super::Log;
use super::decisions::{PendingRequests, ToolResult};
use crate::item::ParsedConversation;
use crate::json::{
    self, all_text, as_code_block, attachment_line, first_text, has, items, paragraphs, text,
};
use crate::tree::Tree;
use crate::{Format, Message};

pub(crate) fn is_record(record: &Value) -> bool {
    has(record, &["data"])
        && ["session.", "user.", "assistant."]
            .iter()
            .any(|start| text(&record["type"]).starts_with(start))
}

#[derive(Default)]
pub(super) struct Session {
    tree: Tree,
    id: Option<String>,
    model: Option<String>,
    pending: PendingRequests,
    count: usize,
}

impl Log for Session {
    fn push(&mut self, event: &Value) {
        let data = &event["data"];
        self.model = first_text(data, &["newModel", "selectedModel"])
            .map(str::to_owned)
            .or(self.model.take());
        self.count += 1;
        let is_subagent = event["agentId"].is_string() || data["parentToolCallId"].is_string();
        let mut messages = self.messages(text(&event["type"]), data);
        for message in
            messages.iter_mut().filter(|message| is_subagent && message.header.role.is_speech())
        {
            message.header.role = Role::Tool;
        }
        if !messages.is_empty() {
            let model = data["model"].as_str().or(self.model.as_deref());
            let dated = messages.into_iter().map(|message| {
                message.with_model(model).with_time(json::time(&event["timestamp"]))
            });
            self.tree.push_node(
                &event["id"].as_str().map_or_else(|| self.count.to_string(), str::to_owned),
                dated.collect(),
            );
        }
    }

    fn tree(&mut self) -> &mut Tree {
        &mut self.tree
    }

    fn finish(self: Box<Self>) -> Vec<ParsedConversation> {
        vec![self.tree.finish_linear(Format::CopilotCli, self.id.as_deref(), None)]
    }
}

impl Session {
    fn messages(&mut self, kind: &str, data: &Value) -> Vec<Message> {
        let content = all_text(&data["content"]);
        match kind {
            "session.start" | "session.resume" | "session.context_changed" => {
                let context = data.get("context").unwrap_or(data);
                self.id = self.id.take().or(data["sessionId"].as_str().map(str::to_owned));
                self.tree.details.held_in(text(&context["cwd"]));
                self.tree.details.set_branch(text(&context["branch"]));
                Vec::new()
            }
            "user.message" => {
                let files = items(&data["attachments"]).iter().map(|file| {
                    attachment_line(first_text(file, &["displayName", "path"]).unwrap_or_default())
                });
                let is_typed = !["agent-", "skill-", "system"]
                    .iter()
                    .any(|start| text(&data["source"]).starts_with(start));
                let messages = vec![Message::new(
                    if is_typed { Role::User } else { Role::System },
                    &paragraphs([content].into_iter().chain(files)),
                )];
                self.tree.count_if_unread(&messages, data);
                messages
            }
            "assistant.message" => {
                let messages = [
                    Message::new(Role::Reasoning, text(&data["reasoningText"])),
                    Message::new(Role::Assistant, &content),
                ];
                let calls = items(&data["toolRequests"]).iter().map(|call| {
                    let (name, arguments) = (text(&call["name"]), &call["arguments"]);
                    let request = self.pending.call(text(&call["toolCallId"]), name, arguments);
                    request.unwrap_or_else(|| {
                        Message::new(Role::Tool, &as_code_block(arguments)).with_author(Some(name))
                    })
                });
                messages.into_iter().chain(calls).collect()
            }
            "assistant.reasoning" => vec![Message::new(Role::Reasoning, &content)],
            "tool.execution_complete" => {
                let result = data["error"].get("message").unwrap_or(&data["result"]["content"]);
                let tool_result = ToolResult {
                    text: text(result),
                    has_run: data["success"] == true,
                    answers: &Value::Null,
                };
                let reply =
                    self.pending.result(text(&data["toolCallId"]), tool_result, &mut self.tree);
                vec![reply.unwrap_or_else(|| Message::new(Role::Tool, &as_code_block(result)))]
            }
            "system.message" | "system.notification" => vec![Message::new(Role::System, &content)],
            _ => {
                let ignored_prefixes = [
                    "session.",
                    "tool.",
                    "assistant.turn",
                    "subagent.",
                    "permission.",
                    "hook.",
                    "skill.",
                    "abort",
                ];
                match ignored_prefixes.iter().any(|start| kind.starts_with(start)) {
                    true => self.tree.count_ignored(kind),
                    false => self.tree.count_unknown(kind, data),
                }
                Vec::new()
            }
        }
    }
}
