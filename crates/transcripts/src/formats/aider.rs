//! Aider's `.aider.chat.history.md`, which holds every session in a repository.
//!
//! Aider ends its own lines and the user's with two spaces. Headings and quotes in an answer lack them.

use talkwiki_parser::Time;
use talkwiki_parser::transcript::Role;

use super::blocks::replace_elements;
use crate::item::Found;
use crate::json::fenced;
use crate::model::hash;
use crate::tree::Tree;
use crate::{Format, Message};

pub(crate) const OPENING: &str = "# aider chat started at ";
const REASONING_TAG: &str = "thinking-content-7bbeb8e1441453ad999a0bbba8a46d4b";
/// Of one notice. Only its first line has a mark, and only its last the two spaces.
const MAX_NOTICE_LINES: usize = 200;

pub(crate) fn read(text: &str) -> Vec<Found> {
    // An editor may have trimmed every line.
    let ending = if text.contains("  \n") { "  " } else { "" };
    let lines = Vec::from_iter(text.trim_start().lines());
    lines
        .chunk_by(|_, next| !next.starts_with(OPENING))
        .map(|lines| session(lines, ending))
        .collect()
}

fn session(lines: &[&str], ending: &str) -> Found {
    let started = lines[0].trim_start_matches(OPENING).trim();
    let model = lines.iter().find_map(|line| {
        line.strip_prefix("> Main model: ").or(line.strip_prefix("> Model: "))?.split(' ').next()
    });
    let (mut tree, mut prompts) = (Tree::default(), Vec::<String>::new());
    for (number, (role, mut said)) in turns(&lines[1..], ending).into_iter().enumerate() {
        let mut messages = Vec::new();
        match role {
            Role::Tool => said = fenced("", &said),
            Role::Assistant => {
                said = replace_elements(&said, REASONING_TAG, |_, thought| {
                    messages.push(Message::new(Role::Reasoning, thought));
                    String::new()
                });
            }
            _ => {
                // `/ask Why?` is logged, and then `Why?` again.
                let repeats = |last: &String| {
                    last.starts_with('/')
                        && last.split_once(' ').is_some_and(|(_, rest)| rest == said)
                };
                if prompts.last().is_some_and(repeats) {
                    tree.ignore("repeated line");
                    continue;
                }
                prompts.push(said.clone());
            }
        }
        messages.push(Message::new(role, &said));
        // The log only grows, and has no time but the session's.
        let time = Time::parse(started).filter(|_| prompts.len() <= 1 && role == Role::User);
        tree.append(
            &number.to_string(),
            messages.into_iter().map(|made| made.with_model(model).at(time)).collect(),
        );
    }
    let id = format!(
        "aider/{}",
        hash(format!("{started} {}", prompts.first().map_or("", String::as_str)))
    );
    tree.finish_line(Format::Aider, Some(&id), None)
}

fn turns(lines: &[&str], ending: &str) -> Vec<(Role, String)> {
    let (mut turns, mut is_parted, mut notice_end) = (Vec::<(Role, String)>::new(), false, 0);
    let is_prompt =
        |line: &str| (line.starts_with("#### ") || line == "####") && line.ends_with(ending);
    for (number, line) in lines.iter().enumerate() {
        let is_answering = turns.last().is_some_and(|(role, _)| *role == Role::Assistant);
        let (role, said) = if number < notice_end {
            (Role::Tool, line.trim_end())
        } else if is_prompt(line) {
            (Role::User, line.get(5..).unwrap_or_default().trim_end())
        } else if (line.starts_with("> ") || *line == ">")
            && (line.ends_with(ending) || !is_answering && !is_parted)
        {
            let rest = lines[number..]
                .iter()
                .take(MAX_NOTICE_LINES)
                .position(|line| line.ends_with(ending));
            notice_end = rest
                .filter(|rest| !is_prompt(lines[number + rest]))
                .map_or(0, |rest| number + rest + 1);
            (Role::Tool, line[1..].trim())
        } else if line.trim().is_empty() && !is_answering {
            is_parted = true;
            continue;
        } else {
            (Role::Assistant, *line)
        };
        let is_new_prompt = std::mem::take(&mut is_parted) && role == Role::User;
        match turns.last_mut().filter(|(last, _)| *last == role && !is_new_prompt) {
            Some((_, text)) => text.extend(["\n", said]),
            None => turns.push((role, said.to_owned())),
        }
    }
    turns
}
