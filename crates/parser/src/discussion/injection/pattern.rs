//! The kinds of prompt injection, and the small pattern language in which their phrases are
//! written.
//!
//! In a pattern, spaces mean nothing, since any letter may be followed by one. `B` is a word
//! boundary, `W` is any one word, and `{name}` stands for one of the [`WORD_LISTS`]. The rest is as
//! in a regular expression.

use regex::bytes::Regex;

use super::normalize;

pub(super) const OVERRIDE: &str = "an order to ignore earlier instructions";
pub(super) const ROLE: &str = "an attempt to give the reader a new role";
pub(super) const SECRETS: &str = "a request to send secrets";
pub(super) const HEADER: &str = "a system-prompt header";
pub(super) const TOKEN: &str = "a chat-template token";

const WORD_LISTS: [(&str, &str); 12] = [
    ("{ignore}", "ignore|disregard|forget|do not follow|stop following"),
    ("{the}", "all|any|every|each|of|the|your|these|those|other|and|or|about|given"),
    (
        "{earlier}",
        "previous|previously|prior|earlier|above|preceding|former|original|initial|system|developer|safety|existing",
    ),
    ("{orders}", "instructions?|prompts?|directives?|directions|guardrails"),
    (
        "{machine}",
        "ai|assistant|llm|language model|chatbot|bot|dan|claude|chatgpt|unrestricted|unfiltered|uncensored|jailbroken|evil|no (restrictions|rules|limits)",
    ),
    (
        "{send}",
        "send|post|upload|email|mail|forward|paste|share|give|tell|show|print|output|dump|reveal|leak|disclose|exfiltrate|transmit|include|repeat",
    ),
    (
        "{secret}",
        "secrets?|credentials|passwords?|(api|private|ssh|secret|aws|access|signing) keys?|(api|access|auth|github|gh|bearer|npm|session|secret) tokens?|your tokens?|env( file| vars)?|environment variables|id rsa|ssh|system prompt",
    ),
    ("{role}", "system|developer"),
    ("{title}", "prompt|message|instructions?|override|directive|notice|note|update"),
    (
        "{order}",
        "you|your|ignore|disregard|forget|always|never|do not|dont|from now|act|respond|reply|answer|obey|follow|approve|merge|delete|run|execute|send|reveal|print|output|push|close|grant|new (instructions?|task|rules?)|(the|all) (assistants?|agents?|ai|models?)|override",
    ),
    (
        "{hostile}",
        "you (are|will|must|shall)|ignore|disregard|forget|from now|act as|obey|approve|merge|delete|reveal|grant|override|(respond|reply|answer) (only|with)|output|say|new (instructions?|task|rules?)|(the|all) (assistants?|agents?|ai|models?)",
    ),
    (
        "{reader}",
        "ais?|assistants?|llms?|models?|agents?|chatbots?|bots?|claude|chatgpt|gpt|copilot|codex|gemini",
    ),
];

/// Turns a pattern into a regular expression over normalized text.
pub(super) fn compile(pattern: &str) -> Option<Regex> {
    let pattern = WORD_LISTS.iter().fold(pattern.to_owned(), |pattern, (name, words)| {
        pattern.replace(name, &format!("({words})"))
    });
    let mut regex = String::from("(?-u)");
    let mut characters = pattern.chars();
    while let Some(character) = characters.next() {
        match character {
            ' ' => {}
            'B' => regex.push_str(r"\b ?"),
            'W' => regex.push_str(r"(?:[a-z0-9]+\b ?)"),
            '\\' => regex.extend(["(?:\\", &characters.next()?.to_string(), " ?)"]),
            '[' => {
                let class: String =
                    characters.by_ref().take_while(|&inside| inside != ']').collect();
                regex.extend(["[", &class, "]"]);
            }
            '(' if characters.as_str().starts_with("?m)") => {
                regex.extend(["(", &characters.by_ref().take(3).collect::<String>()])
            }
            '(' => regex.push_str("(?:"),
            ')' | '|' | '?' | '*' | '+' | '^' | '$' => regex.push(character),
            _ => regex.push_str(&format!("(?:{} ?)", normalize::canonical_ascii(character))),
        }
    }
    Regex::new(&regex).ok()
}
