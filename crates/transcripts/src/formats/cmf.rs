//! Reads and writes the Conversational Markdown Format, in which the user's lines are quoted and
//! the rest is the reply.

use talkwiki_parser::transcript::{Role, quoted};

use crate::item::ParsedConversation;
use crate::tree::Tree;
use crate::{Conversation, Format, Message};

pub(crate) fn read(text: &str) -> ParsedConversation {
    let lines: Vec<_> = text.lines().collect();
    let mut tree = Tree::default();
    for (index, block) in
        lines.chunk_by(|a, b| a.starts_with('>') == b.starts_with('>')).enumerate()
    {
        if !block[0].starts_with('>') {
            // What stands before the first prompt is no part of the conversation.
            let unescaped: Vec<_> = block
                .iter()
                .map(|line| line.strip_prefix(' ').filter(|_| is_quote(line)).unwrap_or(line))
                .collect();
            tree.push_message(Message::new(
                if index == 0 { Role::System } else { Role::Assistant },
                &unescaped.join("\n"),
            ));
            continue;
        }
        let prompt = block
            .iter()
            .map(|line| line[1..].strip_prefix(' ').unwrap_or(&line[1..]))
            .collect::<Vec<_>>()
            .join("\n");
        let named = prompt
            .strip_prefix('@')
            .and_then(|rest| rest.split_once(':'))
            .filter(|(name, _)| !name.contains('\n'));
        let (author, prompt) = named.map_or((None, &*prompt), |(name, rest)| {
            (Some(name), rest.strip_prefix(' ').unwrap_or(rest))
        });
        tree.push_message(Message::new(Role::User, prompt).with_author(author));
    }
    tree.finish(Format::Cmf, None, None, None)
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
