//! Syntax highlighting, as a few CSS classes that a theme colours for light and dark.

use std::sync::LazyLock;

use syntect::parsing::{ParseState, Scope, ScopeStack, SyntaxReference, SyntaxSet};

use crate::text::escape;

const MAX_BLOCK_BYTES: usize = 256 << 10;
const MAX_LINE_BYTES: usize = 4 << 10;

static SYNTAXES: LazyLock<SyntaxSet> = LazyLock::new(two_face::syntax::extra_newlines);

/// The class of each kind of scope; the first that fits wins. An empty class means plain.
static CLASSES: LazyLock<Vec<(Scope, &str)>> = LazyLock::new(|| {
    let classes = [
        ("comment", "comment"),
        ("meta.mapping.key meta.structure.dictionary.key entity.name.tag.yaml", "property"),
        ("entity.other.attribute-name support.type.property-name entity.name.tag.toml", "property"),
        ("meta.template.expression meta.interpolation", ""),
        ("string markup.raw", "string"),
        ("constant support.constant variable.language", "constant"),
        ("keyword.operator.word keyword.operator.new keyword.operator.expression", "keyword"),
        ("keyword.operator", ""),
        ("keyword storage markup.heading", "keyword"),
        ("entity.name.function support.function variable.function support.macro", "function"),
        ("entity.name.tag", "tag"),
        ("entity.name entity.other.inherited-class support.type support.class", "type"),
        ("variable.other.readwrite.shell variable.annotation", "property"),
        ("markup.inserted", "inserted"),
        ("markup.deleted", "deleted"),
    ];
    let scopes =
        classes.into_iter().flat_map(|(scopes, class)| scopes.split(' ').map(move |s| (s, class)));
    scopes.filter_map(|(scope, class)| Some((Scope::new(scope).ok()?, class))).collect()
});

/// `code` as HTML, or `None` if no grammar has this label. The error says why it was given up.
pub(super) fn html(label: &str, code: &str) -> Result<Option<String>, &'static str> {
    let Some(syntax) = syntax(label) else { return Ok(None) };
    if code.len() > MAX_BLOCK_BYTES {
        return Err("it is over the limit of 256 KiB");
    }
    if code.lines().any(|line| line.len() > MAX_LINE_BYTES) {
        return Err("a line is over the limit of 4 KiB");
    }
    let mut state = ParseState::new(syntax);
    let mut scopes = ScopeStack::new();
    let mut spans = Spans { html: String::with_capacity(code.len() * 3), open: "" };
    for line in code.split_inclusive('\n') {
        let fault = "its grammar cannot read it";
        let mut from = 0;
        for (to, operation) in state.parse_line(line, &SYNTAXES).map_err(|_| fault)? {
            // A grammar may capture ahead of what it matched, so offsets can go back.
            if let Some(text) = line.get(from..to).filter(|text| !text.is_empty()) {
                spans.push(text, &scopes);
                from = to;
            }
            scopes.apply(&operation).map_err(|_| fault)?;
        }
        spans.push(&line[from..], &scopes);
    }
    spans.switch_to("");
    Ok(Some(spans.html))
}

fn syntax(label: &str) -> Option<&'static SyntaxReference> {
    let token = match label {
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
    };
    SYNTAXES.find_syntax_by_token(token)
}

/// HTML in which neighbouring text of one class shares a span.
struct Spans {
    html: String,
    open: &'static str,
}

impl Spans {
    fn push(&mut self, text: &str, scopes: &ScopeStack) {
        if !text.trim_ascii().is_empty() {
            self.switch_to(class(scopes.as_slice()));
        } else if text.ends_with('\n') {
            self.switch_to("");
        }
        self.html.push_str(&escape(text));
    }

    fn switch_to(&mut self, class: &'static str) {
        if class != self.open {
            if !self.open.is_empty() {
                self.html.push_str("</span>");
            }
            if !class.is_empty() {
                self.html.extend([r#"<span class="hl-"#, class, r#"">"#]);
            }
            self.open = class;
        }
    }
}

/// The class of the innermost scope that has one. A key is a property although it is a string.
fn class(scopes: &[Scope]) -> &'static str {
    let of = |scope: &Scope| {
        CLASSES.iter().find(|(kind, _)| kind.is_prefix_of(*scope)).map(|found| found.1)
    };
    let mut classes = scopes.iter().rev().filter_map(of);
    match classes.next() {
        Some("string") if classes.next() == Some("property") => "property",
        innermost => innermost.unwrap_or_default(),
    }
}
