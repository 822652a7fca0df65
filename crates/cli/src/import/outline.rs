//! Shows how a CMF file is read, for `import --dry-run`. People write that format by hand.

use serde::Serialize;
use talkwiki_parser::transcript::Role;
use talkwiki_transcripts::{Conversation, Outline};

use crate::terminal::count;

const MAX_PROMPT_CHARACTERS: usize = 60;

#[derive(Serialize)]
pub struct FileOutline {
    turns: Vec<Turn>,
    departures: Vec<Departure>,
}

/// A prompt with its reply.
#[derive(Serialize)]
struct Turn {
    line: usize,
    author: Option<String>,
    /// The start of the prompt.
    prompt: String,
}

#[derive(Serialize)]
struct Departure {
    line: usize,
    message: &'static str,
}

impl FileOutline {
    /// The prompts are quoted from `conversation`, in which secrets are masked.
    pub fn new(outline: Outline, conversation: &Conversation) -> Self {
        let prompts = conversation.path().filter(|message| message.header.role == Role::User);
        let turns = outline.turn_lines.into_iter().zip(prompts).map(|(line, message)| {
            let first_line = message.text.lines().next().unwrap_or_default();
            let mut prompt = String::from_iter(first_line.chars().take(MAX_PROMPT_CHARACTERS));
            prompt.extend((prompt.len() < message.text.len()).then_some('…'));
            Turn { line, author: message.header.author.clone(), prompt }
        });
        let departures =
            outline.departures.into_iter().map(|(line, message)| Departure { line, message });
        Self { turns: turns.collect(), departures: departures.collect() }
    }

    /// The lines for the file called `source`.
    pub fn describe(&self, source: &str) -> String {
        let (turns, departures) =
            (count(self.turns.len(), "turn"), count(self.departures.len(), "departure"));
        let mut text = format!("{source} has {turns}, and {departures} from the format.");
        for Turn { line, author, prompt } in &self.turns {
            let author = author.as_ref().map(|name| format!("@{name}: ")).unwrap_or_default();
            text += &format!("\n{line:6}  {author}{prompt}");
        }
        for Departure { line, message } in &self.departures {
            text += &format!("\n{source}, line {line}: {message}");
        }
        text
    }
}
