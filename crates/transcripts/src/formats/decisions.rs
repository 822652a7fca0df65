//! Agents ask, propose plans and are refused through tool calls. What passes there is speech.
//!
//! A refusal is known by how a result starts, so output that only quotes one stays output.

use std::collections::HashMap;

use serde_json::Value;
use talkwiki_parser::transcript::Role;

use crate::Message;
use crate::json::{self, all_text, first_text, items, paragraphs, text};
use crate::model::secrets::MASK;
use crate::tree::Tree;

const PROPOSED: &str = "**Plan**\n\n";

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
const SEQUELS: [&str; 6] = [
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
pub(super) enum Request {
    Questions(Vec<Value>),
    /// With its text, if the call has that.
    Plan(String),
}

/// What a tool gave back.
#[derive(Clone, Copy)]
pub(super) struct Outcome<'a> {
    pub text: &'a str,
    /// Whether the tool is known to have run, so that this is no refusal.
    pub has_run: bool,
    /// The answers as data, if the log has them apart from the text.
    pub answers: &'a Value,
}

impl Request {
    pub(super) fn of(tool: &str, input: &Value) -> Option<Self> {
        match &*tool.to_lowercase().replace('_', "") {
            "askuserquestion" | "askquestion" | "askuser" | "question" | "requestuserinput" => {
                let input = json::unwrapped(input);
                Some(Self::Questions(
                    input["questions"]
                        .as_array()
                        .cloned()
                        .unwrap_or_else(|| vec![input.into_owned()]),
                ))
            }
            "exitplanmode" | "createplan" | "planexit" => Some(Self::Plan(
                first_text(&json::unwrapped(input), &["plan", "summary"])
                    .unwrap_or_default()
                    .to_owned(),
            )),
            _ => None,
        }
    }

    /// What the agent said with it.
    pub(super) fn message(&self) -> Message {
        let said = match self {
            Self::Questions(questions) => paragraphs(questions.iter().map(asked)),
            Self::Plan(plan) => proposed(plan),
        };
        Message::new(Role::Assistant, &said)
    }

    /// The plan as the user approved it, if they did.
    fn approved(&self, outcome: Outcome<'_>) -> Option<Message> {
        let Self::Plan(plan) = self else { return None };
        APPROVALS.iter().find(|start| outcome.text.starts_with(*start))?;
        let edited =
            outcome.text.split_once("## Approved Plan (edited by user):").map(|(_, plan)| plan);
        let repeated =
            || Some(outcome.text.split_once("## Approved Plan:")?.1).filter(|_| plan.is_empty());
        let heading = if edited.is_some() {
            "**Approved plan, as the user edited it**"
        } else {
            "**Approved plan**"
        };
        let plan = edited.or_else(repeated).map_or(&**plan, own_words);
        let plan = if plan.is_empty() { "Its text is not in the log." } else { plan };
        Some(Message::new(Role::Assistant, &format!("{heading}\n\n{plan}")))
    }
}

/// A plan as a message's text.
pub(super) fn proposed(plan: &str) -> String {
    if plan.trim().is_empty() { String::new() } else { format!("{PROPOSED}{}", plan.trim()) }
}

/// The calls that wait for their results, by id.
#[derive(Default)]
pub(super) struct Pending(HashMap<String, Request>);

impl Pending {
    /// What a call says to the user, if anything.
    pub(super) fn call(&mut self, id: &str, tool: &str, input: &Value) -> Option<Message> {
        let request = Request::of(tool, input)?;
        let message = request.message();
        self.0.insert(id.to_owned(), request);
        Some(message).filter(|message| !message.text.is_empty())
    }

    /// What the user said in its result, if anything. A plan in `tree` that they approve is marked so.
    pub(super) fn result(
        &mut self,
        id: &str,
        outcome: Outcome<'_>,
        tree: &mut Tree,
    ) -> Option<Message> {
        let request = self.0.remove(id);
        let Some((request, approved)) =
            request.as_ref().and_then(|request| Some((request, request.approved(outcome)?)))
        else {
            return reply(request.as_ref(), outcome);
        };
        let proposal = request.message().text;
        let Some(shown) = tree.latest().take(100).find(|message| message.text == proposal) else {
            return Some(approved);
        };
        shown.text = approved.text;
        None
    }
}

