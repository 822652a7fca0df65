//! Walks the lines of a page, and applies the block rules to them.
//!
//! At each line, the first of [`RULES`] that matches replaces a run of lines. A rule for a container
//! calls [`Translator::blocks`] again for its body. A line that no rule matches is a heading or text.

use super::line::{Line, indented};
use super::rules::{BlockMatch, BlockPosition, BlockRule, Trigger};
use super::tag::{self, Tag, TagSyntax};
use super::{
    Translator, containers, fences, formulas, imports, includes, inline, slash_blocks, tag_blocks,
};
use crate::source::lines_with;
use crate::tool::Components;

/// Lines that are nested deeper than this are left as they are.
const MAX_DEPTH: usize = 24;

/// The block rules, in the order in which they are tried. Those that protect code come first.
pub(super) const RULES: [BlockRule; 15] = [
    fences::FENCE,
    VERBATIM_BLOCK,
    formulas::FORMULA_BLOCK,
    QUOTE,
    LIST_ITEM,
    containers::ADMONITION,
    containers::INDENTED_TABS,
    containers::COLON_FENCE,
    slash_blocks::SLASH_BLOCK,
    tag_blocks::TAG_BLOCK,
    ONE_LINE_ELEMENT,
    includes::INCLUDE,
    DEFINITION,
    imports::MDX_SCRIPT,
    TOOL_INSTRUCTION,
];

const VERBATIM_BLOCK: BlockRule =
    BlockRule { triggers: &[], apply: |translator, at| translator.verbatim_block(at.lines) };
const QUOTE: BlockRule =
    BlockRule { triggers: &[], apply: |translator, at| translator.quote(at.lines, at.inner_depth) };
const LIST_ITEM: BlockRule = BlockRule {
    triggers: &[],
    apply: |translator, at| translator.list_item(at.lines, at.inner_depth),
};
const DEFINITION: BlockRule =
    BlockRule { triggers: &[], apply: |translator, at| translator.definition(at) };
const ONE_LINE_ELEMENT: BlockRule =
    BlockRule { triggers: &[], apply: |translator, at| translator.one_line_element(&at.lines[0]) };
const TOOL_INSTRUCTION: BlockRule = BlockRule {
    triggers: &[
        Trigger::Text("{:"),
        Trigger::Text("{{#title "),
        Trigger::Text("[[_TOC_"),
        Trigger::Test(inline::may_define_abbreviation),
    ],
    apply: |translator, at| translator.tool_instruction(at),
};

/// The trigger for an HTML element with the attribute `markdown`.
pub(super) const MARKDOWN_IN_HTML: Trigger = Trigger::Test(|text| {
    let has_attribute = |line: &str| {
        let tag = line.find('<').and_then(|start| Tag::at(&line[start..]));
        tag.is_some_and(|tag| has_markdown_attribute(&tag))
    };
    lines_with(text, "<").filter(|line| line.contains("markdown")).any(has_attribute)
});

