//! Separates what the user typed from the tags that Claude Code wraps around it and adds to it.

use talkwiki_parser::transcript::Role;

use crate::Message;
use crate::formats::blocks::replace_elements;
use crate::json::fenced;
use crate::model::normalize_text;

/// Splits what the user typed from what the program added to it.
pub(super) fn without_markup(mut message: Message) -> Vec<Message> {
    const ADDED_TAGS: [&str; 9] = [
        "system-reminder",
        "local-command-caveat",
        "local-command-stdout",
        "local-command-stderr",
        "bash-stdout",
        "bash-stderr",
        "ide_opened_file",
        "ide_selection",
        "task-notification",
    ];
    let mut messages = Vec::new();
    if message.header.role == Role::User && message.text.starts_with("[Request interrupted by user")
    {
        let (notice, typed) =
            message.text.split_at(message.text.find(']').map_or(0, |end| end + 1));
        messages.push(Message::new(Role::System, notice));
        message.text = normalize_text(typed);
    }
    if message.header.role == Role::User && message.text.contains("</") {
        let mut typed = replace_elements(&message.text, "command-message", |_, _| String::new());
        for name in ADDED_TAGS {
            typed = replace_elements(&typed, name, |_, inside| {
                messages.push(Message::new(Role::System, inside));
                String::new()
            });
        }
        typed = replace_elements(&typed, "bash-input", |_, command| fenced("sh", command));
        if typed.contains("<command-name>") {
            let mut words = Vec::new();
            for name in ["command-name", "command-args"] {
                replace_elements(&typed, name, |_, inside| {
                    words.push(inside.to_owned());
                    String::new()
                });
            }
            typed = words.join(" ");
        }
        message.text = normalize_text(&typed);
    }
    messages.push(message);
    messages
}