/// What both sides said in a call that is stored with its result.
pub(super) fn exchange(request: Option<Request>, outcome: Outcome<'_>) -> Vec<Message> {
    let request = request.as_ref();
    let asked =
        request.map(|request| request.approved(outcome).unwrap_or_else(|| request.message()));
    asked.into_iter().chain(reply(request, outcome)).collect()
}

fn reply(request: Option<&Request>, outcome: Outcome<'_>) -> Option<Message> {
    let result = outcome.text.trim_start().trim_start_matches("Error: ");
    let refusal = REFUSALS.iter().find(|(start, _)| result.starts_with(start));
    let words = match (refusal, request) {
        (Some((_, lead)), _) if !outcome.has_run || request.is_some() => {
            // Claude Code writes this one itself.
            Some(own_words(result.split_once(lead)?.1))
                .filter(|words| !words.starts_with("The user wants to clarify"))?
                .to_owned()
        }
        (_, Some(Request::Questions(questions))) => answers(questions, result, outcome.answers),
        _ => return None,
    };
    Some(Message::new(Role::User, &words)).filter(|message| !message.text.is_empty())
}

fn own_words(text: &str) -> &str {
    SEQUELS.iter().fold(text, |text, sequel| text.split(sequel).next().unwrap_or(text)).trim()
}

fn wording(question: &Value) -> &str {
    let long = question["message"]["value"].as_str();
    long.or(first_text(question, &["question", "prompt", "message", "title", "header"]))
        .unwrap_or_default()
}

fn asked(question: &Value) -> String {
    let options =
        items(&question["options"]).iter().chain(items(&question["choices"])).map(|option| {
            let label =
                option.as_str().or(first_text(option, &["label", "value"])).unwrap_or_default();
            first_text(option, &["description"])
                .map_or(format!("- {label}\n"), |more| format!("- {label}: {more}\n"))
        });
    paragraphs([wording(question).to_owned(), String::from_iter(options).trim_end().to_owned()])
}

/// With several questions, each answer stands under its own.
fn answers(questions: &[Value], result: &str, stored: &Value) -> String {
    let parsed = json::parse(result.as_bytes()).unwrap_or_default();
    let data = if stored.is_null() { &parsed["answers"] } else { stored };
    let answered = questions.iter().enumerate().map(|(index, question)| {
        let keys =
            [wording(question), text(&question["id"]), &index.to_string()].map(|key| data.get(key));
        let stored = keys
            .into_iter()
            .flatten()
            .next()
            .or(data.get(index))
            .map(|answer| chosen(answer, question));
        let answer = in_sentence(result, question, questions).or(stored).unwrap_or_default();
        let answer = if question["isSecret"] == true && !answer.is_empty() {
            MASK.to_owned()
        } else {
            answer
        };
        match () {
            () if answer.is_empty() => answer,
            () if questions.len() == 1 => answer,
            () => format!("*{}*\n{answer}", wording(question).trim()),
        }
    });
    let leads = [
        "User selected:",
        "User responded:",
        "The user responded:",
        "User has answered your questions:",
    ];
    let free = || {
        leads
            .iter()
            .find_map(|lead| result.strip_prefix(lead))
            .map(own_words)
            .unwrap_or_default()
            .to_owned()
    };
    Some(paragraphs(answered)).filter(|all| !all.is_empty()).unwrap_or_else(free)
}

/// The answer in `"Question"="Answer" notes: …, "Next"="…"`.
fn in_sentence(result: &str, question: &Value, all: &[Value]) -> Option<String> {
    let rest = own_words(result.split_once(&format!("\"{}\"=\"", wording(question)))?.1);
    let end = all.iter().filter_map(|next| rest.find(&format!(", \"{}\"=\"", wording(next)))).min();
    let whole = &rest[..end.unwrap_or(rest.len())];
    let (choice, notes) =
        whole.rsplit_once(" user notes: ").or(whole.rsplit_once(" notes: ")).unwrap_or((whole, ""));
    let choice = choice.split(" selected preview:").next()?;
    let choice = choice.strip_suffix('"').or(choice.strip_suffix("\".")).unwrap_or(choice);
    Some(paragraphs([choice.to_owned(), notes.to_owned()]))
}

/// An answer that is stored as data. An option's value stands for its label.
fn chosen(answer: &Value, question: &Value) -> String {
    let joined = |parts: &mut dyn Iterator<Item = &Value>| {
        Vec::from_iter(parts.map(|part| chosen(part, question)).filter(|part| !part.is_empty()))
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
