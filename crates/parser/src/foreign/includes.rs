//! Replaces an include directive by the text of the file that it names.
//!
//! 1. [`Directive::parse`] reads the directive, in any of the [`IncludeSyntax`]es.
//! 2. The caller's resolver reads the file, within limits on size and depth.
//! 3. [`select_lines`] picks the lines or the named region that was asked for.
//! 4. The text is translated like the rest of the page, or is put in a code fence.

use std::ops::RangeInclusive;

use super::Translator;
use super::fences::fenced;
use super::line::Line;
use super::rules::{BlockMatch, BlockRule, Trigger};
use crate::Capabilities;
use crate::tool::IncludeSyntax;

pub(super) const INCLUDE: BlockRule = BlockRule {
    triggers: &[
        Trigger::Text("{{"),
        Trigger::Text("8<--"),
        Trigger::Text("{%"),
        Trigger::Text("@include:"),
        Trigger::Text("<<< "),
    ],
    apply: |translator, at| translator.include(at.lines, at.inner_depth),
};

/// Reads included files for [`crate::Document::parse_as`].
///
/// It is given the path of the including file and the target of the include. It returns the path and
/// the text of that target, or why it cannot be included. An empty target asks for the text that the
/// tool appends to every page.
pub type Includer<'a> = dyn Fn(&str, &str) -> Result<(String, String), String> + 'a;

/// Answers an [`Include`] with a path and a text, or with why there is none.
#[doc(hidden)]
pub type IncludeResolver<'a> = dyn Fn(Include<'_>) -> Result<(String, String), String> + 'a;

/// Text that a page needs from outside its own file. The parser reads no files itself.
#[doc(hidden)]
#[derive(Debug, Clone, Copy)]
pub enum Include<'a> {
    /// The file that a directive in the file `from` calls `target`.
    File { from: &'a str, target: &'a str },
    /// Does as [`Self::File`], for an MDX import or a code sample. These never read an excluded file.
    Import { from: &'a str, target: &'a str },
    /// The files that the tool's config appends to every page, joined.
    AppendedFiles,
}

/// The most that one page may include in all.
pub(super) const MAX_BYTES: usize = 4 << 20;
/// Each include counts for this much on top of its size, which limits their number too.
const OVERHEAD_BYTES: usize = 8 << 10;
const MAX_DEPTH: usize = 8;

/// The comments that start and end a named region of a file, in mdBook, MkDocs and VitePress.
const REGION_MARKERS: [(&str, &str); 3] =
    [("ANCHOR:", "ANCHOR_END:"), ("8<-- [start:", "8<-- [end:"), ("#region", "#endregion")];

impl IncludeSyntax {
    const ALL: [Self; 7] = [
        Self::Handlebars,
        Self::Snippet,
        Self::Liquid,
        Self::Comment,
        Self::CodeImport,
        Self::CodeSample,
        Self::Bang,
    ];
}

/// A line that asks for the text of another file.
#[derive(Default)]
struct Directive<'a> {
    path: &'a str,
    /// Ranges of lines such as `2:5,9`, the name of a region, or nothing for the whole file.
    selection: String,
    /// The info string of the fence, if the file is to be shown as code.
    fence_info: Option<String>,
    /// Whether the file is asked for with [`Include::Import`].
    is_import: bool,
}

impl<'a> Directive<'a> {
    fn parse(syntax: IncludeSyntax, line: &'a str, capabilities: &Capabilities) -> Option<Self> {
        let between =
            |open: &str, close: &str| Some(line.strip_prefix(open)?.strip_suffix(close)?.trim());
        match syntax {
            IncludeSyntax::Handlebars => Self::from_handlebars(between("{{", "}}")?),
            IncludeSyntax::Snippet => {
                between("--8<-- \"", "\"").or(between("--8<-- '", "'")).map(Self::from_snippet)
            }
            IncludeSyntax::Liquid => {
                let path = between("{% include_relative ", "%}")?;
                Some(Self { path, ..Self::default() })
            }
            IncludeSyntax::Comment => {
                let VitepressTarget { path, region, options, .. } =
                    VitepressTarget::parse(between("<!--", "-->")?.strip_prefix("@include:")?);
                let selection =
                    if region.is_empty() { options.replace(',', ":") } else { region.to_owned() };
                Some(Self { path, selection, ..Self::default() })
            }
            IncludeSyntax::CodeImport => {
                let target = line.strip_prefix("<<< ")?;
                let is_path = capabilities.bare_import_paths
                    || target.starts_with("@/")
                    || target.starts_with("./");
                is_path.then(|| Self::from_code_import(target))?
            }
            IncludeSyntax::CodeSample | IncludeSyntax::Bang if !capabilities.brace_includes => None,
            IncludeSyntax::CodeSample => Self::from_code_sample(between("{* ", "*}")?),
            IncludeSyntax::Bang => {
                let target = between("{!", "!}")?.trim_start_matches('>').trim();
                let with_lines = target.strip_suffix(']').and_then(|rest| rest.split_once("[ln:"));
                let (path, lines) = with_lines.unwrap_or((target, ""));
                Some(Self {
                    path,
                    selection: lines.replace('-', ":"),
                    fence_info: None,
                    is_import: true,
                })
            }
        }
    }

