//! Translates other tools' syntax into the Markdown that the renderer knows: callouts, tabs, code
//! fences and a little HTML.
//!
//! 1. A page with no dialect is left alone unless [`rules::may_be_foreign`] finds something in it.
//! 2. [`blocks`] walks the page's lines and applies the block rules, and [`inline`] applies the
//!    inline rules to each line of text. Every line remembers its place in the file.
//! 3. If anything changed, the new text is parsed as the article.
//!
//! Syntax that cannot be mistaken for text is translated on every page. The rest needs one of the
//! dialect's [`Capabilities`].

mod arguments;
mod blocks;
mod components;
mod containers;
mod fences;
mod formulas;
mod front_matter;
mod generated;
mod headings;
mod imports;
mod includes;
mod inline;
mod inline_components;
mod javascript;
mod line;
mod meanings;
mod rules;
mod slash_blocks;
mod tag;
mod tag_blocks;
mod templating;
mod vocabulary;

use std::ops::Range;

use foldhash::{HashMap, HashSet};

use crate::markdown::{Dialect, Prose};
use crate::source::lines_from;
use crate::tool::Components;
use crate::{Capabilities, Code, Diagnostic, FrontMatter, Severity, Source};
pub(crate) use front_matter::former_address;
pub use includes::{Include, IncludeResolver, Includer};
use line::Line;

const MAX_WARNINGS: usize = 50;
/// Searches for closing delimiters may read a page this many times over, which keeps the work linear.
const MAX_SCANS: usize = 64;
/// The scan budget that even an empty page has, for the text that it includes.
const BASE_SCAN_BYTES: usize = 1 << 20;

/// The state of the translation of one page.
struct Translator<'a> {
    source: &'a Source,
    capabilities: &'static Capabilities,
    /// Whether the page is MDX, by its dialect or by its file name.
    is_mdx: bool,
    resolver: &'a IncludeResolver<'a>,
    /// The path of the page, and of each file that is being included, from the outermost.
    include_stack: Vec<String>,
    /// The bytes that includes may still add to the page.
    include_budget: usize,
    /// The bytes that searches for closing delimiters may still read.
    scan_budget: usize,
    /// Whether this is between `{% raw %}` and `{% endraw %}`, where tags are text.
    is_in_liquid_raw: bool,
    /// The backticks of a code span that the line above left open.
    open_code_span: Option<String>,
    /// The meaning of each abbreviation that the page defines.
    abbreviations: HashMap<String, String>,
    /// The anchors that headings have taken so far.
    anchors: HashSet<String>,
    /// The names that the imports and exports of the current file define.
    scope: imports::Scope,
    /// The label of each tab of the current group, by its value, if the group lists them.
    tab_labels: HashMap<String, String>,
    /// The components that are open in the current line, each with the text that will close it.
    open_components: Vec<(String, String)>,
    warnings: Vec<Diagnostic>,
}

/// Translates the article at `range` of `source`. Returns `None` if it can be parsed as it stands.
pub(crate) fn translate(
    source: &Source,
    range: Range<usize>,
    front_matter: &FrontMatter,
    capabilities: &'static Capabilities,
    resolver: &IncludeResolver<'_>,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Prose> {
    let text = &source.text()[range.clone()];
    if !capabilities.preprocesses_pages
        && !has_mdx_extension(source)
        && !rules::may_be_foreign(text)
    {
        return None;
    }
    let mut lines: Vec<_> = lines_from(&source.text()[..range.end], range.start)
        .map(|(origin, text)| Line::new(text, origin))
        .collect();
    if capabilities.appended_files
        && let Ok((_, appended)) = resolver(Include::AppendedFiles)
    {
        let after_blank_line = [""].into_iter().chain(appended.lines());
        lines.extend(after_blank_line.map(|text| Line::new(text, range.end)));
    }

    let mut translator = Translator::new(source, &lines, capabilities, resolver);
    let mut translated = translator.front_matter_blocks(front_matter);
    translated.extend(translator.blocks(&lines, 0));
    // In MDX a change of indentation alone matters, and references are defined only after parsing.
    let is_unchanged = !translator.is_mdx
        && !capabilities.plugin_references
        && translated.iter().map(|line| line.text.trim()).eq(text.lines().map(str::trim));
    let prose = (!is_unchanged).then(|| translator.join_translation(translated));
    diagnostics.append(&mut translator.warnings);
    prose
}

fn has_mdx_extension(source: &Source) -> bool {
    source.path().to_ascii_lowercase().ends_with(".mdx")
}

