//! Reads the plain values of a JavaScript or TypeScript config, without running it.
//!
//! Literals are read, and so is what only passes one on: a constant, an import of a neighbouring file,
//! a spread, a function that returns one, and a wrapper such as `defineConfig`. Any other expression
//! becomes an unknown value, which [`is_known`] tells from the rest.

mod literals;
mod names;
pub mod python;
mod tokens;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use serde_json::{Value, json};

use super::config_file::{is_unreadable, items, read_text};
use tokens::{Language, Token, tokenize};

/// The key that marks an unknown value, or an object with unknown properties. For a call, its value
/// is the function's name.
const UNKNOWN: &str = "<unknown>";
const ARGUMENTS: &str = "<arguments>";
/// Constants can refer to each other in a circle, or double in size with each step.
const MAX_DEPTH: usize = 64;
const MAX_TOKENS_READ: usize = 20_000_000;
const MAX_EXPRESSIONS: usize = 200_000;
/// For a config with all its imports. Their tokens can take 32 times as much memory.
const MAX_SOURCE_BYTES: usize = 4 << 20;

/// A config, and the files that it imports.
pub struct Script {
    /// What the file exports.
    pub value: Value,
    modules: BTreeMap<PathBuf, Rc<Module>>,
    has_unread_file: bool,
}

impl Script {
    /// Reads the file at `path`. Its imports are followed as far as they stay inside `root`.
    pub fn open(path: &Path, root: &Path) -> Self {
        let mut reader = ScriptReader {
            root,
            modules: BTreeMap::new(),
            source_bytes: 0,
            has_unread_file: false,
            depth: 0,
            tokens_read: 0,
            expressions: 0,
        };
        let module = reader.load(path);
        let mut value = reader.export(&module, "default");
        // A wrapper from a package, such as `withMermaid(config)`, adds to what it is given.
        while let Some(config) = value.pointer_mut(&format!("/{ARGUMENTS}/0")) {
            value = config.take();
        }
        Self { value, modules: reader.modules, has_unread_file: reader.has_unread_file }
    }

    /// Whether `name` is a word or a string in the files, outside comments, or one of them is unread.
    pub fn may_mention(&self, name: &str) -> bool {
        let mut tokens = self.modules.values().flat_map(|module| &module.tokens);
        self.has_unread_file || tokens.any(|token| token.text() == Some(name))
    }

    pub fn files(&self) -> Vec<PathBuf> {
        self.modules.keys().cloned().collect()
    }
}

/// Whether `value` itself could be read. What is inside it may still be unknown.
pub fn is_known(value: &Value) -> bool {
    value.get(UNKNOWN).is_none()
}

/// The strings of a list, if all of it is known.
pub fn strings(value: &Value) -> Option<Vec<String>> {
    value.as_array()?.iter().map(|item| item.as_str().map(str::to_owned)).collect()
}

/// The arguments of `value`, if it is a call of `function`.
pub fn arguments_of<'a>(function: &str, value: &'a Value) -> Option<&'a [Value]> {
    (value[UNKNOWN] == function).then(|| items(&value[ARGUMENTS]))
}

fn unknown() -> Value {
    json!({ UNKNOWN: null })
}

struct Module {
    path: PathBuf,
    tokens: Vec<Token>,
}

/// The state of the reading of one config. [`literals`] and [`names`] have its other methods.
struct ScriptReader<'a> {
    root: &'a Path,
    modules: BTreeMap<PathBuf, Rc<Module>>,
    source_bytes: usize,
    has_unread_file: bool,
    depth: usize,
    tokens_read: usize,
    expressions: usize,
}

impl ScriptReader<'_> {
    fn load(&mut self, path: &Path) -> Rc<Module> {
        let module = self.modules.entry(path.to_owned()).or_insert_with(|| {
            let text = read_text(path);
            self.source_bytes += text.len();
            let is_read = self.source_bytes <= MAX_SOURCE_BYTES && !is_unreadable(path);
            self.has_unread_file |= !is_read;
            let tokens = if is_read { tokenize(&text, Language::JavaScript) } else { Vec::new() };
            Rc::new(Module { path: path.to_owned(), tokens })
        });
        Rc::clone(module)
    }

    /// Runs `read`, which may look at this many `tokens`, unless a limit has been reached.
    fn within_limits(&mut self, tokens: usize, read: impl FnOnce(&mut Self) -> Value) -> Value {
        self.tokens_read += tokens;
        self.expressions += 1;
        if self.depth == MAX_DEPTH
            || self.tokens_read > MAX_TOKENS_READ
            || self.expressions > MAX_EXPRESSIONS
        {
            return unknown();
        }
        self.depth += 1;
        let value = read(self);
        self.depth -= 1;
        value
    }
}

#[cfg(test)]
mod tests;
