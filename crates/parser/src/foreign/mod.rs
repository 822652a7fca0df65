//! Other tools' syntax, put into the Markdown that the renderer knows: callouts, folds, tabs,
//! fences and a little HTML. Nothing above this asks which tool a page was written for.
//!
//! What cannot be mistaken is read everywhere, and the rest only for its [`Tool`]. A page with none
//! of it is left as it is.

mod blocks;
mod containers;
mod fences;
mod headings;
mod includes;
mod inline;
mod line;
mod tag;

use std::ops::Range;

use foldhash::{HashMap, HashSet};

use crate::markdown::{Dialect, Prose};
use crate::source::lines_from;
use crate::{Code, Diagnostic, Severity, Source};
use line::Line;

const MAX_WARNINGS: usize = 50;
/// Looking for the ends of things may read a page this many times over, which keeps the work linear.
const MAX_PASSES: usize = 64;

/// A program that Markdown may have been written for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the names say it all")]
pub enum Tool {
    Mkdocs,
    Mdbook,
    Docusaurus,
    Vitepress,
    Gitbook,
    Jekyll,
    Hugo,
    Obsidian,
    Github,
}

/// Given the path of a file and what it asks to include: that file's path and text, or why not.
pub type Includer<'a> = dyn Fn(&str, &str) -> Result<(String, String), String> + 'a;

struct Translator<'a> {
    source: &'a Source,
    tool: Option<Tool>,
    /// Whether `<Capitalised>` tags are components, and indentation makes no code.
    has_components: bool,
    includer: &'a Includer<'a>,
    /// The page, and each file that it is in the middle of including.
    including: Vec<String>,
    /// What includes may still bring in, and how much searching may still read.
    room: usize,
    patience: usize,
    /// Inside Liquid's `raw`.
    is_raw: bool,
    abbreviations: HashMap<String, String>,
    anchors: HashSet<String>,
    warnings: Vec<Diagnostic>,
}

/// The article at `range` of `source`, if there is anything in it to translate.
pub(crate) fn translate(
    source: &Source,
    range: Range<usize>,
    tool: Option<Tool>,
    includer: &Includer<'_>,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Prose> {
    let (text, is_mdx) =
        (&source.text()[range.clone()], source.path().to_ascii_lowercase().ends_with(".mdx"));
    let tool = tool.filter(|tool| !matches!(tool, Tool::Obsidian | Tool::Github));
    if tool.is_none() && !is_mdx && !may_be_foreign(text) {
        return None;
    }
    let lines: Vec<_> = lines_from(&source.text()[..range.end], range.start)
        .map(|(origin, text)| Line::new(text, origin))
        .collect();
    let mut translator = Translator {
        source,
        tool,
        has_components: is_mdx || tool == Some(Tool::Docusaurus),
        includer,
        including: vec![source.path().to_owned()],
        room: includes::MAX_BYTES,
        patience: MAX_PASSES * text.len() + (1 << 20),
        is_raw: false,
        abbreviations: lines
            .iter()
            .filter_map(|line| inline::abbreviation(&line.text))
            .map(|(short, long)| (short.to_owned(), long.to_owned()))
            .collect(),
        anchors: HashSet::default(),
        warnings: Vec::new(),
    };
    let translated = translator.blocks(&lines, 0);
    diagnostics.append(&mut translator.warnings);
    if translated.iter().map(|line| line.text.trim()).eq(lines.iter().map(|line| line.text.trim()))
        && !translator.has_components
    {
        return None;
    }
    let (mut markdown, mut origins) = (String::with_capacity(text.len() * 2), Vec::new());
    for line in translated {
        origins.push((markdown.len() + line.added, line.origin));
        markdown.extend([&line.text, "\n"]);
    }
    Some(Prose::rewritten(source, &markdown, origins, Dialect::Article, diagnostics))
}

/// A quick look that spares nearly every ordinary page.
fn may_be_foreign(text: &str) -> bool {
    let bytes = text.as_bytes();
    let has_emoji = memchr::memchr_iter(b':', bytes).any(|at| {
        bytes.get(at + 1).is_some_and(|next| next.is_ascii_alphanumeric() || b"+-:".contains(next))
            && (at == 0 || !bytes[at - 1].is_ascii_alphanumeric())
    });
    let has_brace = memchr::memchr_iter(b'{', bytes)
        .any(|at| matches!(bytes.get(at + 1), Some(b'%' | b'{' | b'#' | b':')));
    has_emoji
        || has_brace
        || [
            "!!! ",
            "??? ",
            "???+ ",
            "=== \"",
            "--8<--",
            "<<< ",
            "<Tabs",
            " markdown=",
            " markdown>",
            "\n*[",
        ]
        .iter()
        .any(|mark| text.contains(mark))
}

impl Translator<'_> {
    fn is(&self, tools: &[Tool]) -> bool {
        self.tool.is_some_and(|tool| tools.contains(&tool))
    }

    /// Whether a search that reads `bytes` may go on.
    fn may_read(&mut self, bytes: usize) -> bool {
        self.patience = self.patience.saturating_sub(bytes + 1);
        self.patience > 0
    }

    fn warn(&mut self, line: &Line, message: String, hint: &str) {
        if self.warnings.len() >= MAX_WARNINGS {
            return;
        }
        let mut warning =
            self.source.diagnostic(Code::ForeignSyntax, line.origin..line.origin, message, hint);
        // With no tool in sight, it may well be meant as text.
        if self.tool.is_none() && !self.has_components {
            warning.severity = Severity::Note;
        }
        if self.warnings.last().is_none_or(|last| last.location != warning.location) {
            self.warnings.push(warning);
        }
    }

    fn cannot_render(&mut self, line: &Line, what: &str) {
        let what = &what[..what.floor_char_boundary(60)];
        self.warn(
            line,
            format!("talkwiki cannot render `{what}`, so it is shown as it was typed"),
            "write it in Markdown, or as code if it is meant to be seen",
        );
    }
}
