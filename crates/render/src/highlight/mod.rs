//! Syntax highlighting, as a few CSS classes that a theme colours for light and dark.
//!
//! The grammars are syntect's, but [`scanner`] runs them. syntect's parser searches the rest of the
//! line with every pattern that is in force, which was a third of a build. At each position, the
//! scanner tries only the patterns that [`prefilter`] says can start there.

mod class;
mod grammar;
mod prefilter;
mod scanner;
#[cfg(test)]
mod tests;

use class::Class;
use grammar::Context;

use crate::text::escape;

const MAX_BLOCK_BYTES: usize = 256 << 10;
const MAX_LINE_BYTES: usize = 4 << 10;

/// `code` as HTML, or `None` if no grammar has this label. The error says why it cannot be
/// highlighted.
pub(crate) fn html(label: &str, code: &str) -> Result<Option<String>, &'static str> {
    let Some(start) = token(label).and_then(Context::start_of) else { return Ok(None) };
    if code.len() > MAX_BLOCK_BYTES {
        return Err("it is over the limit of 256 KiB");
    }
    if code.lines().any(|line| line.len() > MAX_LINE_BYTES) {
        return Err("a line is over the limit of 4 KiB");
    }
    Ok(Some(spans(code, &scanner::classes(start, code)?)))
}

/// The extension or name that syntect knows the language by.
fn token(label: &str) -> Option<&str> {
    Some(match label {
        "" | "text" | "txt" | "plain" | "plaintext" | "none" | "mermaid" | "console" => {
            return None;
        }
        "shell" | "zsh" | "sh" => "bash",
        "jsonc" | "json5" | "jsonl" => "json",
        "jsx" => "tsx",
        "node" | "mjs" | "cjs" => "js",
        "csharp" => "cs",
        "golang" => "go",
        "python3" => "py",
        "objc" => "m",
        "docker" => "dockerfile",
        "tera" | "jinja" => "jinja2",
        label => label,
    })
}

/// Writes `code` with a span for each run of one class. Blanks join the run before them, and no
/// span crosses a line.
fn spans(code: &str, classes: &[Class]) -> String {
    let mut html = String::with_capacity(code.len() * 3);
    let mut write = |text: &str, class: Class| match class.name() {
        Some(name) => html.extend([r#"<span class="hl-"#, name, r#"">"#, &escape(text), "</span>"]),
        None => html.push_str(&escape(text)),
    };
    let mut from = 0;
    let mut open = Class::Plain;
    for (at, character) in code.char_indices() {
        let class = match character {
            '\n' => Class::Plain,
            ' ' | '\t' => open,
            _ => classes[at],
        };
        if class != open {
            write(&code[from..at], open);
            from = at;
            open = class;
        }
    }
    write(&code[from..], open);
    html
}
