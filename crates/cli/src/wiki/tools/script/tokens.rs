//! Splits a script into tokens, so that comments and strings cannot pass for code.

#[derive(Clone, Copy, PartialEq)]
pub enum Language {
    /// JavaScript and TypeScript.
    JavaScript,
    Python,
}

#[derive(Debug, PartialEq)]
pub enum Token {
    /// A name, a keyword or a number.
    Word(String),
    String(String),
    /// A regular expression, or a string with something computed in it.
    Opaque,
    Punctuation(char),
}

pub fn tokenize(mut rest: &str, language: Language) -> Vec<Token> {
    let is_python = language == Language::Python;
    let is_in_word = |c: char| c.is_alphanumeric() || matches!(c, '_' | '$');
    let after_line = |text| str::split_once(text, '\n').map_or("", |(_, after)| after);
    let mut tokens = Vec::new();
    while let Some(first) = rest.chars().next() {
        let after_first = &rest[first.len_utf8()..];
        let (token, after) = match first {
            '#' if is_python => (None, after_line(rest)),
            '/' if !is_python && rest.starts_with("//") => (None, after_line(rest)),
            '/' if !is_python && rest.starts_with("/*") => {
                (None, rest[2..].split_once("*/").map_or("", |(_, after)| after))
            }
            '/' if !is_python && expects_value(tokens.last()) => {
                (Some(Token::Opaque), after_regular_expression(after_first))
            }
            '"' | '\'' | '`' => {
                let is_triple = is_python && ["\"\"\"", "'''"].iter().any(|q| rest.starts_with(q));
                let (quote, text) = rest.split_at(if is_triple { 3 } else { 1 });
                let (token, after) = string_literal(text, quote);
                (Some(token), after)
            }
            // Python's prefixes for Unicode and raw strings.
            'u' | 'r' if is_python && after_first.starts_with(['"', '\'']) => (None, after_first),
            _ if first.is_whitespace() => (None, after_first),
            _ if is_in_word(first) => {
                let after = rest.trim_start_matches(is_in_word);
                (Some(Token::Word(rest[..rest.len() - after.len()].to_owned())), after)
            }
            _ => (Some(Token::Punctuation(first)), after_first),
        };
        tokens.extend(token);
        rest = after;
    }
    tokens
}

/// Whether a slash after `previous` opens a regular expression, and does not divide.
fn expects_value(previous: Option<&Token>) -> bool {
    match previous {
        Some(Token::Punctuation(mark)) => "(,=:[!&|?{;>".contains(*mark),
        Some(Token::Word(word)) => word == "return",
        Some(_) => false,
        None => true,
    }
}

fn after_regular_expression(text: &str) -> &str {
    let (mut characters, mut is_in_class) = (text.chars(), false);
    while let Some(character) = characters.next() {
        match character {
            '\\' => drop(characters.next()),
            '[' | ']' => is_in_class = character == '[',
            '/' if !is_in_class => break,
            '\n' => break,
            _ => {}
        }
    }
    characters.as_str().trim_start_matches(char::is_alphabetic)
}

/// Reads a string from after its opening `quote`. Also returns the script that follows it.
fn string_literal<'a>(script: &'a str, quote: &str) -> (Token, &'a str) {
    let (mut text, mut characters) = (String::new(), script.chars());
    let (mut is_computed, mut open_braces) = (false, 0);
    let after = loop {
        if let Some(after) = characters.as_str().strip_prefix(quote).filter(|_| open_braces == 0) {
            break after;
        }
        match characters.next() {
            None => break "",
            Some('\n') if matches!(quote, "'" | "\"") => break characters.as_str(),
            Some('\\') => text.extend(escaped(&mut characters)),
            Some('{') if open_braces > 0 || quote == "`" && text.ends_with('$') => {
                (is_computed, open_braces) = (true, open_braces + 1);
            }
            Some('`') if open_braces > 0 => drop(characters.find(|&inner| inner == '`')),
            Some('}') if open_braces > 0 => open_braces -= 1,
            Some(character) => text.push(character),
        }
    };
    (if is_computed { Token::Opaque } else { Token::String(text) }, after)
}

/// Reads what follows a backslash.
fn escaped(characters: &mut std::str::Chars<'_>) -> Option<char> {
    match characters.next()? {
        'n' | 't' => Some(' '),
        'u' => {
            let code = u32::from_str_radix(characters.as_str().get(..4)?, 16).ok()?;
            characters.nth(3);
            char::from_u32(code)
        }
        other => Some(other),
    }
}

/// The position of the first token from `start` that is outside brackets and `is_end`, or that closes
/// a bracket which was open at `start`.
pub fn find_end(tokens: &[Token], start: usize, is_end: impl Fn(&Token) -> bool) -> usize {
    let mut depth = 0;
    for (position, token) in tokens.iter().enumerate().skip(start) {
        match token {
            _ if depth == 0 && is_end(token) => return position,
            Token::Punctuation('(' | '[' | '{') => depth += 1,
            Token::Punctuation(')' | ']' | '}') if depth == 0 => return position,
            Token::Punctuation(')' | ']' | '}') => depth -= 1,
            _ => {}
        }
    }
    tokens.len()
}

impl Token {
    pub fn is_word(&self, wanted: &str) -> bool {
        matches!(self, Self::Word(word) if word == wanted)
    }

    /// The text of a word or a string, either of which can be a key.
    pub fn text(&self) -> Option<&str> {
        match self {
            Self::Word(text) | Self::String(text) => Some(text),
            Self::Opaque | Self::Punctuation(_) => None,
        }
    }
}
