//! Finds what a name in a script stands for: a constant, a function or an import.

use serde_json::Value;

use super::literals::{function_body, inside_brackets, split_at_commas};
use super::tokens::Token::{self, Punctuation, Word};
use super::tokens::find_end;
use super::{Module, ScriptReader, UNKNOWN, unknown};

/// What may follow the path that an import gives, to make that of a file.
const IMPORT_ENDINGS: [&str; 9] =
    ["", ".ts", ".mts", ".js", ".mjs", ".cjs", ".json", "/index.ts", "/index.js"];

impl ScriptReader<'_> {
    /// The value that `module` exports as `name`.
    pub(super) fn export(&mut self, module: &Module, name: &str) -> Value {
        let is_json = module.path.extension().is_some_and(|extension| extension == "json");
        let whole = suffixes(&module.tokens).find_map(|tokens| match tokens {
            _ if is_json => Some(tokens),
            [first, second, rest @ ..] if first.is_word("export") && second.is_word("default") => {
                (name == "default").then_some(rest)
            }
            [first, Punctuation('.'), second, Punctuation('='), rest @ ..] => {
                (first.is_word("module") && second.is_word("exports")).then_some(rest)
            }
            _ => None,
        });
        match whole.map(|tokens| self.expression(module, tokens)) {
            Some(value) if name == "default" => value,
            Some(mut value) => value.get_mut(name).map_or_else(unknown, Value::take),
            None => self.value_of(module, name),
        }
    }

    /// The value that the file which `module` calls `file` exports as `name`. Packages are not read.
    pub(super) fn import(&mut self, module: &Module, file: &str, name: &str) -> Value {
        let Some(folder) = module.path.parent().filter(|_| file.starts_with('.')) else {
            return unknown();
        };
        // TypeScript imports `a.ts` as `a.js`.
        let stems = [file, file.trim_end_matches(".js").trim_end_matches(".mjs")];
        let names =
            stems.into_iter().flat_map(|stem| IMPORT_ENDINGS.map(|end| [stem, end].concat()));
        let mut paths = names.filter_map(|name| dunce::canonicalize(folder.join(name)).ok());
        match paths.find(|path| path.is_file() && path.starts_with(self.root)) {
            Some(path) => {
                let imported = self.load(&path);
                self.export(&imported, name)
            }
            None => unknown(),
        }
    }

    pub(super) fn value_of(&mut self, module: &Module, name: &str) -> Value {
        self.within_limits(module.tokens.len(), |reader| {
            let declared = |tokens| reader.declared_at(module, tokens, name);
            let mut value = suffixes(&module.tokens).find_map(declared).unwrap_or_else(unknown);
            for path in suffixes(&module.tokens).filter_map(|tokens| changed_at(tokens, name)) {
                forget(&mut value, &path);
            }
            value
        })
    }

    /// The value of `name`, if `tokens` start with its declaration.
    fn declared_at(&mut self, module: &Module, tokens: &[Token], name: &str) -> Option<Value> {
        let [Word(keyword), rest @ ..] = tokens else { return None };
        match &**keyword {
            "const" | "let" | "var" if rest.first()?.is_word(name) => {
                let end = find_end(rest, 0, |token| matches!(token, Punctuation('=' | ';')));
                let value = rest[end..].strip_prefix(&[Punctuation('=')])?;
                Some(self.expression(module, value))
            }
            "function" if rest.first()?.is_word(name) => {
                Some(self.returned(module, function_body(tokens)?))
            }
            "import" => {
                let end = find_end(rest, 0, |token| matches!(token, Token::String(_)));
                let exported = imported_as(name, &rest[..end])?;
                Some(self.import(module, rest.get(end)?.text()?, exported))
            }
            _ => None,
        }
    }
}

fn suffixes(tokens: &[Token]) -> impl Iterator<Item = &[Token]> {
    (0..tokens.len()).map(|start| &tokens[start..])
}

/// The export that an import's `clause`, such as `a, { b as c } from`, calls `name`.
fn imported_as<'a>(name: &str, clause: &'a [Token]) -> Option<&'a str> {
    if clause.first()?.is_word(name) {
        return Some("default");
    }
    let braces = suffixes(clause).find(|tokens| tokens[0] == Punctuation('{'))?;
    let mut imports = split_at_commas(inside_brackets(braces).0);
    imports.find(|import| import[import.len() - 1].is_word(name))?[0].text()
}

/// If `tokens` start with one token and then a change to the variable `name`, as in `; name.a.push(`
/// or `; name.a = `: the keys that lead to what is changed.
fn changed_at<'a>(tokens: &'a [Token], name: &str) -> Option<Vec<&'a str>> {
    let [before, variable, after @ ..] = tokens else { return None };
    // After these, the name is being declared, or is a type or another object's property.
    let is_other_use = || {
        ["const", "let", "var"].iter().any(|keyword| before.is_word(keyword))
            || matches!(before, Punctuation('.' | ':'))
    };
    if !variable.is_word(name) || is_other_use() {
        return None;
    }
    let (mut path, mut rest) = (Vec::new(), after);
    while let [Punctuation('.'), Word(key), after @ ..] = rest {
        if matches!(&**key, "push" | "unshift" | "splice") {
            return Some(path);
        }
        path.push(key);
        rest = after;
    }
    match rest {
        [Punctuation('='), Punctuation('=' | '>'), ..] => None,
        [Punctuation('='), ..] => Some(path),
        _ => None,
    }
}

/// Marks what is at `path` in `value` as not wholly known.
fn forget(value: &mut Value, path: &[&str]) {
    match (value, path) {
        (Value::Object(object), [key, rest @ ..]) => match object.get_mut(*key) {
            Some(inner) => forget(inner, rest),
            None => drop(object.insert((*key).to_owned(), unknown())),
        },
        (Value::Object(object), []) => drop(object.insert(UNKNOWN.to_owned(), Value::Null)),
        (Value::Array(items), _) => items.push(unknown()),
        (value, _) => *value = unknown(),
    }
}
