//! Reads Markdown in which a line names each speaker, such as `**User:**`, `## Prompt:` or
//! `_**Assistant**_`.
//!
//! 1. [`find_markers`] finds every line outside code that could name a speaker.
//! 2. [`keep_turn_markers`] drops those that are only part of a message.
//! 3. The text from each marker to the next is a message.

use talkwiki_parser::Time;
use talkwiki_parser::transcript::Role;

use crate::item::ParsedConversation;
use crate::model::hash;
use crate::tree::Tree;
use crate::{Format, Message};

const USER_LABELS: [&str; 5] = ["user", "you", "human", "me", "prompt"];
const MODEL_LABELS: [&str; 22] = [
    "assistant",
    "agent",
    "ai",
    "bot",
    "model",
    "response",
    "chatgpt",
    "gpt",
    "claude",
    "gemini",
    "copilot",
    "github copilot",
    "cursor",
    "deepseek",
    "grok",
    "qwen",
    "llama",
    "mistral",
    "kimi",
    "perplexity",
    "codex",
    "claude code",
];
/// Unless the file is known to be an export, a speaker must appear within this many lines.
const MAX_HEADER_LINES: usize = 12;

/// A line that names a speaker.
struct Marker<'a> {
    style: Style,
    role: Role,
    time: Option<Time>,
    /// What the speaker says on the same line.
    rest: &'a str,
}

/// How a marker is written. A file keeps to one style, so that a heading in an answer does not
/// start a turn.
#[derive(Clone, Copy, PartialEq)]
enum Style {
    Heading(usize),
    Bold,
    Plain,
}

impl<'a> Marker<'a> {
    fn of(line: &'a str) -> Option<Self> {
        let unmarked = line.trim_start_matches('#');
        let (style, label, rest) = if unmarked.len() < line.len() {
            (Style::Heading(line.len() - unmarked.len()), unmarked.strip_prefix(' ')?, "")
        } else if let Some(bold) = line.trim_start_matches('_').strip_prefix("**") {
            let (label, rest) = bold.split_once("**")?;
            let rest = rest.strip_prefix('_').unwrap_or(rest);
            match rest.strip_prefix(':') {
                Some(rest) => (Style::Bold, label, rest),
                None if label.ends_with(':') || rest.trim().is_empty() => {
                    (Style::Bold, label, rest)
                }
                None => (
                    Style::Bold,
                    Some(bold)
                        .filter(|_| rest.starts_with(" (") && rest.trim_end().ends_with("):"))?,
                    "",
                ),
            }
        } else {
            let (label, rest) = line.split_once(':').filter(|(label, _)| {
                label.starts_with(char::is_uppercase) || line.trim_end().ends_with(':')
            })?;
            (Style::Plain, label, rest)
        };
        let end = ["(", " - ", " — ", " · "].iter().filter_map(|mark| label.find(mark)).min();
        let (name, note) = label.split_at(end.unwrap_or(label.len()));
        let name = name.trim_matches(|c: char| !c.is_alphanumeric()).to_lowercase();
        let role = match name.trim_end_matches(" said") {
            name if USER_LABELS.contains(&name) => Role::User,
            name if MODEL_LABELS.contains(&name.trim_end_matches(|c: char| !c.is_alphabetic())) => {
                Role::Assistant
            }
            "system" => Role::System,
            "tool" => Role::Tool,
            _ => return None,
        };
        let note = note.trim_end_matches([')', ':', '*', ' ']);
        let time = note.match_indices(['(', ' ']).take(8).find_map(|(at, _)| {
            crate::json::time(&note[at + 1..].into()).filter(|_| note[at..].contains('-'))
        });
        Some(Self { style, role, time, rest: rest.trim_start() })
    }
}

/// Whether a file that starts with `head` has turns. Unless it is meant as an export, they must
/// come soon.
pub(crate) fn has_turns(head: &str, is_meant_as_export: bool) -> bool {
    let lines = head.lines().filter(|line| !line.trim().is_empty());
    let mut markers = lines
        .take(if is_meant_as_export { usize::MAX } else { MAX_HEADER_LINES })
        .map(Marker::of)
        .enumerate();
    markers.any(|(number, marker)| {
        marker.is_some_and(|marker| {
            marker.role.is_speech() && (marker.style != Style::Plain || number == 0)
        })
    })
}

