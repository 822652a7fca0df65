//! Reads Aider's `.aider.chat.history.md`, which holds every session in a repository.
//!
//! The user's lines start with `####`, and Aider's own notices with `>`. Both end in two spaces,
//! which the headings and quotes in an answer lack.

use talkwiki_parser::Time;
use talkwiki_parser::transcript::Role;

use super::blocks::replace_elements;
use crate::item::ParsedConversation;
use crate::json::fenced;
use crate::model::hash;
use crate::tree::Tree;
use crate::{Format, Message};

pub(crate) const OPENING: &str = "# aider chat started at ";
const REASONING_TAG: &str = "thinking-content-7bbeb8e1441453ad999a0bbba8a46d4b";
/// The most lines that a notice may have. Only its first line starts with `>`, and only its last
/// ends in two spaces.
const MAX_NOTICE_LINES: usize = 200;

pub(crate) fn read(text: &str) -> Vec<ParsedConversation> {
    // An editor may have trimmed every line.
    let line_ending = if text.contains("  \n") { "  " } else { "" };
    let lines = Vec::from_iter(text.trim_start().lines());
    lines
        .chunk_by(|_, next| !next.starts_with(OPENING))
        .map(|lines| read_session(lines, line_ending))
        .collect()
}

fn read_session(lines: &[&str], line_ending: &str) -> ParsedConversation {
    let started = lines[0].trim_start_matches(OPENING).trim();
    let model = lines.iter().find_map(|line| {
        line.strip_prefix("> Main model: ").or(line.strip_prefix("> Model: "))?.split(' ').next()
    });
    let (mut tree, mut prompts) = (Tree::default(), Vec::<String>::new());
    for (number, (role, mut content)) in
        split_turns(&lines[1..], line_ending).into_iter().enumerate()
    {
        let mut messages = Vec::new();
        match role {
            Role::Tool => content = fenced("", &content),
            Role::Assistant => {
                content = replace_elements(&content, REASONING_TAG, |_, thought| {
                    messages.push(Message::new(Role::Reasoning, thought));
                    String::new()
                });
            }
            _ => {
                // `/ask Why?` is logged, and then `Why?` again.
                let repeats = |last: &String| {
                    last.starts_with('/')
                        && last.split_once(' ').is_some_and(|(_, rest)| rest == content)
                };
                if prompts.last().is_some_and(repeats) {
                    tree.count_ignored("repeated line");
                    continue;
                }
                prompts.push(content.clone());
            }
        }
        messages.push(Message::new(role, &content));
        // The log only grows, and has no time but the session's.
        let time = Time::parse(started).filter(|_| prompts.len() <= 1 && role == Role::User);
        tree.push_node(
            &number.to_string(),
            messages.into_iter().map(|message| message.with_model(model).with_time(time)).collect(),
        );
    }
    let id = format!(
        "aider/{}",
        hash(format!("{started} {}", prompts.first().map_or("", String::as_str)))
    );
    tree.finish_linear(Format::Aider, Some(&id), None)
}

/// Groups the lines of a session by who wrote them. `line_ending` ends the lines of the user and of
/// Aider.
fn split_turns(lines: &[&str], line_ending: &str) -> Vec<(Role, String)> {
    let (mut turns, mut follows_blank_line, mut notice_end) =
        (Vec::<(Role, String)>::new(), false, 0);
    let is_prompt =
        |line: &str| (line.starts_with("#### ") || line == "####") && line.ends_with(line_ending);
    for (number, line) in lines.iter().enumerate() {
        let is_answering = turns.last().is_some_and(|(role, _)| *role == Role::Assistant);
        let (role, content) = if number < notice_end {
            (Role::Tool, line.trim_end())
        } else if is_prompt(line) {
            (Role::User, line.get(5..).unwrap_or_default().trim_end())
        } else if (line.starts_with("> ") || *line == ">")
            && (line.ends_with(line_ending) || !is_answering && !follows_blank_line)
        {
            let rest = lines[number..]
                .iter()
                .take(MAX_NOTICE_LINES)
                .position(|line| line.ends_with(line_ending));
            notice_end = rest
                .filter(|rest| !is_prompt(lines[number + rest]))
                .map_or(0, |rest| number + rest + 1);
            (Role::Tool, line[1..].trim())
        } else if line.trim().is_empty() && !is_answering {
            follows_blank_line = true;
            continue;
        } else {
            (Role::Assistant, *line)
        };
        let is_new_prompt = std::mem::take(&mut follows_blank_line) && role == Role::User;
        match turns.last_mut().filter(|(last, _)| *last == role && !is_new_prompt) {
            Some((_, text)) => text.extend(["\n", content]),
            None => turns.push((role, content.to_owned())),
        }
    }
    turns
}