impl<'a> Translator<'a> {
    fn new(
        source: &'a Source,
        lines: &[Line],
        capabilities: &'static Capabilities,
        resolver: &'a IncludeResolver<'a>,
    ) -> Self {
        let abbreviations =
            lines.iter().filter_map(|line| inline::abbreviation_definition(&line.text));
        Self {
            source,
            capabilities,
            is_mdx: has_mdx_extension(source) || capabilities.components == Components::Mdx,
            resolver,
            include_stack: vec![source.path().to_owned()],
            include_budget: includes::MAX_BYTES,
            scan_budget: MAX_SCANS * source.text().len() + BASE_SCAN_BYTES,
            is_in_liquid_raw: false,
            open_code_span: None,
            abbreviations: abbreviations
                .map(|(short, long)| (short.to_owned(), long.to_owned()))
                .collect(),
            anchors: HashSet::default(),
            scope: HashMap::default(),
            tab_labels: HashMap::default(),
            open_components: Vec::new(),
            warnings: Vec::new(),
        }
    }

    /// Whether a tag with a capital letter is a component.
    fn has_components(&self) -> bool {
        self.is_mdx || self.capabilities.components == Components::Vue
    }

    /// Joins the translated lines as the article.
    fn join_translation(&mut self, lines: Vec<Line>) -> Prose {
        let source = self.source;
        let mut markdown = String::with_capacity(source.text().len() * 2);
        let mut origins = Vec::with_capacity(lines.len());
        let mut lines = lines.into_iter().peekable();
        while let Some(line) = lines.next() {
            origins.push((markdown.len() + line.prefix_length, line.origin));
            markdown += &line.text;
            // A place in a line that has grown must not be taken for one in the lines below it.
            let reach = line.origin + line.text.len() - line.prefix_length.min(line.text.len());
            let reached = source.text().as_bytes().get(line.origin..reach.min(source.text().len()));
            if let Some(length) = reached.and_then(|reached| memchr::memchr(b'\n', reached))
                && lines.peek().is_none_or(|next| next.origin > line.origin + length + 1)
            {
                origins.push((markdown.len(), line.origin + length));
            }
            markdown.push('\n');
        }
        let prose = Prose::rewritten(&markdown, origins.clone(), Dialect::Article);
        if !self.capabilities.plugin_references || !prose.outline().text.contains("][") {
            return prose;
        }
        let Some(markdown) = self.resolve_references(&prose, &mut origins) else { return prose };
        Prose::rewritten(&markdown, origins, Dialect::Article)
    }

    /// Takes `bytes` from the scan budget. Returns whether a search may go on.
    fn charge_scan(&mut self, bytes: usize) -> bool {
        self.scan_budget = self.scan_budget.saturating_sub(bytes + 1);
        self.scan_budget > 0
    }

    /// The index of the first of `lines` that `is_wanted`, unless the scan budget runs out first.
    fn find_line(&mut self, lines: &[Line], is_wanted: impl FnMut(&Line) -> bool) -> Option<usize> {
        lines.iter().take_while(|line| self.charge_scan(line.text.len())).position(is_wanted)
    }

    fn warn(&mut self, line: &Line, message: String, hint: &str) {
        // On a page that no tool would process, the syntax may well be meant as text.
        let may_be_text = !self.capabilities.preprocesses_pages && !self.is_mdx;
        self.report(
            line,
            if may_be_text { Severity::Note } else { Severity::Warning },
            message,
            hint,
        );
    }

    /// Reports a problem at `line`, unless the last one was of the same severity and at the same place.
    fn report(&mut self, line: &Line, severity: Severity, message: String, hint: &str) {
        if self.warnings.len() >= MAX_WARNINGS {
            return;
        }
        let mut warning =
            self.source.diagnostic(Code::ForeignSyntax, line.origin..line.origin, message, hint);
        warning.severity = severity;
        let is_repeat =
            |last: &Diagnostic| last.location == warning.location && last.severity == severity;
        if !self.warnings.last().is_some_and(is_repeat) {
            self.warnings.push(warning);
        }
    }

    fn warn_unsupported(&mut self, line: &Line, syntax: &str) {
        let excerpt = &syntax[..syntax.floor_char_boundary(60)];
        self.warn(
            line,
            format!("talkwiki cannot render `{excerpt}`, so it is shown as it was typed"),
            "write it in Markdown, or as code if it is meant to be seen",
        );
    }
}
