//! Translates the blocks of PyMdown's Blocks extension, which MkDocs uses:
//!
//! ```text
//! /// name | Title
//!     option: value
//!
//! The body.
//! ///
//! ```

use super::Translator;
use super::components::Component;
use super::containers::{CalloutHead, Fold, is_kind_character};
use super::inline::capitalized;
use super::line::Line;
use super::rules::{BlockMatch, BlockRule};
use crate::markdown::is_callout_name;

pub(super) const SLASH_BLOCK: BlockRule = BlockRule {
    triggers: &[],
    apply: |translator, at| translator.slash_block(at.lines, at.inner_depth),
};

struct SlashBlock<'a> {
    name: &'a str,
    title: &'a str,
    options: &'a [Line],
    body: Vec<Line>,
    /// The number of lines from the opening one to the closing one.
    line_count: usize,
}

impl SlashBlock<'_> {
    fn option(&self, key: &str) -> Option<&str> {
        let value = |line| Line::content(line).strip_prefix(key)?.strip_prefix(':');
        self.options.iter().find_map(value).map(|value| value.trim().trim_matches(['"', '\'']))
    }

    fn is_set(&self, key: &str) -> bool {
        self.option(key).is_some_and(|value| value.eq_ignore_ascii_case("true"))
    }
}

impl Translator<'_> {
    fn slash_block(&mut self, lines: &[Line], depth: usize) -> BlockMatch {
        if !self.capabilities.slash_blocks {
            return None;
        }
        let first = &lines[0];
        opening(first)?;
        let Some(block) = self.read_slash_block(lines) else {
            self.warn_unsupported(first, first.content());
            return None;
        };
        if block.name == "tab" {
            return Some(self.slash_tabs(lines, depth));
        }
        let (name, title) = (block.name, block.title);
        let (kind, title, fold) = match name {
            "html" | "define" => {
                let blank = vec![first.with_text("")];
                let body = self.blocks(&block.body, depth);
                return Some(([blank.clone(), body, blank].concat(), block.line_count));
            }
            _ if name.ends_with("caption") => {
                let text = Vec::from_iter(block.body.iter().map(Line::content)).join(" ");
                return Some((self.caption(&first.with_text(text)).into(), block.line_count));
            }
            "details" => {
                let fold = if block.is_set("open") { Fold::Open } else { Fold::Closed };
                (block.option("type").unwrap_or(name), title.to_owned(), fold)
            }
            "admonition" => (block.option("type").unwrap_or("note"), title.to_owned(), Fold::Fixed),
            _ if is_callout_name(name) => (name, title.to_owned(), Fold::Fixed),
            // In `/// version-added | 2.1`, the title means nothing without the name.
            _ => {
                let words = capitalized(&name.replace(['-', '_'], " "));
                (
                    name,
                    if title.is_empty() { words } else { format!("{words}: {title}") },
                    Fold::Fixed,
                )
            }
        };
        let kind = if kind.is_empty() { "note" } else { kind };
        let component = Component::new(kind, Vec::new(), self.blocks(&block.body, depth));
        let component = Component { title: &title, fold, falls_back_to_callout: true, ..component };
        Some((self.component(first, component), block.line_count))
    }

    /// Makes a group of the run of tabs that `lines` start with.
    fn slash_tabs(&mut self, lines: &[Line], depth: usize) -> (Vec<Line>, usize) {
        let (mut tabs, mut line_count) = (Vec::new(), 0);
        while let Some(blank_lines) = lines[line_count..].iter().position(|line| !line.is_blank()) {
            let start = line_count + blank_lines;
            let is_in_group =
                |tab: &SlashBlock<'_>| tab.name == "tab" && (start == 0 || !tab.is_set("new"));
            let Some(tab) = self.read_slash_block(&lines[start..]).filter(is_in_group) else {
                break;
            };
            let body = self.blocks(&tab.body, depth);
            tabs.extend(self.callout(&lines[start], &CalloutHead::tab(tab.title), body));
            line_count = start + tab.line_count;
        }
        // The scan budget may run out between the two readings of the first tab.
        match line_count {
            0 => (lines[..1].to_vec(), 1),
            _ => (self.callout(&lines[0], &CalloutHead::TAB_GROUP, tabs), line_count),
        }
    }

    fn read_slash_block<'l>(&mut self, lines: &'l [Line]) -> Option<SlashBlock<'l>> {
        let (slashes, name, title) = opening(&lines[0])?;
        let length = self.find_closing_line(&lines[1..], |lines| {
            let opens = opening(&lines[0]).is_some_and(|(other, ..)| other == slashes);
            isize::from(opens) - isize::from(lines[0].content() == slashes)
        })?;
        let (inside, indent) = (&lines[1..=length], lines[0].indent());
        let is_option = |line: &&Line| line.indent() >= indent + 4 && line.text.contains(':');
        let (options, body) = inside.split_at(inside.iter().take_while(is_option).count());
        let body = body.iter().map(|line| line.dedented(indent)).collect();
        Some(SlashBlock { name, title, options, body, line_count: length + 2 })
    }
}

/// The slashes, the name and the title of a block's first line.
fn opening(line: &Line) -> Option<(&str, &str, &str)> {
    let content = line.content();
    let rest = content.strip_prefix("///")?.trim_start_matches('/');
    let (name, title) = rest.split_once('|').unwrap_or((rest, ""));
    let name = name.trim();
    (!name.is_empty() && name.chars().all(is_kind_character))
        .then(|| (&content[..content.len() - rest.len()], name, title.trim()))
}
