//! Reads and writes the Conversational Markdown Format, in which the user's lines are quoted and
//! the rest is the reply.

use talkwiki_parser::transcript::{Role, quoted};

use crate::item::{Outline, ParsedConversation};
use crate::tree::Tree;
use crate::{Conversation, Format, Message};

const BEFORE_FIRST_PROMPT: &str =
    "text before the first prompt is no part of the conversation; start a prompt with `>`";
const NO_BLANK_LINE: &str = "a prompt needs a blank line above it; if this is a quote in the reply, \
    indent it by a space";
const IN_CODE: &str =
    "this `>` starts a prompt, although it is in a code block; indent it by a space";
const EMPTY_PROMPT: &str = "this prompt is empty, so its reply answers nothing";
const NOT_A_NAME: &str = "all from `@` to the first colon is read as the speaker's name; write \
    `@name: text`, or start the prompt with an empty `>` line";

pub(crate) fn read(text: &str) -> ParsedConversation {
    let lines: Vec<_> = text.lines().collect();
    let (mut tree, mut outline) = (Tree::default(), Outline::default());
    let (mut line, mut open_fence) = (1, None);
    for block in lines.chunk_by(|a, b| a.starts_with('>') == b.starts_with('>')) {
        if block[0].starts_with('>') {
            let (prompt, fault) = prompt(block);
            outline.turn_lines.extend((!prompt.text.is_empty()).then_some(line));
            let is_under_text = line > 1 && !lines[line - 2].trim().is_empty();
            let misplaced = open_fence.map(|_| IN_CODE).or(is_under_text.then_some(NO_BLANK_LINE));
            let faults = misplaced.into_iter().chain(fault);
            outline.departures.extend(faults.map(|fault| (line, fault)));
            tree.push_message(prompt);
        } else if line == 1 {
            let first_text = block.iter().position(|line| !line.trim().is_empty());
            outline.departures.extend(first_text.map(|at| (at + 1, BEFORE_FIRST_PROMPT)));
            tree.push_message(Message::new(Role::System, &unescaped(block)));
        } else {
            tree.push_message(Message::new(Role::Assistant, &unescaped(block)));
        }
        line += block.len();
        open_fence = block.iter().copied().fold(open_fence, fence_after);
    }
    tree.details.outline = Some(outline);
    tree.finish(Format::Cmf, None, None, None)
}

/// The message of these quoted `lines`, and how it departs from the format if it does.
fn prompt(lines: &[&str]) -> (Message, Option<&'static str>) {
    let unquoted = lines.iter().map(|line| line[1..].strip_prefix(' ').unwrap_or(&line[1..]));
    let text = Vec::from_iter(unquoted).join("\n");
    let named = text.strip_prefix('@').and_then(|rest| rest.split_once(':'));
    let (author, said) = match named.filter(|(name, _)| !name.contains('\n')) {
        Some((name, said)) => (Some(name), said),
        None => (None, &*text),
    };
    let is_colon_in_word = !said.starts_with(char::is_whitespace);
    let fault = match author {
        _ if said.trim().is_empty() => Some(EMPTY_PROMPT),
        Some(name) if name.is_empty() || name.contains(' ') && is_colon_in_word => Some(NOT_A_NAME),
        _ => None,
    };
    let said = said.strip_prefix(' ').filter(|_| author.is_some()).unwrap_or(said);
    (Message::new(Role::User, said).with_author(author), fault)
}

/// The fence of the code block that is open after `line`, given the one that was `open` before it.
fn fence_after<'a>(open: Option<&'a str>, line: &'a str) -> Option<&'a str> {
    let line = line.trim();
    let mark = if line.starts_with('~') { '~' } else { '`' };
    let (fence, info) = line.split_at(line.len() - line.trim_start_matches(mark).len());
    match open {
        None => (fence.len() >= 3 && !info.contains('`')).then_some(fence),
        Some(open) => (!fence.starts_with(open) || !info.is_empty()).then_some(open),
    }
}

fn unescaped(reply: &[&str]) -> String {
    let lines =
        reply.iter().map(|line| line.strip_prefix(' ').filter(|_| is_quote(line)).unwrap_or(line));
    Vec::from_iter(lines).join("\n")
}

/// Whether a line of a reply is a quote. The format indents one by a space, so that it is not taken
/// for a prompt.
fn is_quote(line: &str) -> bool {
    line.trim_start_matches(' ').starts_with('>')
}

pub(crate) fn write(conversation: &Conversation) -> String {
    let mut blocks = Vec::new();
    for message in conversation.path().filter(|message| message.header.role.is_speech()) {
        if message.header.role == Role::Assistant {
            // A reply with no prompt above it would be dropped.
            blocks.extend(blocks.is_empty().then(|| ">\n".to_owned()));
            blocks.push(
                message
                    .text
                    .split('\n')
                    .flat_map(|line| [if is_quote(line) { " " } else { "" }, line, "\n"])
                    .collect(),
            );
            continue;
        }
        let prompt = match &message.header.author {
            Some(name) => format!("@{}: {}", name.replace([':', '\n', '\r'], " "), message.text),
            // The format has no escape, but an empty first line names nobody.
            None if message.text.starts_with('@') => format!("\n{}", message.text),
            None => message.text.clone(),
        };
        blocks.push(quoted(&prompt));
    }
    blocks.join("\n")
}
