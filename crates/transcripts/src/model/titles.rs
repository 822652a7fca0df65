//! Makes titles for conversations and notes that came with none, or with a generic one.

use talkwiki_parser::transcript::Role;

use super::{Message, one_line};

const MAX_BYTES: usize = 70;

/// Whether `title` says nothing of its subject, like an app's default or a command that manages a
/// session.
pub(crate) fn is_generic(title: &str) -> bool {
    const DEFAULTS: [&str; 7] = [
        "",
        "new chat",
        "new conversation",
        "new session",
        "untitled",
        "untitled prompt",
        "新对话",
    ];
    const SESSION_COMMANDS: [&str; 10] = [
        "add",
        "compact",
        "config",
        "drop",
        "effort",
        "mcp",
        "model",
        "read",
        "read-only",
        "resume",
    ];
    let title = title.trim().to_lowercase();
    let is_command = title.strip_prefix('/').is_some_and(|rest| match rest.split_once(' ') {
        Some((command, _)) => SESSION_COMMANDS.contains(&command),
        None => !rest.contains('/'),
    });
    is_command
        || DEFAULTS.contains(&&*title)
        || [
            "new session - 2",
            "<bash-input>",
            "<local-command",
            "[request interrupted",
            "attached: ",
        ]
        .iter()
        .any(|start| title.starts_with(start))
}

/// A title from the first prompt that is not a command.
pub(crate) fn of_messages(messages: &[Message]) -> String {
    let prompts = || messages.iter().filter(|message| message.header.role == Role::User);
    let typed = prompts()
        .filter(|prompt| !(prompt.text.starts_with("```sh\n") && prompt.text.ends_with("```")));
    let title = typed.map(|prompt| of_text(&prompt.text)).find(|title| !is_generic(title));
    title.unwrap_or_else(|| {
        of_text(prompts().next().or(messages.first()).map_or("", |first| &first.text))
    })
}

/// A title from the first words of `text`.
pub(crate) fn of_text(text: &str) -> String {
    let has_words = |line: &&str| {
        line.contains(char::is_alphanumeric) && !line.starts_with("![") && !line.starts_with("```")
    };
    let line = one_line(text.lines().find(has_words).unwrap_or("Untitled"));
    let line = line.trim_start_matches(['#', ' ']);
    let head = &line[..line.floor_char_boundary(MAX_BYTES)];
    if head.len() == line.len() {
        line.to_owned()
    } else {
        format!("{}…", head.rsplit_once(' ').map_or(head, |(words, _)| words))
    }
}
