//! Walks a page's blocks, into its lists and quotes, and around its code.

use super::line::{Line, indented};
use super::tag::{self, Tag};
use super::{Translator, inline};

/// Deeper than this, lines are left as they are.
const MAX_DEPTH: usize = 24;

/// What some lines become, and how many of them that took.
pub(super) type Read = Option<(Vec<Line>, usize)>;

impl Translator<'_> {
    pub(super) fn blocks(&mut self, mut lines: &[Line], depth: usize) -> Vec<Line> {
        if depth > MAX_DEPTH {
            return lines.to_vec();
        }
        let (mut done, mut is_in_paragraph, mut is_in_markdown_html) = (Vec::new(), false, false);
        // Whether a blank line has been put in, after which indentation would make code.
        let mut is_split = false;
        while let Some(line) = lines.first() {
            is_split &= !line.is_blank();
            self.open_span.take_if(|_| !is_in_paragraph || line.is_blank());
            let is_code =
                line.indent() >= 4 && !is_in_paragraph && !is_split && !self.has_components;
            let block = match line.is_blank() || is_code {
                true => Some((vec![line.clone()], 1)),
                false => self
                    .fence(lines, depth)
                    .or_else(|| self.verbatim(lines))
                    .or_else(|| self.formula_block(lines, is_in_paragraph))
                    .or_else(|| self.nested(lines, depth + 1))
                    .or_else(|| self.container(lines, depth + 1))
                    .or_else(|| self.include(lines, depth + 1))
                    .or_else(|| self.definition(lines, &mut done, depth + 1))
                    .or_else(|| self.unseen(lines, is_in_paragraph, &mut done)),
            };
            if let Some((block, length)) = block {
                done.extend(block);
                (lines, is_in_paragraph) = (&lines[length..], false);
                continue;
            }
            let (whole, length) = self.with_whole_tag(lines);
            let whole = if self.has_components || is_split { whole.trimmed() } else { whole };
            let heading = self.heading(&whole);
            is_in_paragraph = heading.is_none();
            let translated =
                heading.unwrap_or_else(|| Line { text: self.inline(&whole), ..whole.clone() });

            // CommonMark reads Markdown inside HTML only after a blank line.
            let tag = Tag::at(whole.words()).filter(|tag| tag.family == tag::Family::Element);
            let asks = tag.as_ref().is_some_and(|tag| {
                tag::attributes(tag.arguments).iter().any(|&(key, value)| {
                    key == "markdown" && value != Some("0") || value == Some("markdown")
                })
            });
            is_in_markdown_html |= asks;
            let stands_alone = tag.as_ref().is_some_and(|tag| {
                tag.length == whole.words().len() && !matches!(tag.name, "a" | "img" | "br")
                    || matches!(tag.name, "summary" | "figcaption")
            });
            let precedes_fence = self.capabilities.preprocesses_pages
                && lines.get(length).is_some_and(|next| next.words().starts_with("```"));
            if stands_alone && (is_in_markdown_html || precedes_fence || self.has_components) {
                done.extend([line.saying(""), translated.trimmed(), line.saying("")]);
                (is_in_paragraph, is_split) = (false, true);
            } else if !translated.is_blank() {
                done.push(translated);
            }
            lines = &lines[length..];
        }
        done
    }

    /// A list's item or a quote.
    fn nested(&mut self, lines: &[Line], depth: usize) -> Read {
        let first = lines[0].trimmed();
        let pad = " ".repeat(if self.has_components { 0 } else { lines[0].indent() });
        if first.text.starts_with('>') {
            let quoted =
                lines.iter().map(Line::trimmed).take_while(|line| line.text.starts_with('>'));
            let inside: Vec<_> = quoted.map(|line| line.after(1).dedented(1)).collect();
            return Some((
                self.blocks(&inside, depth)
                    .into_iter()
                    .map(|line| line.behind("> ").behind(&pad))
                    .collect(),
                inside.len(),
            ));
        }
        let (marker, width) = list_marker(&first.text)?;
        let mut inside = vec![first.after(marker)];
        inside.extend(indented(&lines[1..], lines[0].indent() + width));
        let mut item = self.blocks(&inside, depth).into_iter().skip_while(Line::is_blank);
        let opening = item.next().unwrap_or_else(|| first.saying("")).behind(&first.text[..marker]);
        let rest = item.map(|line| line.behind(&" ".repeat(width)));
        Some((
            [opening].into_iter().chain(rest).map(|line| line.behind(&pad)).collect(),
            inside.len(),
        ))
    }

    /// HTML and maths in which nothing is Markdown.
    fn verbatim(&mut self, lines: &[Line]) -> Read {
        const ENDS: [(&str, &str); 5] = [
            ("<!--", "-->"),
            ("<pre", "</pre>"),
            ("<script", "</script>"),
            ("<style", "</style>"),
            ("$$", "$$"),
        ];
        let words = lines[0].words();
        let (open, close) = ENDS
            .into_iter()
            .find(|(open, _)| words.starts_with(open) && !words.contains("@include:"))?;
        let length = match words[open.len()..].split_once(close) {
            Some((_, rest)) => rest.is_empty().then_some(1)?,
            None => 2 + self.find(&lines[1..], |line| line.text.contains(close))?,
        };
        Some((lines[..length].to_vec(), length))
    }

    /// `Term`, and then `: what it means`.
    fn definition(&mut self, lines: &[Line], done: &mut Vec<Line>, depth: usize) -> Read {
        const END: &str = "</dd></dl>";
        let first = lines[0].trimmed();
        let text = first
            .text
            .strip_prefix(':')
            .filter(|text| text.starts_with([' ', '\t']) && self.capabilities.definition_lists)?;
        let last_words = |done: &[Line]| done.iter().rposition(|line| !line.is_blank());
        done.truncate(last_words(done)? + 1);
        let (term, blank) = (done.pop()?, first.saying(""));
        let mut block = vec![blank.clone()];
        if term.text == END {
            block.push(first.saying("</dd><dd>"));
        } else {
            let open_list = last_words(done).filter(|&at| done[at].text == END);
            done.truncate(open_list.unwrap_or(done.len()));
            block.extend([
                term.saying(if open_list.is_some() { "</dd><dt>" } else { "<dl><dt>" }),
                blank.clone(),
                term,
                blank.clone(),
                first.saying("</dt><dd>"),
            ]);
        }
        let width = (first.text.len() - text.trim_start().len()).min(4);
        let mut inside = vec![first.after(1).trimmed()];
        inside.extend(indented(&lines[1..], lines[0].indent() + width));
        block.extend([blank.clone()].into_iter().chain(self.blocks(&inside, depth)).chain([
            blank.clone(),
            first.saying(END),
            blank,
        ]));
        Some((block, inside.len()))
    }

    /// Lines that only speak to the tool.
    fn unseen(&mut self, lines: &[Line], is_in_paragraph: bool, done: &mut Vec<Line>) -> Read {
        let words = lines[0].words();
        let is_script = self.has_components
            && !is_in_paragraph
            && ["import ", "export "].iter().any(|start| lines[0].text.starts_with(start));
        let length = if is_script && words.contains(['\'', '"', '{', '=', '(']) {
            let mut open = 0;
            let end = self.find(lines, |line| {
                open += line.text.matches(['{', '(', '[']).count() as isize
                    - line.text.matches(['}', ')', ']']).count() as isize;
                line.is_blank() && open <= 0
            });
            end.unwrap_or(if open <= 0 { lines.len() } else { 1 })
        } else if self.has_components && words.starts_with("{/*") && !words.contains("*/}") {
            1 + self.find(lines, |line| line.text.contains("*/}"))?
        } else if words.starts_with("{::comment}") {
            1 + self.find(lines, |line| line.text.contains("{:/"))?
        } else if words == "{:toc}" {
            // The item above only marks the place, and every page has its contents beside it.
            done.pop_if(|line| list_marker(line.words()).is_some());
            1
        } else {
            let is_contents = matches!(words, "[TOC]" | "[[toc]]") && self.capabilities.toc_markers
                || words.starts_with("[[_TOC_") && words.ends_with("]]");
            (is_contents
                || inline::abbreviation(words).is_some()
                || words.starts_with("{{#title ")
                || words.starts_with("{::options "))
            .then_some(1)?
        };
        Some((Vec::new(), length))
    }

    /// The first of `lines`, joined with the rest of a tag that it opens. Also how many lines that is.
    pub(super) fn with_whole_tag(&mut self, lines: &[Line]) -> (Line, usize) {
        let words = lines[0].words();
        let is_element = words.strip_prefix('<').is_some_and(|name| {
            name.starts_with(|c: char| {
                c.is_ascii_uppercase() || self.has_components && c.is_ascii_lowercase()
            })
        });
        if (is_element || ["{%", "{{<", "{{%"].iter().any(|open| words.starts_with(open)))
            && Tag::at(words).is_none()
        {
            let mut whole = lines[0].trimmed();
            for (count, line) in lines.iter().enumerate().skip(1) {
                whole.text.extend([" ", line.words()]);
                if whole.text.len() > tag::MAX_BYTES || !self.may_read(line.text.len()) {
                    break;
                }
                if line.text.contains(['>', '}'])
                    && self.may_read(whole.text.len())
                    && Tag::at(&whole.text).is_some()
                {
                    return (whole, count + 1);
                }
            }
        }
        (lines[0].clone(), 1)
    }

    pub(super) fn find(
        &mut self,
        lines: &[Line],
        is_it: impl FnMut(&Line) -> bool,
    ) -> Option<usize> {
        lines.iter().take_while(|line| self.may_read(line.text.len())).position(is_it)
    }
}

/// The length of a list's marker with the spaces after it, and how far its item is indented.
fn list_marker(text: &str) -> Option<(usize, usize)> {
    if let Some((label, _)) = text
        .strip_prefix("[^")
        .and_then(|rest| rest.split_once("]:"))
        .filter(|(label, _)| !label.contains([' ', ']']))
    {
        return Some((text.len() - text[label.len() + 4..].trim_start().len(), 4));
    }
    let digits = text.bytes().take(9).take_while(u8::is_ascii_digit).count();
    let rest =
        text[digits..].strip_prefix(if digits > 0 { &['.', ')'][..] } else { &['-', '*', '+'] })?;
    let spaces = rest.len() - rest.trim_start_matches(' ').len();
    let is_rule = digits == 0 && text.chars().all(|c| " -*".contains(c));
    let length = digits + 1 + if spaces > 4 { 1 } else { spaces };
    (spaces > 0 && !is_rule).then_some((length, length))
}
