//! Translates other tools' admonitions, collapsible blocks and tabs into callouts: blockquotes that
//! start with `[!kind] Title`.

use super::Translator;
use super::components::{Component, arguments, title_and_arguments};
use super::fences::{FenceMarker, fenced, split_title};
use super::line::{Line, indented};
use super::rules::{BlockMatch, BlockRule, Trigger};
use crate::markdown::is_callout_name;
use crate::source::lines_with;

pub(super) const ADMONITION: BlockRule = BlockRule {
    triggers: &[Trigger::Text("!!!"), Trigger::Text("???")],
    apply: |translator, at| translator.admonition(at.lines, at.inner_depth),
};
pub(super) const INDENTED_TABS: BlockRule = BlockRule {
    triggers: &[Trigger::Test(|text| {
        let starts_tab = |line: &str| {
            line.find("===").and_then(|start| tab_heading(line[start..].trim_end())).is_some()
        };
        lines_with(text, "===").any(starts_tab)
    })],
    apply: |translator, at| translator.indented_tabs(at.lines, at.inner_depth),
};
pub(super) const COLON_FENCE: BlockRule = BlockRule {
    triggers: &[Trigger::Text(":::")],
    apply: |translator, at| translator.colon_fence(at.lines, at.inner_depth),
};

/// Whether a reader can collapse a callout, and how it starts.
#[derive(Clone, Copy)]
pub(super) enum Fold {
    Fixed,
    Open,
    Closed,
}

impl Fold {
    /// What follows a callout's marker.
    pub(super) fn sign(self) -> &'static str {
        match self {
            Self::Fixed => "",
            Self::Open => "+",
            Self::Closed => "-",
        }
    }
}

/// The first line of a callout.
pub(super) struct CalloutHead<'a> {
    kind: &'a str,
    fold: Fold,
    title: &'a str,
}

impl<'a> CalloutHead<'a> {
    /// The renderer shows a callout of this kind as a group of tabs.
    pub(super) const TAB_GROUP: Self = Self { kind: "tw-tabs", fold: Fold::Fixed, title: "" };

    /// The renderer shows a callout of this kind as one tab of a group.
    pub(super) fn tab(title: &'a str) -> Self {
        Self { kind: "tw-tab", fold: Fold::Fixed, title }
    }
}