    /// Reads `#include path:selection`, which stands between double braces.
    fn from_handlebars(inside: &'a str) -> Option<Self> {
        let (helper, arguments) = inside.strip_prefix('#')?.split_once(' ')?;
        let fence_info = match helper {
            "include" | "rustdoc_include" => None,
            "playground" => Some("rust".to_owned()),
            _ => return None,
        };
        let target = arguments.split_whitespace().next()?;
        let (path, selection) = target.split_once(':').unwrap_or((target, ""));
        Some(Self { path, selection: selection.to_owned(), fence_info, is_import: false })
    }

    /// Reads the `path:selection` of a snippet, in which one number means from that line on.
    fn from_snippet(target: &'a str) -> Self {
        let (path, selection) =
            target.split_once(':').filter(|_| !target.contains("://")).unwrap_or((target, ""));
        let open_end = if selection.parse::<usize>().is_ok() { ":" } else { "" };
        Self { path, selection: format!("{selection}{open_end}"), ..Self::default() }
    }

    fn from_code_import(target: &'a str) -> Option<Self> {
        let VitepressTarget { path, region, options, title } = VitepressTarget::parse(target);
        let named_language = options.split(' ').find(|word| word.starts_with(char::is_alphabetic));
        let language = named_language.or(path.rsplit('.').next())?;
        let title = match title {
            "" => format!(" [{}]", path.rsplit('/').next()?),
            _ => title.to_owned(),
        };
        let fence_info = Some(format!("{language} {{{options}}}{title}"));
        Some(Self { path, selection: region.to_owned(), fence_info, is_import: false })
    }

    /// Reads `path ln[1:9] hl[2,4:5] title["Title"]`, which shows those lines and marks some.
    fn from_code_sample(target: &'a str) -> Option<Self> {
        let (path, options) = target.split_once(' ').unwrap_or((target, ""));
        let option = |name: &str| Some(options.split_once(name)?.1.split_once(']')?.0);
        let (_, language) = path.rsplit_once('.')?;
        let selection = option("ln[").unwrap_or_default().replace(' ', "");
        // The marks count the file's lines, and the fence counts those that it shows.
        let shown = line_ranges(&selection)?;
        let position = |number: usize| {
            let above = shown.iter().map(|range| {
                number.min(*range.end()).saturating_add(1).saturating_sub(*range.start())
            });
            above.fold(0, usize::saturating_add)
        };
        let marked = option("hl[").and_then(|list| line_ranges(&list.replace(' ', "")));
        let marked = marked.into_iter().flatten().map(|range| {
            format!(
                "{}-{}",
                position(range.start().saturating_sub(1)).saturating_add(1),
                position(*range.end())
            )
        });
        let title = option("title[").map(|title| format!(" [{}]", title.trim_matches('"')));
        let info = format!(
            "{language} {{{}}}{}",
            Vec::from_iter(marked).join(","),
            title.unwrap_or_default()
        );
        Some(Self { path, selection, fence_info: Some(info), is_import: true })
    }
}

/// The parts of `path#region{options} [title]`, all but the first of which may be empty.
struct VitepressTarget<'a> {
    path: &'a str,
    region: &'a str,
    options: &'a str,
    /// The title with its brackets and the space before them.
    title: &'a str,
}

impl<'a> VitepressTarget<'a> {
    fn parse(target: &'a str) -> Self {
        let target = target.trim();
        let (target, title) = target.split_at(target.find(" [").unwrap_or(target.len()));
        let with_options = target.strip_suffix('}').and_then(|target| target.split_once('{'));
        let (target, options) = with_options.unwrap_or((target, ""));
        let (path, region) = target.trim().split_once('#').unwrap_or((target.trim(), ""));
        Self { path, region, options, title }
    }
}