/// Reads the conversation. Returns `None` if it has no prompt, or if it has no answer and is not
/// meant as an export.
pub(crate) fn read(text: &str, is_meant_as_export: bool) -> Option<ParsedConversation> {
    let lines = Vec::from_iter(text.lines());
    let markers = keep_turn_markers(find_markers(&lines), &lines, is_meant_as_export)?;

    let (mut tree, header) = (Tree::default(), &lines[..markers.first()?.0]);
    let title = header.iter().find_map(|line| {
        line.strip_prefix("# ")
            .or(Some(line.strip_prefix("title:")?.trim_matches([' ', '"', '\''])))
    });
    let others = header.iter().copied().filter(|line| !line.starts_with("# "));
    tree.push_message(Message::new(Role::System, without_rule(&Vec::from_iter(others).join("\n"))));
    let mut id = String::new();
    let ends = markers.iter().skip(1).map(|(at, _)| *at).chain([lines.len()]);
    for ((at, marker), end) in markers.iter().zip(ends) {
        let content = format!("{}\n{}", marker.rest, lines[at + 1..end].join("\n"));
        let content = content.replace("<user_query>", "").replace("</user_query>", "");
        let message = Message::new(marker.role, without_rule(&content)).with_time(marker.time);
        // Ids leave out the answers' text, so that they stay the same while an answer grows.
        id = hash(format!("{id} {}", if marker.role == Role::User { &message.text } else { "" }));
        tree.push_node(&id, vec![message]);
    }
    Some(tree.finish_linear(Format::Markdown, None, title))
}

/// Keeps the `markers` that start turns. Returns `None` if they do not make a conversation.
fn keep_turn_markers<'a>(
    mut markers: Vec<(usize, Marker<'a>)>,
    lines: &[&str],
    is_meant_as_export: bool,
) -> Option<Vec<(usize, Marker<'a>)>> {
    let has_prompts = |style| {
        markers.iter().any(|(_, marker)| marker.style == style && marker.role == Role::User)
    };
    let opening =
        markers.iter().take(MAX_HEADER_LINES).filter(|(_, marker)| marker.role.is_speech());
    let style = opening.map(|(_, marker)| marker.style).find(|&style| has_prompts(style))?;
    markers.retain(|(_, marker)| marker.style == style);
    // Where turns are set apart by blank lines, a label in a run of lines is only a label.
    let follows_blank_line = |at: usize| at == 0 || without_rule(lines[at - 1]).trim().is_empty();
    if !is_meant_as_export
        || markers
            .iter()
            .skip(1)
            .any(|(at, marker)| marker.role.is_speech() && follows_blank_line(*at))
    {
        markers.retain(|(at, _)| matches!(style, Style::Heading(_)) || follows_blank_line(*at));
    }
    // `**Model:** gpt-5` is no turn if the assistant also appears under another label. Nor is
    // `**System:** Linux` after the first prompt.
    let has_model_label =
        |at: usize| lines[at].get(..12).unwrap_or(lines[at]).to_lowercase().contains("model");
    let has_other_speaker =
        markers.iter().any(|(at, marker)| marker.role == Role::Assistant && !has_model_label(*at));
    let first = markers.iter().find(|(_, marker)| marker.role == Role::User)?.0;
    markers.retain(|(at, marker)| {
        !(has_other_speaker && has_model_label(*at) || marker.role == Role::System && *at > first)
    });
    if !is_meant_as_export && markers.iter().all(|(_, marker)| marker.role != Role::Assistant) {
        return None;
    }
    Some(markers)
}

/// Finds the markers outside code, each with its line's index. A fence that never closes hides
/// none.
fn find_markers<'a>(lines: &[&'a str]) -> Vec<(usize, Marker<'a>)> {
    let (mut found, mut fence) = (Vec::new(), None);
    for (number, line) in lines.iter().enumerate() {
        let backticks = line.len() - line.trim_start_matches('`').len();
        match fence {
            None if backticks >= 3 && !line[backticks..].contains('`') => {
                fence = Some((backticks, found.len()))
            }
            Some((opening, count))
                if backticks >= opening && line[backticks..].trim().is_empty() =>
            {
                found.truncate(count);
                fence = None;
            }
            // Another opening shows that the last was left open.
            Some((opening, _)) if backticks == opening => fence = Some((backticks, found.len())),
            _ => found.extend(Marker::of(line).map(|marker| (number, marker))),
        }
    }
    found
}

/// Removes a horizontal rule from the end of `text`, since exporters put one between turns.
fn without_rule(text: &str) -> &str {
    let (before, last) = text.trim_end().rsplit_once('\n').unwrap_or(("", text));
    if matches!(last.trim(), "---" | "***" | "* * *" | "___") { before } else { text }
}