impl Translator<'_> {
    /// Translates `!!! tip "Title"`, or the collapsible `??? tip "Title"`, with its indented body.
    fn admonition(&mut self, lines: &[Line], depth: usize) -> BlockMatch {
        let first = lines[0].content();
        let (rest, fold) = [("!!!", Fold::Fixed), ("???+", Fold::Open), ("???", Fold::Closed)]
            .into_iter()
            .find_map(|(marker, fold)| Some((first.strip_prefix(marker)?.trim_start(), fold)))?;
        let (classes, quoted) = rest.split_once('"').unwrap_or((rest, ""));
        let title = quoted.rsplit_once('"').map_or(quoted, |(title, _)| title);
        if rest.is_empty() || !classes.chars().all(|c| c.is_alphanumeric() || " -_".contains(c)) {
            return None;
        }
        // Four spaces are usual. A lenient dialect also takes a body that is indented by three.
        let is_lenient = self.capabilities.lenient_indented_containers;
        let indented_by = |columns| indented(&lines[1..], lines[0].indent() + columns);
        let mut body = indented_by(if is_lenient { 3 } else { 4 });
        if is_lenient && body.iter().all(|line| line.is_blank() || line.indent() > 0) {
            body = indented_by(4);
        }
        // Without an indented body, the line may be an exclamation.
        if body.is_empty() && !is_lenient {
            return None;
        }
        let head = CalloutHead { kind: classes.split(' ').next()?, fold, title };
        let translated = self.blocks(&body, depth);
        Some((self.callout(&lines[0], &head, translated), 1 + body.len()))
    }

    /// Translates a run of `=== "Title"` lines, each with its indented body, into a group of tabs.
    fn indented_tabs(&mut self, lines: &[Line], depth: usize) -> BlockMatch {
        let mut tabs = Vec::new();
        let mut line_count = 0;
        while let Some(blank_lines) = lines[line_count..].iter().position(|line| !line.is_blank()) {
            let start = line_count + blank_lines;
            let Some((flags, title)) = tab_heading(lines[start].content()) else { break };
            let body = indented(&lines[start + 1..], lines[start].indent() + 4);
            let starts_next_group = line_count > 0 && flags.contains('!');
            if starts_next_group
                || body.is_empty() && !self.capabilities.lenient_indented_containers
            {
                break;
            }
            let translated = self.blocks(&body, depth);
            tabs.extend(self.callout(&lines[start], &CalloutHead::tab(title), translated));
            line_count = start + 1 + body.len();
        }
        (line_count > 0)
            .then(|| (self.callout(&lines[0], &CalloutHead::TAB_GROUP, tabs), line_count))
    }

    /// Translates `::: name Title key="value"`, or `:::name[Title]{key="value"}`, with the lines down
    /// to its `:::`. That may stand at the end of the same line.
    fn colon_fence(&mut self, lines: &[Line], depth: usize) -> BlockMatch {
        let first = &lines[0];
        let opening = after_colons(first).filter(|rest| rest.starts_with(char::is_alphabetic))?;
        let one_line = without_closing_colons(opening);
        let opening = one_line.unwrap_or(opening);
        let kind_length = opening.find(|c| !is_kind_character(c)).unwrap_or(opening.len());
        let (kind, rest) = opening.split_at(kind_length);
        let (mut title, mut args) = title_and_arguments(kind, rest);
        let has_arguments = !args.is_empty();
        if !has_arguments {
            let with_options = title.strip_suffix('}').and_then(|rest| rest.rsplit_once('{'));
            let (before, options) = with_options.unwrap_or((title, ""));
            // Classes and ids, as in `{.wide #top}`, are no arguments.
            let words = options.split(' ').skip_while(|word| word.starts_with(['.', '#']));
            args = arguments(&Vec::from_iter(words).join(" ")).unwrap_or_default();
            title = before.trim();
        }
        let title =
            title.strip_prefix('[').and_then(|title| title.strip_suffix(']')).unwrap_or(title);

        // `::: package.module` asks a plugin for generated documentation.
        let names_module = rest.starts_with(['.', ':']);
        let is_list = matches!(kind, "pages" | "topics");
        let line_count = match one_line {
            _ if names_module => None,
            Some(_) => Some(1),
            None => match self.find_closing_colons(&lines[1..]) {
                Some(body_length) => Some(body_length + 2),
                None if is_list => Some(1),
                None => self.capabilities.unclosed_containers.then_some(lines.len() + 1),
            },
        };
        let Some(line_count) = line_count else {
            if self.capabilities.autodoc && !opening.contains(' ') && !is_callout_name(opening) {
                return self.autodoc(lines, opening);
            }
            if has_arguments {
                let message =
                    format!("`::: {kind}` is never closed, so it is shown as it was typed");
                self.warn(first, message, "write `:::` below its body, or at the end of this line");
            } else {
                self.warn_unsupported(first, first.content());
            }
            return None;
        };
        let inside = &lines[1..(line_count - 1).max(1)];
        let body = Vec::from_iter(inside.iter().map(|line| line.dedented(first.indent())));
        let line_count = line_count.min(lines.len());
        // Azure DevOps writes its diagrams between colon fences.
        if kind == "mermaid" {
            return Some((fenced(first, kind, body), line_count));
        }
        let translated = self.blocks(&body, depth);
        let fold = match kind {
            "details" if args.iter().any(|(key, _)| key == "open") => Fold::Open,
            "details" => Fold::Closed,
            _ => Fold::Fixed,
        };
        let block = match kind {
            "raw" | "v-pre" => translated,
            "code-group" => self.code_group(first, &translated),
            _ => {
                let mut component = Component::new(kind, args, translated);
                // As in `> [!word]`, any word may be a callout's kind.
                component.falls_back_to_callout |= !has_arguments;
                self.component(first, Component { title, fold, ..component })
            }
        };
        Some((block, line_count))
    }

    /// The index of the `:::` that closes the container whose body starts `lines`.
    fn find_closing_colons(&mut self, lines: &[Line]) -> Option<usize> {
        self.find_closing_line(lines, |lines| match after_colons(&lines[0]) {
            None => 0,
            Some("") => -1,
            Some(opening) => isize::from(without_closing_colons(opening).is_none()),
        })
    }

    /// Makes a tab of each code fence in `lines`, named by its title or else by its language.
    pub(super) fn code_group(&mut self, opening: &Line, mut lines: &[Line]) -> Vec<Line> {
        let mut tabs = Vec::new();
        while let Some(first) = lines.first() {
            let Some((marker, info)) = FenceMarker::opening(first.content()) else {
                tabs.push(first.clone());
                lines = &lines[1..];
                continue;
            };
            let closing_line =
                lines[1..].iter().position(|line| marker.is_closed_by(line.content()));
            let line_count = closing_line.map_or(lines.len(), |index| index + 2);
            let (info, title) = split_title(info);
            let title = title.unwrap_or_else(|| String::from_iter(info.split([' ', '{']).next()));
            let mut fence = vec![first.with_text(format!("{marker}{info}"))];
            fence.extend_from_slice(&lines[1..line_count]);
            tabs.extend(self.callout(first, &CalloutHead::tab(&title), fence));
            lines = &lines[line_count..];
        }
        self.callout(opening, &CalloutHead::TAB_GROUP, tabs)
    }

    /// The index of the line that closes the current container. `depth_change` is given the lines
    /// from each one on, and is 1 if that opens a container and -1 if it closes one. Lines inside code
    /// fences do not count.
    pub(super) fn find_closing_line(
        &mut self,
        lines: &[Line],
        depth_change: impl Fn(&[Line]) -> isize,
    ) -> Option<usize> {
        let mut depth = 0;
        let mut open_fence = None::<FenceMarker>;
        let mut rests = (0..).map(|start| &lines[start..]);
        self.find_line(lines, |line| {
            let rest = rests.next().unwrap_or_default();
            if open_fence.is_some() {
                open_fence.take_if(|marker| marker.is_closed_by(line.content()));
            } else {
                let fence = FenceMarker::opening(line.content());
                open_fence =
                    fence.filter(|(_, info)| *info != "mdx-code-block").map(|(marker, _)| marker);
                depth += depth_change(rest);
            }
            depth < 0
        })
    }

    /// Writes a callout around the translated `body`, with a blank line on each side.
    pub(super) fn callout(
        &mut self,
        opening: &Line,
        head: &CalloutHead<'_>,
        body: Vec<Line>,
    ) -> Vec<Line> {
        let is_valid_kind = !head.kind.is_empty() && head.kind.chars().all(is_kind_character);
        let kind = if is_valid_kind { head.kind } else { "note" };
        let title = self.inline(&opening.with_text(head.title));
        quoted(opening, [format!("[!{kind}]{} {title}", head.fold.sign())], body)
    }
}