impl Translator<'_> {
    /// Translates a run of lines: a whole page, or the body of a container.
    pub(super) fn blocks(&mut self, mut lines: &[Line], depth: usize) -> Vec<Line> {
        if depth > MAX_DEPTH {
            return lines.to_vec();
        }
        let mut output = Vec::new();
        let mut is_in_paragraph = false;
        let mut has_markdown_in_html = false;
        // After a blank line that the author did not write, indentation must not make code.
        let mut follows_inserted_blank = false;
        while let Some(first) = lines.first() {
            follows_inserted_blank &= !first.is_blank();
            if !is_in_paragraph || first.is_blank() {
                self.open_code_span = None;
            }
            let ignores_indentation = self.is_mdx || follows_inserted_blank;
            let is_indented_code = first.indent() >= 4 && !is_in_paragraph && !ignores_indentation;
            let matched = if first.is_blank() || is_indented_code {
                Some((vec![first.clone()], 1))
            } else {
                let mut position = BlockPosition {
                    lines,
                    inner_depth: depth + 1,
                    is_in_paragraph,
                    output: &mut output,
                };
                RULES.iter().find_map(|rule| (rule.apply)(self, &mut position))
            };
            if let Some((block, line_count)) = matched {
                follows_inserted_blank |= has_markdown_in_html && !first.is_blank();
                output.extend(block);
                lines = &lines[line_count..];
                is_in_paragraph = false;
                continue;
            }

            let (line, line_count) = self.join_multiline_tag(lines);
            lines = &lines[line_count..];
            let line = if ignores_indentation { line.trimmed() } else { line };
            let heading = self.heading(&line);
            is_in_paragraph = heading.is_none();
            let translated =
                heading.unwrap_or_else(|| Line { text: self.inline(&line), ..line.clone() });

            // CommonMark reads Markdown inside HTML only after a blank line, so a tag gets one on each side.
            let element = Tag::at(line.content()).filter(|tag| tag.syntax == TagSyntax::Element);
            has_markdown_in_html |= element.as_ref().is_some_and(has_markdown_attribute);
            let precedes_fence = self.capabilities.preprocesses_pages
                && lines.first().is_some_and(|next| next.content().starts_with("```"));
            let holds_markdown = has_markdown_in_html || precedes_fence || self.is_mdx;
            if holds_markdown && element.is_some_and(|tag| is_block_tag(&tag, &line)) {
                output.extend([first.with_text(""), translated.trimmed(), first.with_text("")]);
                is_in_paragraph = false;
                follows_inserted_blank = true;
            } else if !translated.is_blank() {
                output.push(translated);
            }
        }
        output
    }

    /// Translates the inside of a blockquote.
    fn quote(&mut self, lines: &[Line], depth: usize) -> BlockMatch {
        let quoted = lines.iter().take_while(|line| line.content().starts_with('>'));
        let body: Vec<_> = quoted.map(|line| line.trimmed().after(1).dedented(1)).collect();
        if body.is_empty() {
            return None;
        }
        let prefix = self.indentation_to_keep(&lines[0]) + "> ";
        let translated = self.blocks(&body, depth).into_iter().map(|line| line.prefixed(&prefix));
        Some((translated.collect(), body.len()))
    }

    /// Translates the inside of a list item or of a footnote's definition.
    fn list_item(&mut self, lines: &[Line], depth: usize) -> BlockMatch {
        let first = lines[0].trimmed();
        let (marker_length, body_indent) = list_marker(&first.text)?;
        let mut body = vec![first.after(marker_length)];
        self.extend_item(&mut body, lines, lines[0].indent() + body_indent);

        let mut translated = self.blocks(&body, depth).into_iter().skip_while(Line::is_blank);
        let opening = translated.next().unwrap_or_else(|| first.with_text(""));
        let opening = opening.prefixed(&first.text[..marker_length]);
        let rest = translated.map(|line| line.prefixed(&" ".repeat(body_indent)));
        let indentation = self.indentation_to_keep(&lines[0]);
        let item = [opening].into_iter().chain(rest).map(|line| line.prefixed(&indentation));
        Some((item.collect(), body.len()))
    }

    /// Adds to `body`, which has the first of `lines`, the other lines of that list item.
    fn extend_item(&mut self, body: &mut Vec<Line>, lines: &[Line], columns: usize) {
        loop {
            let start = body.len();
            body.extend(indented(&lines[start..], columns));
            let Some(next) = lines.get(body.len()).filter(|_| self.capabilities.preprocesses_pages)
            else {
                return;
            };
            // A shortcode is expanded before Markdown is read, so its body need not be indented.
            if let Some((opening, end)) = self.shortcode_reaching_past(lines, start..body.len()) {
                body.truncate(opening + 1);
                body.extend_from_slice(&lines[opening + 1..end]);
                continue;
            }
            // Nor need the further lines of a paragraph be.
            let is_text = |line: &Line| {
                line.content().starts_with(char::is_alphabetic) || line.content().starts_with("{#")
            };
            let above = lines[body.len() - 1].content();
            if self.is_mdx || !is_text(next) || above.starts_with(['`', '~', '<', '#', '|', ':']) {
                return;
            }
            body.push(next.trimmed());
        }
    }

    /// MDX gives indentation no meaning, so it is dropped there before Markdown can take it for code.
    fn indentation_to_keep(&self, line: &Line) -> String {
        " ".repeat(if self.is_mdx { 0 } else { line.indent() })
    }

    /// Copies a comment, a `$$` block or an HTML element in which nothing is Markdown.
    fn verbatim_block(&mut self, lines: &[Line]) -> BlockMatch {
        const DELIMITERS: [(&str, &str); 5] = [
            ("<!--", "-->"),
            ("<pre", "</pre>"),
            ("<script", "</script>"),
            ("<style", "</style>"),
            ("$$", "$$"),
        ];
        let first = lines[0].content();
        let (open, close) = DELIMITERS
            .into_iter()
            .find(|(open, _)| first.starts_with(open) && !first.contains("@include:"))?;
        let line_count = match first[open.len()..].split_once(close) {
            Some((_, "")) => 1,
            Some(_) => return None,
            None => 2 + self.find_line(&lines[1..], |line| line.text.contains(close))?,
        };
        // This is where a Vue page has its imports.
        let is_setup = self.capabilities.components == Components::Vue
            && Tag::at(first).is_some_and(|tag| {
                tag.name == "script" && tag::words(tag.arguments).any(|word| word == "setup")
            });
        Some((if is_setup { Vec::new() } else { lines[..line_count].to_vec() }, line_count))
    }

    /// Turns `: meaning`, with the term on the line above it, into part of an HTML definition list.
    fn definition(&mut self, at: &mut BlockPosition<'_>) -> BlockMatch {
        const LIST_END: &str = "</dd></dl>";
        let first = at.lines[0].trimmed();
        let meaning = first.text.strip_prefix(':')?;
        if !self.capabilities.definition_lists || !meaning.starts_with([' ', '\t']) {
            return None;
        }
        let last_with_text = |lines: &[Line]| lines.iter().rposition(|line| !line.is_blank());
        at.output.truncate(last_with_text(at.output)? + 1);
        let term = at.output.pop()?;
        let blank = first.with_text("");
        let mut block = vec![blank.clone()];
        if term.text == LIST_END {
            // This is another meaning of the previous term.
            block.push(first.with_text("</dd><dd>"));
        } else {
            // A list that ended just above the term is opened again.
            let list_above =
                last_with_text(at.output).filter(|&end| at.output[end].text == LIST_END);
            at.output.truncate(list_above.unwrap_or(at.output.len()));
            let opening = if list_above.is_some() { "</dd><dt>" } else { "<dl><dt>" };
            block.extend([term.with_text(opening), blank.clone(), term, blank.clone()]);
            block.push(first.with_text("</dt><dd>"));
        }
        let body_indent = (first.text.len() - meaning.trim_start().len()).min(4);
        let mut body = vec![first.after(1).trimmed()];
        body.extend(indented(&at.lines[1..], at.lines[0].indent() + body_indent));
        block.push(blank.clone());
        block.extend(self.blocks(&body, at.inner_depth));
        block.extend([blank.clone(), first.with_text(LIST_END), blank]);
        Some((block, body.len()))
    }

    /// Puts the tags of `<p markdown="1">text</p>` on lines of their own, so that its text is read as
    /// Markdown. In MDX every element's is.
    fn one_line_element(&mut self, line: &Line) -> BlockMatch {
        const BLOCKS: [&str; 11] = [
            "aside",
            "blockquote",
            "center",
            "dd",
            "div",
            "figcaption",
            "li",
            "p",
            "section",
            "td",
            "th",
        ];
        let content = line.content();
        if !content.starts_with('<') || !self.is_mdx && !content.contains("markdown") {
            return None;
        }
        let tag = Tag::at(content).filter(|tag| BLOCKS.contains(&tag.name) && !tag.is_closing)?;
        let text = content[tag.length..].strip_suffix(&format!("</{}>", tag.name))?;
        let has_markdown = text.contains(['[', '*', '`', '\\']) || text.contains(" _");
        if !has_markdown || !self.is_mdx && !has_markdown_attribute(&tag) {
            return None;
        }
        // The text becomes a paragraph, which cannot be inside another.
        let name = if tag.name == "p" { "div" } else { tag.name };
        let start_tag = format!("<{name}{}", &content[tag.name.len() + 1..tag.length]);
        let start_tag = line.with_text(self.inline(&line.with_text(start_tag)));
        let mut inside = line.trimmed().after(tag.length);
        inside.text.truncate(text.len());
        let inside = Line { text: self.inline(&inside.trimmed()), ..inside.trimmed() };
        let (blank, end_tag) = (line.with_text(""), line.with_text(format!("</{name}>")));
        Some((
            vec![blank.clone(), start_tag, blank.clone(), inside, blank.clone(), end_tag, blank],
            1,
        ))
    }

    /// Drops lines that are meant for the tool and not for readers, such as comments, options and
    /// the marker for a table of contents. Every page has its contents beside it anyway.
    fn tool_instruction(&mut self, at: &mut BlockPosition<'_>) -> BlockMatch {
        let first = at.lines[0].content();
        if first.starts_with("{::comment}") {
            let last = self.find_line(at.lines, |line| line.text.contains("{:/"))?;
            return Some((Vec::new(), last + 1));
        }
        if first == "{:toc}" {
            // In kramdown, the list item above is only a placeholder for the contents.
            at.output.pop_if(|line| list_marker(line.content()).is_some());
            return Some((Vec::new(), 1));
        }
        let is_toc_marker = self.capabilities.toc_markers && matches!(first, "[TOC]" | "[[toc]]")
            || first.starts_with("[[_TOC_") && first.ends_with("]]");
        let is_instruction = is_toc_marker
            || inline::abbreviation_definition(first).is_some()
            || first.starts_with("{{#title ")
            || first.starts_with("{::options ");
        is_instruction.then_some((Vec::new(), 1))
    }

    /// The first of `lines`, joined with the following lines of a tag that it leaves open, and the
    /// number of lines that this takes.
    pub(super) fn join_multiline_tag(&mut self, lines: &[Line]) -> (Line, usize) {
        let first = lines[0].content();
        let opens_element = first.strip_prefix('<').is_some_and(|name| {
            name.starts_with(|c: char| {
                c.is_ascii_uppercase() || self.is_mdx && c.is_ascii_lowercase()
            })
        });
        let opens_template_tag = ["{%", "{{<", "{{%"].iter().any(|open| first.starts_with(open));
        if (opens_element || opens_template_tag) && Tag::at(first).is_none() {
            let mut joined = lines[0].trimmed();
            for (index, line) in lines.iter().enumerate().skip(1) {
                joined.text.extend([" ", line.content()]);
                if joined.text.len() > tag::MAX_BYTES || !self.charge_scan(line.text.len()) {
                    break;
                }
                let may_close_tag =
                    line.text.contains(['>', '}']) && self.charge_scan(joined.text.len());
                if may_close_tag && Tag::at(&joined.text).is_some() {
                    return (joined, index + 1);
                }
            }
        }
        (lines[0].clone(), 1)
    }
}

