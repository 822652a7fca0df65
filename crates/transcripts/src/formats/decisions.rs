//! Turns the questions, plans and refusals that pass through an agent's tool calls into speech.
//!
//! A call that waits for the user is a [`UserRequest`], and its [`ToolResult`] holds the user's
//! reply. A refusal is recognised by how a result starts, so output that only quotes one stays
//! output.

use std::collections::HashMap;

use serde_json::Value;
use talkwiki_parser::transcript::Role;

use crate::Message;
use crate::json::{self, all_text, first_text, items, paragraphs, text};
use crate::model::secrets::MASK;
use crate::tree::Tree;

const PLAN_HEADING: &str = "**Plan**\n\n";

/// How each agent starts a refusal, and what stands before the user's reason.
const REFUSALS: [(&str, &str); 6] = [
    ("The user doesn't want to", "the user said:"),
    ("Permission for this tool use was denied", "The user said:"),
    ("The user rejected permission", "following feedback:"),
    ("The user rejected this tool call", "User feedback:"),
    ("Plan rejected", "User feedback:"),
    ("Plan not approved", "User feedback:"),
];
/// What agents add after the user's words.
const TRAILING_BOILERPLATE: [&str; 6] = [
    "\n\nNote: The user's next message",
    "\n\nThe plan is stored at:",
    "\n\nPlease update the plan based on",
    "<system-reminder>",
    ". You can now continue with",
    ". Read the answers carefully",
];
const APPROVALS: [&str; 4] =
    ["User has approved", "The user approved", "User approved", "Plan approved"];

/// A call that waits for the user.
pub(super) enum UserRequest {
    Questions(Vec<Value>),
    /// A plan to approve. Its text is empty if the call does not have it.
    Plan(String),
}

/// What a tool gave back.
#[derive(Clone, Copy)]
pub(super) struct ToolResult<'a> {
    pub text: &'a str,
    /// Whether the tool is known to have run, so that this is no refusal.
    pub has_run: bool,
    /// The answers as data, if the log has them apart from the text.
    pub answers: &'a Value,
}

impl UserRequest {
    pub(super) fn of(tool: &str, input: &Value) -> Option<Self> {
        match &*tool.to_lowercase().replace('_', "") {
            "askuserquestion" | "askquestion" | "askuser" | "question" | "requestuserinput" => {
                let input = json::parse_if_string(input);
                Some(Self::Questions(
                    input["questions"]
                        .as_array()
                        .cloned()
                        .unwrap_or_else(|| vec![input.into_owned()]),
                ))
            }
            "exitplanmode" | "createplan" | "planexit" => Some(Self::Plan(
                first_text(&json::parse_if_string(input), &["plan", "summary"])
                    .unwrap_or_default()
                    .to_owned(),
            )),
            _ => None,
        }
    }

    /// The request as a message from the agent.
    pub(super) fn message(&self) -> Message {
        let markdown = match self {
            Self::Questions(questions) => paragraphs(questions.iter().map(question_with_options)),
            Self::Plan(plan) => plan_text(plan),
        };
        Message::new(Role::Assistant, &markdown)
    }

    /// The plan as the user approved it, if they did.
    fn approved(&self, tool_result: ToolResult<'_>) -> Option<Message> {
        let Self::Plan(plan) = self else { return None };
        APPROVALS.iter().find(|start| tool_result.text.starts_with(*start))?;
        let edited =
            tool_result.text.split_once("## Approved Plan (edited by user):").map(|(_, plan)| plan);
        let repeated = || {
            Some(tool_result.text.split_once("## Approved Plan:")?.1).filter(|_| plan.is_empty())
        };
        let heading = if edited.is_some() {
            "**Approved plan, as the user edited it**"
        } else {
            "**Approved plan**"
        };
        let plan = edited.or_else(repeated).map_or(&**plan, strip_boilerplate);
        let plan = if plan.is_empty() { "Its text is not in the log." } else { plan };
        Some(Message::new(Role::Assistant, &format!("{heading}\n\n{plan}")))
    }
}

/// A plan as a message's text.
pub(super) fn plan_text(plan: &str) -> String {
    if plan.trim().is_empty() { String::new() } else { format!("{PLAN_HEADING}{}", plan.trim()) }
}

/// The calls that wait for their results, by id.
#[derive(Default)]
pub(super) struct PendingRequests(HashMap<String, UserRequest>);

impl PendingRequests {
    /// Records a tool call. If it asks the user something, returns that as a message.
    pub(super) fn call(&mut self, id: &str, tool: &str, input: &Value) -> Option<Message> {
        let request = UserRequest::of(tool, input)?;
        let message = request.message();
        self.0.insert(id.to_owned(), request);
        Some(message).filter(|message| !message.text.is_empty())
    }

    /// Reads the result of the call `id`, and returns what the user said in it. If they approved a
    /// plan, its message in `tree` is marked as approved.
    pub(super) fn result(
        &mut self,
        id: &str,
        tool_result: ToolResult<'_>,
        tree: &mut Tree,
    ) -> Option<Message> {
        let request = self.0.remove(id);
        let Some((request, approved)) =
            request.as_ref().and_then(|request| Some((request, request.approved(tool_result)?)))
        else {
            return user_reply(request.as_ref(), tool_result);
        };
        let proposal = request.message().text;
        let Some(shown) =
            tree.messages_newest_first().take(100).find(|message| message.text == proposal)
        else {
            return Some(approved);
        };
        shown.text = approved.text;
        None
    }
}

