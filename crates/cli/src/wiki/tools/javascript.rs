//! Finds the object literals of a JavaScript or TypeScript config, without running it.
//!
//! The script is split into tokens, so that comments and strings cannot pass for keys, and its braces
//! are matched, so that each key is known to belong to one object.

/// The properties between one pair of braces.
#[derive(Default)]
pub struct ObjectLiteral {
    /// The number of pairs of braces around this one.
    pub depth: usize,
    /// Each key, with its value if that is a plain string.
    properties: Vec<(String, Option<String>)>,
}

impl ObjectLiteral {
    pub fn has(&self, key: &str) -> bool {
        self.properties.iter().any(|(name, _)| name == key)
    }

    /// The value of `key`, if it is a plain string.
    pub fn string(&self, key: &str) -> Option<String> {
        self.properties.iter().find(|(name, _)| name == key)?.1.clone()
    }
}

enum Token {
    Word(String),
    String(String),
    /// A template literal with `${…}` in it, whose value is not known.
    Template,
    Punctuation(char),
}

/// The object literals of `script`, in the order in which they open.
pub fn object_literals(script: &str) -> Vec<ObjectLiteral> {
    use Token::{Punctuation, String, Word};
    let tokens = tokenize(script);
    let mut objects: Vec<ObjectLiteral> = Vec::new();
    let mut open_objects = Vec::new();
    for (index, token) in tokens.iter().enumerate() {
        match token {
            Punctuation('{') => {
                objects.push(ObjectLiteral { depth: open_objects.len(), properties: Vec::new() });
                open_objects.push(objects.len() - 1);
            }
            Punctuation('}') => {
                open_objects.pop();
            }
            _ => {}
        }
        if let [Punctuation('{' | ','), Word(key) | String(key), Punctuation(':'), after @ ..] =
            &tokens[index..]
            && let Some(&innermost) = open_objects.last()
        {
            let value = match after {
                [String(text), Punctuation(',' | '}'), ..] => Some(text.clone()),
                _ => None,
            };
            objects[innermost].properties.push((key.clone(), value));
        }
    }
    objects
}

fn tokenize(mut rest: &str) -> Vec<Token> {
    let is_in_word = |c: char| c.is_alphanumeric() || matches!(c, '_' | '$');
    let mut tokens = Vec::new();
    while let Some(first) = rest.chars().next() {
        let after_first = &rest[first.len_utf8()..];
        rest = match first {
            '/' if rest.starts_with("//") => rest.split_once('\n').map_or("", |(_, after)| after),
            '/' if rest.starts_with("/*") => {
                rest[2..].split_once("*/").map_or("", |(_, after)| after)
            }
            '"' | '\'' | '`' => {
                let (text, after) = string_literal(after_first, first);
                let is_template = first == '`' && text.contains("${");
                tokens.push(if is_template { Token::Template } else { Token::String(text) });
                after
            }
            // Outside strings, a backslash is in a regular expression, and escapes what follows it.
            '\\' => after_first.strip_prefix(|_| true).unwrap_or(""),
            _ if first.is_whitespace() => after_first,
            _ if is_in_word(first) => {
                let after = rest.trim_start_matches(is_in_word);
                tokens.push(Token::Word(rest[..rest.len() - after.len()].to_owned()));
                after
            }
            _ => {
                tokens.push(Token::Punctuation(first));
                after_first
            }
        };
    }
    tokens
}

/// Reads a string from after its opening `quote`. Returns its text, and the script that follows it.
fn string_literal(script: &str, quote: char) -> (String, &str) {
    let mut text = String::new();
    let mut characters = script.chars();
    while let Some(character) = characters.next() {
        match character {
            '\\' => text.extend(characters.next()),
            // A quote in a regular expression opens no string, so only the rest of its line is lost.
            '\n' if quote != '`' => break,
            _ if character == quote => break,
            _ => text.push(character),
        }
    }
    (text, characters.as_str())
}
