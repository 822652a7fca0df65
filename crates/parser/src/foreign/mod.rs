//! Other tools' syntax, put into the Markdown that the renderer knows: callouts, folds, tabs,
//! fences and a little HTML. Nothing above this asks which tool a page was written for.
//!
//! What cannot be mistaken is read everywhere, and the rest only where the dialect has the capability. A page with none
//! of it is left as it is.

mod blocks;
mod containers;
mod fences;
mod formulas;
mod headings;
mod includes;
mod inline;
mod line;
mod tag;

use std::ops::Range;

use foldhash::{HashMap, HashSet};
use pulldown_cmark::{Event, Tag};

use crate::markdown::{Dialect, Prose, is_plain_id};
use crate::source::lines_from;
use crate::tool::{Components, FormerAddress};
use crate::{Capabilities, Code, Diagnostic, FrontMatter, Severity, Source};
use line::Line;

const MAX_WARNINGS: usize = 50;
/// Looking for the ends of things may read a page this many times over, which keeps the work linear.
const MAX_PASSES: usize = 64;

/// Given the path of a file and what it asks to include: that file's path and text, or why not.
/// An empty target asks for what the tool appends to every page.
pub type Includer<'a> = dyn Fn(&str, &str) -> Result<(String, String), String> + 'a;

struct Translator<'a> {
    source: &'a Source,
    capabilities: &'static Capabilities,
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
    /// The backticks of a code span that the line above left open.
    open_span: Option<String>,
    abbreviations: HashMap<String, String>,
    anchors: HashSet<String>,
    warnings: Vec<Diagnostic>,
}

/// The article at `range` of `source`, if there is anything in it to translate.
pub(crate) fn translate(
    source: &Source,
    range: Range<usize>,
    capabilities: &'static Capabilities,
    includer: &Includer<'_>,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Prose> {
    let (text, is_mdx) =
        (&source.text()[range.clone()], source.path().to_ascii_lowercase().ends_with(".mdx"));
    if !capabilities.preprocesses_pages && !is_mdx && !may_be_foreign(text) {
        return None;
    }
    let mut lines: Vec<_> = lines_from(&source.text()[..range.end], range.start)
        .map(|(origin, text)| Line::new(text, origin))
        .collect();
    if let Some(Ok((_, appended))) =
        capabilities.appended_files.then(|| includer(source.path(), ""))
    {
        lines.extend(
            [""].into_iter().chain(appended.lines()).map(|text| Line::new(text, range.end)),
        );
    }
    let length = lines.len();
    let mut translator = Translator {
        source,
        capabilities,
        has_components: is_mdx || capabilities.components == Components::Mdx,
        includer,
        including: vec![source.path().to_owned()],
        room: includes::MAX_BYTES,
        patience: MAX_PASSES * text.len() + (1 << 20),
        is_raw: false,
        open_span: None,
        abbreviations: lines
            .iter()
            .filter_map(|line| inline::abbreviation(&line.text))
            .map(|(short, long)| (short.to_owned(), long.to_owned()))
            .collect(),
        anchors: HashSet::default(),
        warnings: Vec::new(),
    };
    let translated = translator.blocks(&lines, 0);
    let is_same = || translated.iter().map(|line| line.text.trim()).eq(text.lines().map(str::trim));
    if translated.len() == length
        && !capabilities.plugin_references
        && !translator.has_components
        && is_same()
    {
        diagnostics.append(&mut translator.warnings);
        return None;
    }
    let (mut markdown, mut origins) = (String::with_capacity(text.len() * 2), Vec::new());
    for line in translated {
        origins.push((markdown.len() + line.added, line.origin));
        markdown.extend([&line.text, "\n"]);
    }
    let mut found = Vec::new();
    let mut prose =
        Prose::rewritten(source, &markdown, origins.clone(), Dialect::Article, &mut found);
    let may_refer = capabilities.plugin_references && prose.outline().text.contains("][");
    let definitions =
        if may_refer { translator.missing_definitions(&prose) } else { String::new() };
    if !definitions.is_empty() {
        prose = Prose::rewritten(
            source,
            &(markdown + &definitions),
            origins,
            Dialect::Article,
            &mut Vec::new(),
        );
    }
    diagnostics.append(&mut found);
    diagnostics.append(&mut translator.warnings);
    Some(prose)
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
            "[[_TOC_",
            " markdown=",
            " markdown>",
            "\n*[",
            r"\begin{",
        ]
        .iter()
        .any(|mark| text.contains(mark))
}

impl Translator<'_> {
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
        if !self.capabilities.preprocesses_pages && !self.has_components {
            warning.severity = Severity::Note;
        }
        if self.warnings.last().is_none_or(|last| last.location != warning.location) {
            self.warnings.push(warning);
        }
    }

    /// MkDocs' plugins define references that no page does, each for the anchor of its name.
    fn missing_definitions(&mut self, prose: &Prose) -> String {
        let (mut definitions, mut is_in_code) = (String::new(), false);
        for (event, range) in prose.events() {
            match event {
                Event::Start(tag) => is_in_code = matches!(tag, Tag::CodeBlock(_)),
                Event::Text(text) if !is_in_code => {
                    let labels =
                        text.split("][").skip(1).filter_map(|rest| Some(rest.split_once(']')?.0));
                    // `a[i][0]` is no link.
                    for label in labels
                        .filter(|label| label.len() > 2 && label.starts_with(char::is_alphabetic))
                    {
                        let line = Line::new("", prose.file_range(range.clone()).start);
                        self.warn(
                            &line,
                            format!("nothing defines the reference `[{label}]`"),
                            "write the link's address in parentheses",
                        );
                        definitions
                            .extend(is_plain_id(label).then(|| format!("\n[{label}]: #{label}\n")));
                    }
                }
                _ => {}
            }
        }
        definitions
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

/// The address that `tool` gave the page at `path`, which has these `fields`.
pub(crate) fn former_address(
    capabilities: &'static Capabilities,
    path: &str,
    fields: &FrontMatter,
) -> Option<String> {
    let (folder, name) = path.strip_prefix("pages")?.rsplit_once('/')?;
    let field = |key| {
        fields
            .extra
            .get(key)?
            .as_str()
            .filter(|value| !value.trim_matches('/').is_empty() && !value.contains(':'))
    };
    match capabilities.former_address? {
        FormerAddress::Field(key) => field(key).map(str::to_owned),
        FormerAddress::NameField(key) => field(key).map(|name| format!("{folder}/{name}")),
        FormerAddress::ReadmeAsIndex => {
            (name == "README.md" && !folder.is_empty()).then(|| format!("{folder}/index.html"))
        }
    }
}
