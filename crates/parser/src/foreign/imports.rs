//! Reads the `import` and `export` statements of MDX, and drops them from the page.
//!
//! They are not run, but the names that they give to a Markdown file, to a file's text or to a
//! literal are kept, for the tags and expressions that use them.

use foldhash::HashMap;

use super::Translator;
use super::arguments::Arguments;
use super::javascript::{self, KeyedText};
use super::line::Line;
use super::rules::{BlockMatch, BlockPosition, BlockRule};

pub(super) const MDX_SCRIPT: BlockRule =
    BlockRule { triggers: &[], apply: |translator, at| translator.mdx_script(at) };

/// The names that one file has defined so far.
pub(super) type Scope = HashMap<String, Binding>;

#[derive(Clone)]
pub(super) enum Binding {
    Literal(Vec<KeyedText>),
    /// The Markdown file at this path, as a component.
    Partial(String),
    /// The text of the file at this path.
    FileText(String),
    /// What the Markdown file at `path` exports as `name`.
    Export {
        path: String,
        name: String,
    },
}

impl Translator<'_> {
    /// Drops the imports, exports and multi-line comments of MDX.
    fn mdx_script(&mut self, at: &BlockPosition<'_>) -> BlockMatch {
        if !self.is_mdx {
            return None;
        }
        let first = &at.lines[0].text;
        if at.lines[0].content().starts_with("{/*") && !first.contains("*/}") {
            let last = self.find_line(at.lines, |line| line.text.contains("*/}"))?;
            return Some((Vec::new(), last + 1));
        }
        // A sentence that starts with "import " has none of these characters.
        if at.is_in_paragraph
            || !starts_statement(first)
            || !first.contains(['\'', '"', '{', '=', '('])
        {
            return None;
        }
        let (mut open_brackets, mut backticks) = (0, 0);
        let blank_line = self.find_line(at.lines, |line| {
            open_brackets += line.text.matches(['{', '(', '[']).count() as isize;
            open_brackets -= line.text.matches(['}', ')', ']']).count() as isize;
            backticks += line.text.matches('`').count() - line.text.matches("\\`").count();
            line.is_blank() && open_brackets <= 0 && backticks % 2 == 0
        });
        let is_complete = open_brackets <= 0 && backticks % 2 == 0;
        let line_count = blank_line.unwrap_or(if is_complete { at.lines.len() } else { 1 });
        self.scope.extend(bindings(&at.lines[..line_count]));
        Some((Vec::new(), line_count))
    }

    /// The texts of the constant `name`, or of its field as in `name.field`.
    pub(super) fn constant(&mut self, line: &Line, name: &str) -> Option<Vec<KeyedText>> {
        let name = name.strip_prefix("props.").unwrap_or(name);
        let (name, field) = name.split_once('.').unwrap_or((name, ""));
        let mut texts = match self.scope.get(name)?.clone() {
            Binding::Literal(texts) => texts,
            Binding::Partial(_) => return None,
            Binding::FileText(path) => {
                let (_, lines) = self.read_imported(line, &path)?;
                let text = Vec::from_iter(lines.into_iter().map(|line| line.text)).join("\n");
                vec![(String::new(), text)]
            }
            Binding::Export { path, name: exported } => {
                let (_, lines) = self.read_imported(line, &path)?;
                let Binding::Literal(texts) = bindings(&lines).remove(&exported)? else {
                    return None;
                };
                self.scope.insert(name.to_owned(), Binding::Literal(texts.clone()));
                texts
            }
        };
        // A long constant that is used over and over could make a page of any size.
        let size = texts.iter().map(|(key, text)| key.len() + text.len() + 1).sum();
        if !self.charge_scan(size) {
            self.scope.remove(name);
            return None;
        }
        // An imported image has its address in `src`.
        if !field.is_empty() && field != "src" {
            let (_, text) = texts.into_iter().find(|(key, _)| key == field)?;
            texts = vec![(String::new(), text)];
        }
        Some(texts)
    }

    /// The path of the Markdown file that the page imported as `name`.
    pub(super) fn partial_path(&self, name: &str) -> Option<String> {
        match self.scope.get(name)? {
            Binding::Partial(path) => Some(path.clone()),
            _ => None,
        }
    }

    /// Translates the Markdown file at `path`, in which each of `arguments` is a constant.
    pub(super) fn partial(
        &mut self,
        line: &Line,
        path: &str,
        arguments: Arguments,
        depth: usize,
    ) -> Vec<Line> {
        let Some((path, text)) = self.read_imported(line, path) else { return Vec::new() };
        let as_constant = |(key, value): (String, String)| {
            (camel_case(&key), Binding::Literal(vec![(String::new(), value)]))
        };
        let props = arguments.pairs.into_iter().flat_map(|(key, value)| {
            let as_typed = (key.clone(), Binding::Literal(vec![(String::new(), value.clone())]));
            [as_typed, as_constant((key, value))]
        });
        let outer_scope = std::mem::replace(&mut self.scope, props.collect());
        self.include_stack.push(path);
        let block = self.blocks(&text, depth);
        self.include_stack.pop();
        self.scope = outer_scope;
        // A diagnostic about included text points at the tag.
        block.into_iter().map(|included| line.with_text(included.text)).collect()
    }
}

