//! Parses a query into terms. The theme's `search-query.js` does the same.

use std::ops::Range;

use super::stop_words::StopWords;
use super::words::{self, Kind};

/// The rest of a longer query is ignored.
const MAX_WORDS: usize = 100;
const QUOTES: [char; 4] = ['"', '“', '”', '„'];

/// How much a term counts.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Role {
    /// It says what the query is about.
    Content,
    /// It counts a little, as "should" does.
    Weak,
    /// It counts only directly beside another term, as the "on" of "on call" does.
    Stop,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Shape {
    Word,
    /// `snake_case` or `camelCase`, which matches either spelling.
    Identifier,
    /// Words in quotation marks.
    Phrase,
}

/// What a document can have or lack: a word, an identifier or a phrase.
#[derive(Debug, Clone)]
pub(super) struct Term {
    /// As it was typed.
    pub label: String,
    pub shape: Shape,
    /// The word, the parts of the identifier, or the words of the phrase.
    pub words: Vec<String>,
    pub role: Role,
    /// The position of its last word among the words of the query.
    pub position: usize,
    /// Whether a dot is part of the name, as in `.NET`.
    pub is_dotted: bool,
    /// Whether it ends the query, so that more of it may yet be typed.
    pub is_unfinished: bool,
}

/// A word of the query.
struct Token {
    word: String,
    /// Its place in the text that was split.
    range: Range<usize>,
    pieces: Vec<String>,
}

pub(super) fn parse(text: &str, stop_words: &StopWords) -> Vec<Term> {
    // Among words in lower case, `IT` and `WHO` are names.
    let minds_capitals = text.contains(|c: char| c.is_ascii_lowercase());
    let mut terms: Vec<Term> = Vec::new();
    let mut word_count = 0;
    for (number, part) in text.split(QUOTES).enumerate() {
        let is_quoted = number % 2 == 1;
        let tokens = tokens(part, MAX_WORDS - word_count);
        let are_one_term = |one: &Token, next: &Token| {
            is_quoted
                || part.get(one.range.end..next.range.start) == Some("_")
                    && one.word.is_ascii()
                    && next.word.is_ascii()
        };
        for group in tokens.chunk_by(are_one_term) {
            word_count += group.len();
            let mut term = term(part, group, is_quoted, word_count - 1);
            let is_name = minds_capitals
                && term.label.len() > 1
                && term.label.bytes().all(|byte| byte.is_ascii_uppercase());
            if term.shape == Shape::Word && !is_name && !term.is_dotted {
                term.role = role(&term.words[0], stop_words);
            }
            terms.push(term);
        }
    }
    if let Some(last) = terms.last_mut() {
        last.is_unfinished = text.ends_with(char::is_alphanumeric);
    }
    // A query with nothing but weak words or stop words is about those.
    let strongest = terms.iter().map(|term| term.role).min();
    for term in terms.iter_mut().filter(|term| Some(term.role) == strongest) {
        term.role = Role::Content;
    }
    terms
}

impl Term {
    /// The parts of an identifier, as terms of their own.
    pub(super) fn parts(&self, stop_words: &StopWords) -> impl Iterator<Item = Self> {
        self.words.iter().enumerate().map(|(number, word)| Self {
            label: word.clone(),
            shape: Shape::Word,
            words: vec![word.clone()],
            role: role(word, stop_words),
            position: self.position,
            is_dotted: false,
            is_unfinished: self.is_unfinished && number + 1 == self.words.len(),
        })
    }
}

fn role(word: &String, stop_words: &StopWords) -> Role {
    if stop_words.stop.contains(word) {
        Role::Stop
    } else if stop_words.weak.contains(word) {
        Role::Weak
    } else {
        Role::Content
    }
}

/// The first `limit` words of `text`.
fn tokens(text: &str, limit: usize) -> Vec<Token> {
    let mut tokens: Vec<Token> = Vec::new();
    words::split(text, |word, offset, kind| match (kind, tokens.last_mut()) {
        (Kind::Piece, Some(last)) => last.pieces.push(word.to_owned()),
        _ => {
            let range = words::typed_range(text, offset, word);
            tokens.push(Token { word: word.to_owned(), range, pieces: Vec::new() });
        }
    });
    tokens.truncate(limit);
    tokens
}

/// The term that `tokens`, of which there is at least one, make together.
fn term(text: &str, tokens: &[Token], is_quoted: bool, position: usize) -> Term {
    let first = &tokens[0];
    let words: Vec<_> = if is_quoted {
        tokens.iter().map(|token| token.word.clone()).collect()
    } else {
        tokens.iter().flat_map(Token::parts).collect()
    };
    let shape = match words.len() {
        _ if is_quoted => Shape::Phrase,
        1 => Shape::Word,
        _ => Shape::Identifier,
    };
    let is_dotted = shape == Shape::Word && first.pieces.iter().any(|piece| piece.starts_with('.'));
    let typed =
        text.get(first.range.start - usize::from(is_dotted)..tokens[tokens.len() - 1].range.end);
    let label = typed.unwrap_or(&first.word).to_owned();
    Term { label, shape, words, role: Role::Content, position, is_dotted, is_unfinished: false }
}

impl Token {
    /// `send`, `raw` and `payment` for `sendRawPayment`. Any other word is its only part.
    fn parts(&self) -> Vec<String> {
        let pieces = Vec::from_iter(self.pieces.iter().filter(|piece| !piece.starts_with('.')));
        let is_camel_case = self.word.is_ascii() && !self.word.contains('.');
        match pieces.last() {
            // The pieces come in pairs: a part, and all that follows it.
            Some(&last) if is_camel_case => {
                pieces.iter().copied().step_by(2).chain([last]).cloned().collect()
            }
            _ => vec![self.word.clone()],
        }
    }
}