impl Translator<'_> {
    /// Translates an include directive that has a line to itself.
    fn include(&mut self, lines: &[Line], depth: usize) -> BlockMatch {
        let line = &lines[0];
        if line.content() == "--8<--" {
            return self.snippet_list(lines, depth);
        }
        let is_region_marker = line.content().contains("8<-- [") && line.content().ends_with(']');
        if is_region_marker {
            return Some((Vec::new(), 1));
        }
        let directive = IncludeSyntax::ALL
            .into_iter()
            .find_map(|syntax| Directive::parse(syntax, line.content(), self.capabilities))?;
        let Some((path, text)) = self.read_or_warn(line, &directive) else {
            let directive_as_code = line.with_text(format!("`` {} ``", line.content()));
            return Some((vec![directive_as_code], 1));
        };
        self.include_stack.push(path);
        let block = match &directive.fence_info {
            Some(info) => fenced(line, info, self.code(&text, info)),
            None => self.blocks(&text, depth),
        };
        self.include_stack.pop();
        // A diagnostic about included text points at the directive.
        Some((block.into_iter().map(|included| line.with_text(included.text)).collect(), 1))
    }

    /// Includes each file that is listed between two `--8<--` lines. A `;` comments one out.
    fn snippet_list(&mut self, lines: &[Line], depth: usize) -> BlockMatch {
        let paths = &lines[1..=self.find_line(&lines[1..], |line| line.content() == "--8<--")?];
        let directives = paths
            .iter()
            .filter(|path| !path.is_blank() && !path.content().starts_with(';'))
            .map(|path| path.with_text(format!("--8<-- \"{}\"", path.content())));
        Some((self.blocks(&Vec::from_iter(directives), depth), paths.len() + 2))
    }

    /// The lines that replace `line`, if it is an include directive that works inside fenced code.
    pub(super) fn included_code(&mut self, line: &Line) -> Option<Vec<Line>> {
        let mut syntaxes = self.capabilities.includes_in_code.iter();
        let directive = syntaxes
            .find_map(|&syntax| Directive::parse(syntax, line.content(), self.capabilities))?;
        let (_, included) = self.read_or_warn(line, &directive)?;
        let indentation = " ".repeat(line.indent());
        Some(included.into_iter().map(|line| line.prefixed(&indentation)).collect())
    }

    /// The path and the lines of the file that an MDX import calls `path`.
    pub(super) fn read_imported(&mut self, line: &Line, path: &str) -> Option<(String, Vec<Line>)> {
        self.read_or_warn(line, &Directive { path, is_import: true, ..Directive::default() })
    }

    fn read_or_warn(
        &mut self,
        line: &Line,
        directive: &Directive<'_>,
    ) -> Option<(String, Vec<Line>)> {
        let result = self.read_included(line, directive);
        if let Err(cause) = &result {
            let message = format!("`{}` is not included: {cause}", directive.path);
            self.warn(line, message, "mend the path, or put the text here");
        }
        result.ok()
    }

    /// Returns the path of the included file and the selected lines, or why it cannot be included.
    fn read_included(
        &mut self,
        line: &Line,
        directive: &Directive<'_>,
    ) -> Result<(String, Vec<Line>), String> {
        self.include_budget = self
            .include_budget
            .checked_sub(OVERHEAD_BYTES)
            .ok_or("the page has included all that one may")?;
        if directive.path.is_empty() {
            return Err("it names no file".into());
        }
        let from = self.include_stack.last().map_or("", String::as_str);
        let (path, text) = (self.resolver)(match directive.is_import {
            true => Include::Import { from, target: directive.path },
            false => Include::File { from, target: directive.path },
        })?;
        // A file that is too large uses up the budget, so that it is not read over and over.
        self.include_budget = std::mem::take(&mut self.include_budget)
            .checked_sub(text.len())
            .ok_or("a page may include 4 MiB in all")?;
        let is_whole_markdown = directive.selection.is_empty() && directive.fence_info.is_none();
        let is_cycle = is_whole_markdown && self.include_stack[1..].contains(&path);
        if is_cycle || self.include_stack.len() > MAX_DEPTH {
            return Err(format!(
                "includes go round in a circle, or deeper than {MAX_DEPTH} levels"
            ));
        }
        let lines = select_lines(&text, &directive.selection)
            .ok_or_else(|| format!("it has no part `{}`", directive.selection))?;
        Ok((path, lines.into_iter().map(|text| line.with_text(text)).collect()))
    }
}

/// The lines of `text` in a range or in a named region, or `None` if it has no such region.
fn select_lines<'a>(text: &'a str, selection: &str) -> Option<Vec<&'a str>> {
    let lines = text.lines();
    if let Some(ranges) = line_ranges(selection) {
        let is_selected = |number: &usize| ranges.iter().any(|range| range.contains(number));
        return Some(
            lines
                .zip(1..)
                .filter(|(_, number)| is_selected(number))
                .map(|(line, _)| line)
                .collect(),
        );
    }
    let name_after = |line: &'a str, marker: &str| {
        line.split_once(marker).and_then(|(_, rest)| rest.trim_start().split([' ', ']']).next())
    };
    let (start, end) = REGION_MARKERS
        .into_iter()
        .find(|(start, _)| lines.clone().any(|line| name_after(line, start) == Some(selection)))?;
    // An end marker with no name ends any region.
    let ends_region = |line| {
        name_after(line, end)
            .is_some_and(|name| name == selection || matches!(name, "" | "-->" | "*/"))
    };
    let region = lines
        .skip_while(|line| name_after(line, start) != Some(selection))
        .take_while(|line| !ends_region(line));
    Some(region.filter(|line| !line.contains(start) && !line.contains(end)).collect())
}

/// Reads a list of line numbers such as `2:5,9,12:`. An empty one means every line.
fn line_ranges(list: &str) -> Option<Vec<RangeInclusive<usize>>> {
    const MAX_RANGES: usize = 64;
    let range = |part: &str| {
        let (first, last) = part.split_once(':').unwrap_or((part, part));
        first.parse().unwrap_or(1)..=last.parse().unwrap_or(usize::MAX)
    };
    let is_list = list.chars().all(|c| c.is_ascii_digit() || ":,".contains(c));
    is_list.then(|| list.split(',').take(MAX_RANGES).map(range).collect())
}