/// Whether an element asks for its content to be read as Markdown, as `<div markdown="1">` does.
fn has_markdown_attribute(tag: &Tag<'_>) -> bool {
    tag::attributes(tag.arguments).into_iter().any(|(key, value)| match key {
        "markdown" => value != Some("0"),
        "" => value == Some("markdown"),
        _ => false,
    })
}

/// Whether `tag`, which starts `line`, is a block of its own and not part of a paragraph.
fn is_block_tag(tag: &Tag<'_>, line: &Line) -> bool {
    match tag.name {
        "summary" | "figcaption" => true,
        "a" | "img" | "br" => false,
        "div" | "h1" | "h2" | "h3" | "h4" | "h5" | "h6" | "p"
            if line.content().ends_with(&format!("</{}>", tag.name)) =>
        {
            true
        }
        _ => tag.length == line.content().len(),
    }
}

/// If `text` starts a list item or a footnote's definition, the length of its marker with the spaces
/// after it, and the number of columns by which its other lines are indented.
fn list_marker(text: &str) -> Option<(usize, usize)> {
    if let Some((label, body)) = text.strip_prefix("[^").and_then(|rest| rest.split_once("]:"))
        && !label.contains([' ', ']'])
    {
        return Some((text.len() - body.trim_start().len(), 4));
    }
    let digits = text.bytes().take(9).take_while(u8::is_ascii_digit).count();
    let markers: &[char] = if digits > 0 { &['.', ')'] } else { &['-', '*', '+'] };
    let rest = text[digits..].strip_prefix(markers)?;
    let spaces = rest.len() - rest.trim_start_matches(' ').len();
    let is_horizontal_rule = digits == 0 && text.chars().all(|c| " -*".contains(c));
    // More than four spaces start indented code inside the item.
    let length = digits + 1 + if spaces > 4 { 1 } else { spaces };
    (spaces > 0 && !is_horizontal_rule).then_some((length, length))
}
