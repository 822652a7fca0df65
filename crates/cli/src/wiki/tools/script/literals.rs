//! Reads one expression of a script.

use serde_json::{Map, Value, json};

use super::tokens::Token::{self, Punctuation, Word};
use super::tokens::find_end;
use super::{ARGUMENTS, Module, ScriptReader, UNKNOWN, is_known, unknown};

impl ScriptReader<'_> {
    /// The value of the expression that `tokens` start with. That of a function is what it returns.
    pub(super) fn expression(&mut self, module: &Module, tokens: &[Token]) -> Value {
        self.within_limits(tokens.len(), |reader| {
            if let Some(body) = function_body(tokens) {
                return reader.returned(module, body);
            }
            let (value, rest) = reader.operand(module, tokens);
            // A word starts the next statement, or a cast such as `satisfies Config`.
            match rest {
                [Word(word), ..] if matches!(&**word, "in" | "instanceof") => unknown(),
                [] | [Word(_) | Punctuation(';' | '}'), ..] => value,
                _ => unknown(),
            }
        })
    }

    /// What a function returns, if it has one `return` outside inner blocks.
    pub(super) fn returned(&mut self, module: &Module, body: &[Token]) -> Value {
        let [Punctuation('{'), ..] = body else { return self.expression(module, body) };
        let (block, _) = inside_brackets(body);
        let next_return = |start| find_end(block, start, |token| token.is_word("return"));
        let start = next_return(0) + 1;
        match block.get(start..).filter(|_| next_return(start) == block.len()) {
            Some(returned) => self.expression(module, returned),
            None => unknown(),
        }
    }

    /// Reads a literal or a name, with the properties and calls after it. Also returns the rest.
    fn operand<'t>(&mut self, module: &Module, tokens: &'t [Token]) -> (Value, &'t [Token]) {
        let (mut value, mut rest) = match tokens {
            [Token::String(text), rest @ ..] => (text.as_str().into(), rest),
            [Word(word), rest @ ..] => match &**word {
                "true" | "false" => ((word == "true").into(), rest),
                "null" | "undefined" => (Value::Null, rest),
                _ => (self.value_of(module, word), rest),
            },
            [Punctuation(bracket @ ('{' | '[' | '(')), ..] => {
                let (inside, rest) = inside_brackets(tokens);
                match bracket {
                    '{' => (self.object(module, inside), rest),
                    '[' => (self.list(module, inside).into(), rest),
                    _ => (self.expression(module, inside), rest),
                }
            }
            _ => return (unknown(), &[]),
        };
        let mut name = tokens[0].text().unwrap_or_default().to_owned();
        loop {
            (value, rest) = match rest {
                [Punctuation('.'), Word(key), rest @ ..] => {
                    name = format!("{name}.{key}");
                    (value.get_mut(key).map_or_else(unknown, Value::take), rest)
                }
                [Punctuation('('), ..] => {
                    let (inside, rest) = inside_brackets(rest);
                    let arguments = self.list(module, inside);
                    (self.call(module, &name, value, arguments), rest)
                }
                _ => return (value, rest),
            };
        }
    }

    /// The value of a call of the function `name`, which returns `returned` as far as is known.
    fn call(
        &mut self,
        module: &Module,
        name: &str,
        returned: Value,
        arguments: Vec<Value>,
    ) -> Value {
        let is_path = matches!(name, "require.resolve" | "path.join" | "path.resolve");
        match arguments.as_slice() {
            _ if returned != unknown() => returned,
            [Value::String(file)] if name == "require" => self.import(module, file, "default"),
            // Paths in a config start at its own folder, which is what `__dirname` is.
            [path @ Value::String(_)] if is_path => path.clone(),
            [folder, path @ Value::String(_)] if is_path && !is_known(folder) => path.clone(),
            [config] if name.starts_with("define") => config.clone(),
            _ => json!({ UNKNOWN: name, ARGUMENTS: arguments }),
        }
    }

    fn list(&mut self, module: &Module, inside: &[Token]) -> Vec<Value> {
        let mut list = Vec::new();
        for item in split_at_commas(inside) {
            match spread(item).map(|spread| self.expression(module, spread)) {
                Some(Value::Array(items)) => list.extend(items),
                Some(_) => list.push(unknown()),
                None => list.push(self.expression(module, item)),
            }
        }
        list
    }

    fn object(&mut self, module: &Module, inside: &[Token]) -> Value {
        let mut object = Map::new();
        for property in split_at_commas(inside) {
            let (key, value) = match property {
                [Word(key) | Token::String(key), Punctuation(':'), value @ ..] => {
                    (&**key, self.expression(module, value))
                }
                [Word(key)] => (&**key, self.value_of(module, key)),
                [Word(method), Punctuation('('), ..] | [_, Word(method), Punctuation('('), ..] => {
                    (&**method, unknown())
                }
                _ => match spread(property).map(|spread| self.expression(module, spread)) {
                    Some(Value::Object(mut properties)) => {
                        properties.shift_remove(ARGUMENTS);
                        object.extend(properties);
                        continue;
                    }
                    _ => (UNKNOWN, Value::Null),
                },
            };
            object.insert(key.to_owned(), value);
        }
        object.into()
    }
}

/// The tokens from the body of the function that `tokens` start with, if they start with one.
pub(super) fn function_body(tokens: &[Token]) -> Option<&[Token]> {
    let tokens = if tokens.first()?.is_word("async") { &tokens[1..] } else { tokens };
    let after_parameters = match tokens {
        [keyword, ..] if keyword.is_word("function") => {
            return tokens.get(find_end(tokens, 0, |token| *token == Punctuation('{'))..);
        }
        [Punctuation('('), ..] => inside_brackets(tokens).1,
        [Word(_), rest @ ..] => rest,
        _ => return None,
    };
    let after_type = match after_parameters {
        [Punctuation(':'), ..] => {
            &after_parameters[find_end(after_parameters, 0, |token| *token == Punctuation('='))..]
        }
        _ => after_parameters,
    };
    after_type.strip_prefix(&[Punctuation('='), Punctuation('>')])
}

/// The tokens inside the bracket that `tokens` start with, and those after its partner.
pub(super) fn inside_brackets(tokens: &[Token]) -> (&[Token], &[Token]) {
    let end = find_end(tokens, 1, |_| false);
    (&tokens[1..end], tokens.get(end + 1..).unwrap_or_default())
}

pub(super) fn split_at_commas(mut tokens: &[Token]) -> impl Iterator<Item = &[Token]> {
    let parts = std::iter::from_fn(move || {
        tokens.first()?;
        let (part, rest) = tokens.split_at(find_end(tokens, 0, |token| *token == Punctuation(',')));
        tokens = rest.get(1..).unwrap_or_default();
        Some(part)
    });
    parts.filter(|part| !part.is_empty())
}

/// The expression after `...`, if `tokens` start with that.
fn spread(tokens: &[Token]) -> Option<&[Token]> {
    tokens.strip_prefix(&[Punctuation('.'), Punctuation('.'), Punctuation('.')])
}
