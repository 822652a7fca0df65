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

mod blocks;
mod components;
mod containers;
mod fences;
mod formulas;
mod headings;
mod includes;
mod inline;
mod line;
mod rules;
mod tag;
mod templating;

use std::ops::Range;

use foldhash::{HashMap, HashSet};
use pulldown_cmark::{Event, Tag};

use crate::markdown::{Dialect, Prose, is_plain_id};
use crate::source::lines_from;
use crate::tool::{Components, FormerAddress};
use crate::{Capabilities, Code, Diagnostic, FrontMatter, Severity, Source};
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
    warnings: Vec<Diagnostic>,
}

/// Translates the article at `range` of `source`. Returns `None` if it can be parsed as it stands.
pub(crate) fn translate(
    source: &Source,
    range: Range<usize>,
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
    let translated = translator.blocks(&lines, 0);
    // In MDX a change of indentation alone matters, and references are defined only after parsing.
    let is_unchanged = !translator.is_mdx
        && !capabilities.plugin_references
        && translated.iter().map(|line| line.text.trim()).eq(text.lines().map(str::trim));
    let prose = (!is_unchanged).then(|| translator.parse_translation(translated, diagnostics));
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
            warnings: Vec::new(),
        }
    }

    /// Joins the translated lines and parses them as the article.
    fn parse_translation(&mut self, lines: Vec<Line>, diagnostics: &mut Vec<Diagnostic>) -> Prose {
        let source = self.source;
        let mut markdown = String::with_capacity(source.text().len() * 2);
        let mut origins = Vec::with_capacity(lines.len());
        for line in lines {
            origins.push((markdown.len() + line.prefix_length, line.origin));
            markdown.extend([&line.text, "\n"]);
        }
        let prose =
            Prose::rewritten(source, &markdown, origins.clone(), Dialect::Article, diagnostics);
        if !self.capabilities.plugin_references || !prose.outline().text.contains("][") {
            return prose;
        }
        let definitions = self.define_missing_references(&prose);
        if definitions.is_empty() {
            return prose;
        }
        // The first parse has already reported the page's problems.
        Prose::rewritten(
            source,
            &(markdown + &definitions),
            origins,
            Dialect::Article,
            &mut Vec::new(),
        )
    }

    /// Warns of each `[text][label]` that stayed text, and returns definitions that link it to the
    /// anchor `label`, as the tool's plugins would.
    fn define_missing_references(&mut self, prose: &Prose) -> String {
        let mut definitions = String::new();
        let mut is_in_code = false;
        for (event, range) in prose.events() {
            match event {
                Event::Start(tag) => is_in_code = matches!(tag, Tag::CodeBlock(_)),
                Event::Text(text) if !is_in_code => {
                    for label in reference_labels(&text) {
                        let line = Line::new("", prose.file_range(range.clone()).start);
                        let message = format!("nothing defines the reference `[{label}]`");
                        self.warn(&line, message, "write the link's address in parentheses");
                        if is_plain_id(label) {
                            definitions += &format!("\n[{label}]: #{label}\n");
                        }
                    }
                }
                _ => {}
            }
        }
        definitions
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

    /// Reports a problem at `line`, unless the last one was reported at the same place.
    fn warn(&mut self, line: &Line, message: String, hint: &str) {
        if self.warnings.len() >= MAX_WARNINGS {
            return;
        }
        let mut warning =
            self.source.diagnostic(Code::ForeignSyntax, line.origin..line.origin, message, hint);
        // On a page that no tool would process, the syntax may well be meant as text.
        if !self.capabilities.preprocesses_pages && !self.is_mdx {
            warning.severity = Severity::Note;
        }
        if self.warnings.last().is_none_or(|last| last.location != warning.location) {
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

/// The label of each `[text][label]` in `text`. The indices of `a[i][0]` are not labels.
fn reference_labels(text: &str) -> impl Iterator<Item = &str> {
    let labels = text.split("][").skip(1).filter_map(|rest| Some(rest.split_once(']')?.0));
    labels.filter(|label| label.len() > 2 && label.starts_with(char::is_alphabetic))
}

/// The address that the other tool gave the page at `path`, where talkwiki gives it another.
pub(crate) fn former_address(
    capabilities: &Capabilities,
    path: &str,
    front_matter: &FrontMatter,
) -> Option<String> {
    let (folder, name) = path.strip_prefix("pages")?.rsplit_once('/')?;
    // A value with a colon is a pattern such as `/:year/:title`, or an address on another site.
    let field = |key| {
        let value = front_matter.extra.get(key)?.as_str()?;
        (!value.trim_matches('/').is_empty() && !value.contains(':')).then_some(value)
    };
    match capabilities.former_address? {
        FormerAddress::Field(key) => field(key).map(str::to_owned),
        FormerAddress::NameField(key) => field(key).map(|name| format!("{folder}/{name}")),
        FormerAddress::ReadmeAsIndex => {
            (name == "README.md" && !folder.is_empty()).then(|| format!("{folder}/index.html"))
        }
    }
}

/// Warns of front matter from which the other tool draws content that talkwiki does not show.
pub(crate) fn check_front_matter(
    capabilities: &Capabilities,
    source: &Source,
    front_matter: &FrontMatter,
) -> Option<Diagnostic> {
    (capabilities.hero_pages && front_matter.extra.contains_key("hero")).then(|| {
        source.diagnostic(
            Code::ForeignSyntax,
            front_matter.line_of(source, "hero"),
            "talkwiki shows no `hero` or `features`",
            "write the page's text in Markdown",
        )
    })
}