/// The request and the user's reply as messages, for a format that stores a call with its result.
pub(super) fn request_and_reply(
    request: Option<UserRequest>,
    tool_result: ToolResult<'_>,
) -> Vec<Message> {
    let request = request.as_ref();
    let asked =
        request.map(|request| request.approved(tool_result).unwrap_or_else(|| request.message()));
    asked.into_iter().chain(user_reply(request, tool_result)).collect()
}

/// The user's reason for a refusal, or their answers to questions.
fn user_reply(request: Option<&UserRequest>, tool_result: ToolResult<'_>) -> Option<Message> {
    let result = tool_result.text.trim_start().trim_start_matches("Error: ");
    let refusal = REFUSALS.iter().find(|(start, _)| result.starts_with(start));
    let words = match (refusal, request) {
        (Some((_, opening)), _) if !tool_result.has_run || request.is_some() => {
            // Claude Code writes the reason "The user wants to clarify" itself.
            Some(strip_boilerplate(result.split_once(opening)?.1))
                .filter(|words| !words.starts_with("The user wants to clarify"))?
                .to_owned()
        }
        (_, Some(UserRequest::Questions(questions))) => {
            answers(questions, result, tool_result.answers)
        }
        _ => return None,
    };
    Some(Message::new(Role::User, &words)).filter(|message| !message.text.is_empty())
}

fn strip_boilerplate(text: &str) -> &str {
    TRAILING_BOILERPLATE
        .iter()
        .fold(text, |text, boilerplate| text.split(boilerplate).next().unwrap_or(text))
        .trim()
}

fn question_text(question: &Value) -> &str {
    let long = question["message"]["value"].as_str();
    long.or(first_text(question, &["question", "prompt", "message", "title", "header"]))
        .unwrap_or_default()
}

fn question_with_options(question: &Value) -> String {
    let options =
        items(&question["options"]).iter().chain(items(&question["choices"])).map(|option| {
            let label =
                option.as_str().or(first_text(option, &["label", "value"])).unwrap_or_default();
            first_text(option, &["description"])
                .map_or(format!("- {label}\n"), |more| format!("- {label}: {more}\n"))
        });
    paragraphs([
        question_text(question).to_owned(),
        String::from_iter(options).trim_end().to_owned(),
    ])
}

/// The user's answers as Markdown. With several questions, each answer stands under its question.
fn answers(questions: &[Value], result: &str, stored: &Value) -> String {
    let parsed = json::parse(result.as_bytes()).unwrap_or_default();
    let data = if stored.is_null() { &parsed["answers"] } else { stored };
    let answered = questions.iter().enumerate().map(|(index, question)| {
        let keys = [question_text(question), text(&question["id"]), &index.to_string()]
            .map(|key| data.get(key));
        let stored = keys
            .into_iter()
            .flatten()
            .next()
            .or(data.get(index))
            .map(|answer| stored_answer(answer, question));
        let answer = answer_in_sentence(result, question, questions).or(stored).unwrap_or_default();
        let answer = if question["isSecret"] == true && !answer.is_empty() {
            MASK.to_owned()
        } else {
            answer
        };
        if answer.is_empty() || questions.len() == 1 {
            answer
        } else {
            format!("*{}*\n{answer}", question_text(question).trim())
        }
    });
    let openings = [
        "User selected:",
        "User responded:",
        "The user responded:",
        "User has answered your questions:",
    ];
    let free_text = || {
        openings
            .iter()
            .find_map(|opening| result.strip_prefix(opening))
            .map(strip_boilerplate)
            .unwrap_or_default()
            .to_owned()
    };
    Some(paragraphs(answered)).filter(|all| !all.is_empty()).unwrap_or_else(free_text)
}

/// Finds the answer to `question` in a result of the form `"Question"="Answer" notes: …,
/// "Next"="…"`.
fn answer_in_sentence(result: &str, question: &Value, all: &[Value]) -> Option<String> {
    let rest =
        strip_boilerplate(result.split_once(&format!("\"{}\"=\"", question_text(question)))?.1);
    let end =
        all.iter().filter_map(|next| rest.find(&format!(", \"{}\"=\"", question_text(next)))).min();
    let whole = &rest[..end.unwrap_or(rest.len())];
    let (choice, notes) =
        whole.rsplit_once(" user notes: ").or(whole.rsplit_once(" notes: ")).unwrap_or((whole, ""));
    let choice = choice.split(" selected preview:").next()?;
    let choice = choice.strip_suffix('"').or(choice.strip_suffix("\".")).unwrap_or(choice);
    Some(paragraphs([choice.to_owned(), notes.to_owned()]))
}

/// The text of an answer that is stored as data. An option's value is replaced by its label.
fn stored_answer(answer: &Value, question: &Value) -> String {
    let joined = |parts: &mut dyn Iterator<Item = &Value>| {
        Vec::from_iter(
            parts.map(|part| stored_answer(part, question)).filter(|part| !part.is_empty()),
        )
        .join(", ")
    };
    match answer {
        Value::Array(parts) => joined(&mut parts.iter()),
        Value::Object(fields) => joined(&mut fields.values()),
        _ => {
            let option = items(&question["options"])
                .iter()
                .find(|option| option.get("value") == Some(answer));
            all_text(option.map_or(answer, |option| &option["label"]))
                .trim_start_matches("user_note: ")
                .to_owned()
        }
    }
}