fn camel_case(snake_case: &str) -> String {
    let mut words = snake_case.split('_');
    let first = words.next().unwrap_or_default().to_owned();
    words.fold(first, |name, word| name + &super::inline::capitalized(word))
}

fn starts_statement(line: &str) -> bool {
    line.starts_with("import ") || line.starts_with("export ")
}

/// The names that the statements in `lines` define.
fn bindings(lines: &[Line]) -> Scope {
    let mut scope = Scope::default();
    for statement in lines.chunk_by(|_, next| !starts_statement(&next.text)) {
        let text = Vec::from_iter(statement.iter().map(|line| line.text.as_str())).join("\n");
        scope.extend(exported_literal(&text));
        scope.extend(imported_names(&text).into_iter().flatten());
    }
    scope
}

/// Reads `export const name = "literal"`.
fn exported_literal(statement: &str) -> Option<(String, Binding)> {
    let (name, expression) = statement.strip_prefix("export const ")?.split_once('=')?;
    let texts = match javascript::string(expression.trim_start()) {
        // In a file that is read for its exports, Markdown may follow the statement.
        Some((text, rest)) if !rest.trim_start().starts_with(['+', '.']) => {
            vec![(String::new(), text)]
        }
        _ => javascript::texts(expression)?,
    };
    Some((name.trim().to_owned(), Binding::Literal(texts)))
}

/// Reads `import Name, { other as alias } from "path"`, unless the path is that of a script.
fn imported_names(statement: &str) -> Option<Vec<(String, Binding)>> {
    let (names, source) = statement.strip_prefix("import ")?.split_once(" from ")?;
    let (source, _) = javascript::string(source.trim_start())?;
    let (default, named) = names.split_once('{').unwrap_or((names, ""));
    let default = default.trim().trim_end_matches(',').to_owned();

    let after_loader = source.split_once("raw-loader!").map(|(_, path)| path);
    if let Some(path) = source.strip_suffix("?raw").or(after_loader) {
        return Some(vec![(default, Binding::FileText(without_alias(path)))]);
    }
    if crate::markdown::Link::to_address(&source, true, 0..0).is_image() {
        let address = source.strip_prefix("@site/static").unwrap_or(&source).to_owned();
        return Some(vec![(default, Binding::Literal(vec![(String::new(), address)]))]);
    }
    if !source.ends_with(".md") && !source.ends_with(".mdx") {
        return None;
    }
    let path = without_alias(&source);
    let mut bindings = vec![(default, Binding::Partial(path.clone()))];
    for name in named.trim_end().trim_end_matches('}').split(',').map(str::trim) {
        let (name, alias) = name.split_once(" as ").unwrap_or((name, name));
        let binding = match name {
            // Astro exports a file's text as `Content`.
            "default" | "Content" => Binding::Partial(path.clone()),
            _ => Binding::Export { path: path.clone(), name: name.to_owned() },
        };
        bindings.push((alias.to_owned(), binding));
    }
    bindings.retain(|(name, _)| !name.is_empty());
    Some(bindings)
}

/// `path` with a bundler's alias written as `@/`, which is the folder that the tool is run in.
fn without_alias(path: &str) -> String {
    const ALIASES: [(&str, &str); 4] =
        [("@site/", "@/"), ("/", "@/"), ("~/", "@/src/"), ("@components/", "@/src/components/")];
    let replaced = ALIASES
        .into_iter()
        .find_map(|(alias, folder)| Some(format!("{folder}{}", path.strip_prefix(alias)?)));
    replaced.unwrap_or_else(|| path.to_owned())
}
