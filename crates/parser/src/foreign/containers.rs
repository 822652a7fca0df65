//! Callouts, folds and tabs, however they are spelt.

use super::Translator;
use super::blocks::Read;
use super::fences::{Marks, fenced};
use super::line::{Line, flush_left, indented};
use super::tag::{Family, Tag};

/// The renderer knows these two callouts for tabs.
const TABS: &str = "tw-tabs";
const TAB: &str = "tw-tab";

impl Translator<'_> {
    pub(super) fn container(&mut self, lines: &[Line], depth: usize) -> Read {
        match lines[0].words().as_bytes()[0] {
            b'!' | b'?' => self.admonition(lines, depth),
            b'=' => self.indented_tabs(lines, depth),
            b':' => self.colons(lines, depth),
            b'{' | b'<' if !self.is_raw => self.tagged(lines, depth),
            _ => None,
        }
    }

    /// `!!! tip "Title"`, and `???` for one that folds.
    fn admonition(&mut self, lines: &[Line], depth: usize) -> Read {
        let words = lines[0].words();
        let (rest, fold) = [("!!!", ""), ("???+", "+"), ("???", "-")]
            .into_iter()
            .find_map(|(mark, fold)| Some((words.strip_prefix(mark)?.trim_start(), fold)))?;
        let (classes, title) = rest.split_once('"').map_or((rest, ""), |(classes, title)| {
            (classes, title.rsplit_once('"').map_or(title, |(title, _)| title))
        });
        let body = indented(
            &lines[1..],
            lines[0].indent() + if self.capabilities.lenient_indented_containers { 3 } else { 4 },
        );
        // Without its indented text, it may be an exclamation.
        if rest.is_empty()
            || !classes.chars().all(|c| c.is_alphanumeric() || " -_".contains(c))
            || body.is_empty() && !self.capabilities.lenient_indented_containers
        {
            return None;
        }
        let least = body
            .iter()
            .filter(|line| !line.is_blank())
            .map(Line::indent)
            .min()
            .unwrap_or(0)
            .min(usize::from(self.capabilities.lenient_indented_containers));
        let inside =
            self.blocks(&Vec::from_iter(body.iter().map(|line| line.dedented(least))), depth);
        Some((
            self.callout(&lines[0], classes.split(' ').next()?, fold, title, inside),
            1 + body.len(),
        ))
    }

    /// `=== "Title"`, several times over.
    fn indented_tabs(&mut self, lines: &[Line], depth: usize) -> Read {
        let (mut tabs, mut length) = (Vec::new(), 0);
        while let Some(start) =
            lines[length..].iter().position(|line| !line.is_blank()).map(|gap| length + gap)
        {
            let line = &lines[start];
            let Some((flags, title)) = line
                .words()
                .strip_prefix("===")
                .and_then(|rest| rest.strip_suffix('"')?.split_once(" \""))
            else {
                break;
            };
            let body = indented(&lines[start + 1..], line.indent() + 4);
            if !flags.chars().all(|c| "!+ ".contains(c))
                || length > 0 && flags.contains('!')
                || body.is_empty() && !self.capabilities.lenient_indented_containers
            {
                break;
            }
            let inside = self.blocks(&body, depth);
            tabs.extend(self.callout(line, TAB, "", title, inside));
            length = start + 1 + body.len();
        }
        (length > 0).then(|| (self.callout(&lines[0], TABS, "", "", tabs), length))
    }

    /// `::: tip Title`, down to `:::`.
    fn colons(&mut self, lines: &[Line], depth: usize) -> Read {
        let after_colons = |line: &Line| {
            line.words()
                .strip_prefix(":::")
                .map(|rest| rest.trim_start_matches(':').trim().to_owned())
        };
        let opening =
            after_colons(&lines[0]).filter(|rest| rest.starts_with(char::is_alphabetic))?;
        let (kind, rest) = opening.split_at(
            opening
                .find(|c: char| !c.is_alphanumeric() && !"-_".contains(c))
                .unwrap_or(opening.len()),
        );
        let end = self.closing(&lines[1..], |line| {
            after_colons(line).map_or(0, |rest| if rest.is_empty() { -1 } else { 1 })
        });
        let runs_on = self.capabilities.unclosed_containers.then_some(lines.len() - 1);
        let Some(end) = end.or(runs_on).filter(|_| !rest.starts_with(['.', ':'])) else {
            self.cannot_render(&lines[0], lines[0].words());
            return None;
        };
        let (title, options) = rest
            .trim()
            .strip_suffix('}')
            .and_then(|rest| rest.rsplit_once('{'))
            .unwrap_or((rest, ""));
        let title = title
            .trim()
            .strip_prefix('[')
            .and_then(|title| title.strip_suffix(']'))
            .unwrap_or(title.trim());
        let inside =
            Vec::from_iter(lines[1..=end].iter().map(|line| line.dedented(lines[0].indent())));
        // Azure DevOps writes its diagrams so.
        if kind == "mermaid" {
            return Some((fenced(&lines[0], kind, inside), lines.len().min(end + 2)));
        }
        let inside = self.blocks(&inside, depth);
        let block = match kind {
            "raw" | "v-pre" => inside,
            "code-group" => self.code_group(&lines[0], &inside),
            "details" => self.callout(
                &lines[0],
                kind,
                if options.contains("open") { "+" } else { "-" },
                title,
                inside,
            ),
            _ => self.callout(&lines[0], kind, "", title, inside),
        };
        Some((block, lines.len().min(end + 2)))
    }

    /// A tab for each fence, named by its `[title]` or its language.
    fn code_group(&mut self, opening: &Line, mut lines: &[Line]) -> Vec<Line> {
        let mut tabs = Vec::new();
        while let Some(first) = lines.first() {
            let Some((marks, info)) = Marks::opening(first.words()) else {
                tabs.push(first.clone());
                lines = &lines[1..];
                continue;
            };
            let length = lines[1..]
                .iter()
                .position(|line| marks.is_closed_by(line.words()))
                .map_or(lines.len(), |end| end + 2);
            let titled = info
                .split_once('[')
                .and_then(|(before, rest)| Some((before, rest.rsplit_once(']')?)));
            let (before, (title, after)) = titled.unwrap_or((info, (info, "")));
            let fence = [first.saying(format!("{marks}{before}{after}"))]
                .into_iter()
                .chain(lines[1..length].iter().cloned());
            tabs.extend(self.callout(first, TAB, "", title, fence.collect()));
            lines = &lines[length..];
        }
        self.callout(opening, TABS, "", "", tabs)
    }

    /// What stands between a tag and its end.
    fn tagged(&mut self, lines: &[Line], depth: usize) -> Read {
        let (opening, skipped) = self.with_whole_tag(lines);
        let tag = Tag::at(opening.words()).filter(|tag| !tag.is_end && !tag.is_empty)?;
        let title = tag.get(&["title", "label", "header", "name", "value", ""]).unwrap_or_default();
        let (kind, fold, title) = match (tag.family, tag.name) {
            (Family::Element, "Tabs") | (Family::Liquid | Family::Hugo, "tabs" | "tabpane") => {
                (TABS, "", "")
            }
            (Family::Element, "TabItem" | "Tab") | (Family::Liquid | Family::Hugo, "tab") => {
                (TAB, "", title)
            }
            (Family::Element, "Admonition" | "Callout") if self.has_components => {
                (tag.get(&["type"]).unwrap_or("note"), "", tag.get(&["title"]).unwrap_or_default())
            }
            (Family::Liquid | Family::Hugo, "hint" | "alert" | "pageinfo") => (
                tag.get(&["style", "color", "type", ""]).unwrap_or("info"),
                "",
                tag.get(&["title"]).unwrap_or_default(),
            ),
            (Family::Hugo, "details") => ("details", "-", tag.get(&["summary"]).unwrap_or(title)),
            (Family::Liquid | Family::Hugo, "highlight" | "comment") | (Family::Liquid, "code") => {
                ("", "", title)
            }
            _ => return None,
        };
        let first = opening.trimmed().after(tag.length).trimmed();
        let is_own = |other: &Tag<'_>| {
            other.name == tag.name && other.family == tag.family && !other.is_empty
        };
        let closes = |line: &Line| {
            Tag::ending(line.words())
                .filter(|(_, other)| other.is_end && is_own(other))
                .map(|(start, _)| start)
        };
        let opens = |line: &Line| {
            Tag::at(line.words())
                .map_or(line.words().strip_prefix('<') == Some(tag.name), |other| {
                    !other.is_end && is_own(&other)
                })
        };
        let length = match closes(&first) {
            Some(_) => 0,
            None => {
                1 + self.closing(&lines[skipped..], |line| {
                    isize::from(opens(line)) - isize::from(closes(line).is_some())
                })?
            }
        };
        let mut body = lines[skipped..skipped + length].to_vec();
        let mut last = body.pop().unwrap_or_else(|| first.clone()).trimmed();
        last.text.truncate(closes(&last)?);
        let ends = [Some(first).filter(|_| length > 0), Some(last)]
            .map(|line| line.filter(|line| !line.is_blank()));
        let [first, last] = ends;
        let body = Vec::from_iter(first.into_iter().chain(flush_left(&body)).chain(last));
        let block = match tag.name {
            "comment" => Vec::new(),
            "highlight" => {
                let code = self.code(&body, "");
                fenced(&opening, &tag.arguments.replace('"', ""), code)
            }
            "code" => {
                let numbers =
                    if tag.get(&["lineNumbers"]) == Some("true") { " linenums" } else { "" };
                let mut inside = self.blocks(&body, depth);
                let fence = inside.iter_mut().find(|line| Marks::opening(line.words()).is_some());
                fence.into_iter().for_each(|line| {
                    line.text += &format!(
                        "{} title=\"{}\"{numbers}",
                        if line.text.ends_with(['`', '~']) { "text" } else { "" },
                        title.replace('`', "")
                    )
                });
                inside
            }
            _ => {
                let inside = self.blocks(&body, depth);
                self.callout(&opening, kind, fold, title, inside)
            }
        };
        Some((block, skipped + length))
    }

    /// The line outside code at which more has been closed than opened, by the count of `opens`.
    fn closing(&mut self, lines: &[Line], opens: impl Fn(&Line) -> isize) -> Option<usize> {
        let (mut open, mut fence) = (0, None::<Marks>);
        self.find(lines, |line| {
            match fence {
                Some(marks) => {
                    fence = Some(marks).filter(|marks| !marks.is_closed_by(line.words()))
                }
                None => {
                    fence = Marks::opening(line.words())
                        .filter(|(_, info)| *info != "mdx-code-block")
                        .map(|(marks, _)| marks);
                    open += opens(line);
                }
            }
            open < 0
        })
    }

    fn callout(
        &mut self,
        at: &Line,
        kind: &str,
        fold: &str,
        title: &str,
        inside: Vec<Line>,
    ) -> Vec<Line> {
        let kind = Some(kind).filter(|kind| {
            !kind.is_empty() && kind.chars().all(|c| c.is_alphanumeric() || "-_".contains(c))
        });
        let head = format!(
            "[!{}]{fold} {}",
            kind.unwrap_or("note"),
            self.inline(&at.saying(title)).trim()
        );
        let quoted = [at.saying(head), at.saying("")]
            .into_iter()
            .chain(inside)
            .map(|line| line.behind("> "));
        let mut block = Vec::from_iter([at.saying("")].into_iter().chain(quoted));
        block.extend(
            block.last().map(|last| Line::new("", last.origin + last.text.len() - last.added)),
        );
        block
    }
}
