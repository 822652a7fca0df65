//! Copies fenced code, with only the changes that the dialect's tool would make: it expands
//! includes, drops hidden lines and undoes escapes.

use std::fmt;

use super::line::Line;
use super::rules::{BlockMatch, BlockRule};
use super::{Translator, tag};
use crate::markdown::is_plain_id;

pub(super) const FENCE: BlockRule =
    BlockRule { triggers: &[], apply: |translator, at| translator.fence(at.lines, at.inner_depth) };

/// The run of backticks or tildes that opens a fence.
#[derive(Clone, Copy)]
pub(super) struct FenceMarker {
    character: char,
    length: usize,
}

impl FenceMarker {
    /// If `content` opens a fence, its marker and the info string after that.
    pub(super) fn opening(content: &str) -> Option<(Self, &str)> {
        let character =
            content.chars().next().filter(|character| matches!(character, '`' | '~'))?;
        let info = content.trim_start_matches(character);
        let length = content.len() - info.len();
        (length >= 3 && (character == '~' || !info.contains('`')))
            .then_some((Self { character, length }, info.trim()))
    }

    pub(super) fn is_closed_by(self, content: &str) -> bool {
        content.len() >= self.length && content.chars().all(|c| c == self.character)
    }
}

impl fmt::Display for FenceMarker {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.character.to_string().repeat(self.length))
    }
}

impl Translator<'_> {
    fn fence(&mut self, lines: &[Line], depth: usize) -> BlockMatch {
        let (marker, info) = FenceMarker::opening(lines[0].content())?;
        let indent = lines[0].indent();
        let end = lines[1..]
            .iter()
            .position(|line| marker.is_closed_by(line.content()) && line.indent() < indent + 4);
        let inside = &lines[1..=end.unwrap_or(lines.len() - 1)];
        let length = end.map_or(lines.len(), |end| end + 2);
        if !self.capabilities.preprocesses_pages && !self.is_mdx {
            return Some((lines[..length].to_vec(), length));
        }
        let inside = Vec::from_iter(inside.iter().map(|line| line.dedented(indent)));
        // Docusaurus wraps MDX in such a fence to hide it from Markdown formatters.
        if info == "mdx-code-block" {
            return Some((self.blocks(&inside, depth), length));
        }
        let code = self.code(&inside, info);
        let info = match self.capabilities.bare_fence_titles.then(|| split_title(info)) {
            Some((options, Some(title))) => format!("{options} [{title}]"),
            Some((options, None)) => options,
            None => info.to_owned(),
        };
        Some((fenced(&lines[0], &info, code), length))
    }

    /// Translates the lines of a code block that has the info string `info`.
    pub(super) fn code(&mut self, lines: &[Line], info: &str) -> Vec<Line> {
        let mut code = Vec::new();
        for line in lines {
            let included = self.included_code(line);
            code.extend(included.unwrap_or_else(|| vec![line.clone()]));
        }

        let hides_rust_lines = matches!(info.split([',', ' ']).next(), Some("rust" | "rs"))
            && self.capabilities.hidden_rust_lines;
        let hidden_line_prefix = info
            .split_once("hidelines=")
            .and_then(|(_, rest)| rest.split([',', ' ']).next())
            .filter(|prefix| !prefix.is_empty());
        code.retain_mut(|line| {
            let (was_blank, content) = (line.is_blank(), line.content());
            let is_hidden = hides_rust_lines && (content == "#" || content.starts_with("# "))
                || hidden_line_prefix.is_some_and(|prefix| content.starts_with(prefix))
                || info.contains("twoslash") && content == "// ---cut---";
            if is_hidden {
                return false;
            }
            if hides_rust_lines && content.starts_with("##") {
                line.text = line.text.replacen('#', "", 1);
            }
            for (escaped, plain) in self.capabilities.code_block_escapes {
                line.text = line.text.replace(escaped, plain);
            }
            // A line that held nothing but an escape is dropped.
            was_blank || !line.is_blank()
        });
        code
    }
}

/// Puts `code` in a fence whose marker is longer than any that the code contains.
pub(super) fn fenced(opening: &Line, info: &str, code: Vec<Line>) -> Vec<Line> {
    let character = if info.contains('`') { '~' } else { '`' };
    let longest = code
        .iter()
        .map(|line| line.content().chars().take_while(|&c| c == character).count())
        .max();
    let marker = FenceMarker { character, length: longest.unwrap_or(0).max(2) + 1 };
    let end = code.last().unwrap_or(opening).with_text(marker.to_string());
    [opening.with_text(format!("{marker}{info}"))].into_iter().chain(code).chain([end]).collect()
}

/// Takes the title out of a fence's info string. It is in brackets, or is the option `title`, or is
/// the words after the language that are no options.
pub(super) fn split_title(info: &str) -> (String, Option<String>) {
    const FLAGS: [&str; 7] =
        ["expandable", "lines", "linenums", "nocopy", "showLineNumbers", "twoslash", "wrap"];
    let in_brackets = |(before, rest): (&str, &str)| {
        let (title, after) = rest
            .rsplit_once(']')
            .filter(|_| !before.contains(['=', '"']) || before.ends_with(' '))?;
        Some((format!("{}{after}", before.trim_end()), Some(title.to_owned())))
    };
    let is_bare = |(before, _): &(&str, &str)| {
        before
            .split_whitespace()
            .skip(1)
            .all(|word| word.contains(['{', '=']) || FLAGS.contains(&word))
    };
    if let Some(split) = info.split_once('[').filter(is_bare).and_then(in_brackets) {
        return split;
    }
    let (language, rest) = info.split_once(' ').unwrap_or((info, ""));
    let (mut options, mut words) = (vec![language], Vec::new());
    let mut title = None;
    for word in tag::words(rest) {
        match word.split_once('=') {
            Some(("title" | "filename", value)) => title = Some(tag::unquoted(value).to_owned()),
            Some((key, _)) if is_plain_id(key) => options.push(word),
            _ if word.starts_with('{') => options.push(word),
            _ => words.push(word),
        }
    }
    // A flag between the words of a title is one of its words.
    let is_word = |word: &&str| !FLAGS.contains(word);
    let start = words.iter().position(is_word).unwrap_or(words.len());
    let end = words.iter().rposition(is_word).map_or(start, |last| last + 1);
    let flags = words[..start].iter().chain(&words[end..]);
    options.extend(flags.map(|&flag| if flag == "lines" { "linenums" } else { flag }));
    (options.join(" "), title.or((start < end).then(|| words[start..end].join(" "))))
}
