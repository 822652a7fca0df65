//! Text that a page takes from other files.

use super::blocks::Read;
use super::fences::fenced;
use super::line::Line;
use super::{Tool, Translator};

/// For one page, in all. Each include counts for at least [`LEAST_BYTES`].
pub(super) const MAX_BYTES: usize = 4 << 20;
const LEAST_BYTES: usize = 8 << 10;
const MAX_DEPTH: usize = 8;

/// How each tool marks the start and the end of a part of a file, before its name.
const PARTS: [(&str, &str); 3] =
    [("ANCHOR:", "ANCHOR_END:"), ("8<-- [start:", "8<-- [end:"), ("#region", "#endregion")];

#[derive(Default)]
struct Request<'a> {
    path: &'a str,
    /// Lines as `2:5`, or the name of a part.
    part: String,
    /// For a file that is shown as code.
    info: Option<String>,
}

impl<'a> Request<'a> {
    fn read(words: &'a str, tool: Option<Tool>) -> Option<Self> {
        let between =
            |open: &str, close: &str| Some(words.strip_prefix(open)?.strip_suffix(close)?.trim());
        let book = between("{{", "}}").and_then(|inside| inside.strip_prefix('#')?.split_once(' '));
        if let Some((verb @ ("include" | "rustdoc_include" | "playground"), target)) = book {
            let target = target.split_whitespace().next()?;
            let (path, part) = target.split_once(':').unwrap_or((target, ""));
            return Some(Self {
                path,
                part: part.to_owned(),
                info: (verb == "playground").then(|| "rust".to_owned()),
            });
        }
        if let Some(target) = between("--8<-- \"", "\"").or(between("--8<-- '", "'")) {
            let (path, part) =
                target.split_once(':').filter(|_| !target.contains("://")).unwrap_or((target, ""));
            // To this tool, one number means from that line on.
            return Some(Self {
                path,
                part: if part.parse::<usize>().is_ok() {
                    format!("{part}:")
                } else {
                    part.to_owned()
                },
                info: None,
            });
        }
        if let Some(path) = between("{% include_relative ", "%}") {
            return Some(Self { path, ..Self::default() });
        }
        let markdown = between("<!--", "-->").and_then(|inside| inside.strip_prefix("@include:"));
        let target = markdown
            .or(words.strip_prefix("<<< ").filter(|target| {
                tool == Some(Tool::Vitepress)
                    || target.starts_with("@/")
                    || target.starts_with("./")
            }))?
            .trim();
        let (target, title) = target.split_at(target.find(" [").unwrap_or(target.len()));
        let (target, options) = target
            .strip_suffix('}')
            .and_then(|target| target.split_once('{'))
            .unwrap_or((target, ""));
        let (path, part) = target.trim().split_once('#').unwrap_or((target.trim(), ""));
        if markdown.is_some() {
            return Some(Self {
                path,
                part: if part.is_empty() { options.replace(',', ":") } else { part.to_owned() },
                info: None,
            });
        }
        let language = options
            .split(' ')
            .find(|word| word.starts_with(char::is_alphabetic))
            .or(path.rsplit('.').next())?;
        let title = if title.is_empty() {
            format!(" [{}]", path.rsplit('/').next()?)
        } else {
            title.to_owned()
        };
        Some(Self {
            path,
            part: part.to_owned(),
            info: Some(format!("{language} {{{options}}}{title}")),
        })
    }
}

impl Translator<'_> {
    pub(super) fn include(&mut self, lines: &[Line], depth: usize) -> Read {
        let line = &lines[0];
        if line.words() == "--8<--" {
            let names = &lines[1..=self.find(&lines[1..], |line| line.words() == "--8<--")?];
            let each = names
                .iter()
                .filter(|name| !name.is_blank() && !name.words().starts_with(';'))
                .map(|name| name.saying(format!("--8<-- \"{}\"", name.words())));
            return Some((self.blocks(&Vec::from_iter(each), depth), names.len() + 2));
        }
        if line.words().contains("8<-- [") && line.words().ends_with(']') {
            return Some((Vec::new(), 1));
        }
        let request = Request::read(line.words(), self.tool)?;
        let Some((path, text)) = self.fetch(line, &request) else {
            return Some((vec![line.saying(format!("`` {} ``", line.words()))], 1));
        };
        self.including.push(path);
        let block = match &request.info {
            Some(info) => {
                let code = self.code(&text, info);
                fenced(line, info, code)
            }
            None => self.blocks(&text, depth),
        };
        self.including.pop();
        // All of it is to be blamed on the one line that asks for it.
        Some((block.into_iter().map(|included| line.saying(included.text)).collect(), 1))
    }

    pub(super) fn included_code(&mut self, line: &Line) -> Option<Vec<Line>> {
        let request = Request::read(line.words(), self.tool).filter(|_| {
            line.words().starts_with(if self.is(&[Tool::Mdbook]) { "{{" } else { "--8<--" })
        })?;
        let pad = " ".repeat(line.indent());
        Some(self.fetch(line, &request)?.1.into_iter().map(|line| line.behind(&pad)).collect())
    }

    fn fetch(&mut self, line: &Line, request: &Request<'_>) -> Option<(String, Vec<Line>)> {
        let mut read = || {
            self.room = self
                .room
                .checked_sub(LEAST_BYTES)
                .ok_or("the page has included all that one may")?;
            let target =
                Some(request.path).filter(|path| !path.is_empty()).ok_or("it names no file")?;
            let (path, text) =
                (self.includer)(self.including.last().map_or("", String::as_str), target)?;
            self.room = std::mem::take(&mut self.room)
                .checked_sub(text.len())
                .ok_or("a page may include 4 MiB in all")?;
            let is_circle = request.part.is_empty()
                && request.info.is_none()
                && self.including[1..].contains(&path);
            if is_circle || self.including.len() > MAX_DEPTH {
                return Err(format!(
                    "includes go round in a circle, or deeper than {MAX_DEPTH} levels"
                ));
            }
            let lines = part_of(&text, &request.part)
                .ok_or_else(|| format!("it has no part `{}`", request.part))?;
            Ok((path, lines.into_iter().map(|text| line.saying(text)).collect()))
        };
        read()
            .map_err(|cause: String| {
                self.warn(
                    line,
                    format!("`{}` is not included: {cause}", request.path),
                    "mend the path, or put the text here",
                )
            })
            .ok()
    }
}

fn part_of<'a>(text: &'a str, part: &str) -> Option<Vec<&'a str>> {
    let lines = text.lines();
    if part.chars().all(|c| c.is_ascii_digit() || c == ':') {
        let (first, last) = part.split_once(':').unwrap_or((part, part));
        return Some(
            lines
                .take(last.parse().unwrap_or(usize::MAX))
                .skip(first.parse().unwrap_or(1_usize).saturating_sub(1))
                .collect(),
        );
    }
    let name_after = |line: &'a str, mark: &str| {
        line.split_once(mark).and_then(|(_, rest)| rest.trim_start().split([' ', ']']).next())
    };
    let (start, end) = PARTS
        .into_iter()
        .find(|(start, _)| lines.clone().any(|line| name_after(line, start) == Some(part)))?;
    let inside = lines.skip_while(|line| name_after(line, start) != Some(part));
    let inside = inside.take_while(|line| {
        name_after(line, end).is_none_or(|name| name != part && !matches!(name, "" | "-->" | "*/"))
    });
    Some(inside.filter(|line| !line.contains(start) && !line.contains(end)).collect())
}