/// A blockquote of the paragraph `head` and then `body`, with a blank line on each side.
pub(super) fn quoted(
    opening: &Line,
    head: impl IntoIterator<Item = String>,
    body: Vec<Line>,
) -> Vec<Line> {
    let head = head.into_iter().chain([String::new()]).map(|text| opening.with_text(text));
    let mut block = vec![opening.with_text("")];
    block.extend(head.chain(body).map(|line| line.prefixed("> ")));
    let end = block.last().map(|last| last.origin + last.text.len() - last.prefix_length);
    block.extend(end.map(|end| Line::new("", end)));
    block
}

fn after_colons(line: &Line) -> Option<&str> {
    Some(line.content().strip_prefix(":::")?.trim_start_matches(':').trim())
}

/// `opening` without the ` :::` that closes a container on its first line, if it has that.
fn without_closing_colons(opening: &str) -> Option<&str> {
    opening.strip_suffix(":::")?.trim_end_matches(':').strip_suffix(' ').map(str::trim_end)
}

/// The flags and the title of `===!+ "Title"`. The flag `!` starts a new group of tabs.
fn tab_heading(line: &str) -> Option<(&str, &str)> {
    let (flags, title) = line.strip_prefix("===")?.strip_suffix('"')?.split_once(" \"")?;
    flags.chars().all(|c| "!+ ".contains(c)).then_some((flags, title))
}

pub(super) fn is_kind_character(character: char) -> bool {
    character.is_alphanumeric() || "-_".contains(character)
}
