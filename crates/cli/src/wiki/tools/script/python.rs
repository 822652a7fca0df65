//! Reads the strings that a Python config gives to its variables, without running it.

use super::tokens::Token::{self, Punctuation, Word};
use super::tokens::{Language, find_end, tokenize};

pub struct PythonScript {
    tokens: Vec<Token>,
}

impl PythonScript {
    pub fn new(text: &str) -> Self {
        Self { tokens: tokenize(text, Language::Python) }
    }

    /// Whether `name` is a word or a string anywhere outside comments.
    pub fn mentions(&self, name: &str) -> bool {
        self.tokens.iter().any(|token| token.text() == Some(name))
    }

    /// Whether any variable may come from another file, as with `from shared import *`.
    pub fn imports_unnamed(&self) -> bool {
        self.tokens.windows(2).any(|pair| pair[0].is_word("import") && pair[1] == Punctuation('*'))
    }

    /// The first plain string that is assigned to `variable`.
    pub fn first_string(&self, variable: &str) -> Option<String> {
        self.uses(variable).find_map(|rest| strings(added_value(rest)?)?.pop())
    }

    /// Every string that is assigned or added to `variable`, under any condition. Returns `None` if
    /// anything else is done with the variable.
    pub fn all_strings(&self, variable: &str) -> Option<Vec<String>> {
        let lists = self.uses(variable).map(|rest| strings(added_value(rest)?));
        Some(lists.collect::<Option<Vec<_>>>()?.concat())
    }

    /// The tokens after each use of `variable`.
    fn uses(&self, variable: &str) -> impl Iterator<Item = &[Token]> {
        let uses = self.tokens.iter().enumerate().filter(|(_, token)| token.is_word(variable));
        uses.map(|(position, _)| &self.tokens[position + 1..])
    }
}

/// The tokens from the value on, if those after a variable's name assign or add one to it.
fn added_value(tokens: &[Token]) -> Option<&[Token]> {
    match tokens {
        [Punctuation('='), value @ ..] | [Punctuation('+'), Punctuation('='), value @ ..] => {
            Some(value)
        }
        [Punctuation('.'), Word(method), value @ ..] => {
            matches!(&**method, "append" | "extend").then_some(value)
        }
        // A type comes first.
        [Punctuation(':'), ..] => {
            tokens.get(find_end(tokens, 0, |token| *token == Punctuation('=')) + 1..)
        }
        _ => None,
    }
}

/// The strings of the expression that `tokens` start with, if it is one string or a list of them.
fn strings(tokens: &[Token]) -> Option<Vec<String>> {
    let is_list = matches!(tokens, [Punctuation('[' | '('), ..]);
    let end = if is_list { find_end(tokens, 1, |_| false) + 1 } else { 1 };
    let (literal, rest) = tokens.split_at_checked(end)?;
    if continues_expression(rest) {
        return None;
    }
    let items =
        literal.iter().filter(|token| !matches!(token, Punctuation('[' | ']' | '(' | ')' | ',')));
    items
        .map(|item| if let Token::String(text) = item { Some(text.clone()) } else { None })
        .collect()
}

fn continues_expression(tokens: &[Token]) -> bool {
    match tokens {
        [Punctuation(mark), ..] => *mark != ';',
        // A statement that starts with `if` has a colon before any `else`.
        [keyword, ..] if keyword.is_word("if") => {
            let end =
                find_end(tokens, 0, |token| token.is_word("else") || *token == Punctuation(':'));
            tokens.get(end).is_some_and(|token| token.is_word("else"))
        }
        _ => false,
    }
}
