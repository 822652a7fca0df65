//! Fenced code, which stays as it is but for what its own tool would change in it.

use std::fmt;

use super::Translator;
use super::blocks::Read;
use super::line::Line;

/// The run of backticks or tildes that opens a fence.
#[derive(Clone, Copy)]
pub(super) struct Marks(char, usize);

impl Marks {
    /// With what follows them.
    pub(super) fn opening(words: &str) -> Option<(Self, &str)> {
        let mark = words.chars().next().filter(|mark| matches!(mark, '`' | '~'))?;
        let info = words.trim_start_matches(mark);
        let length = words.len() - info.len();
        (length >= 3 && (mark == '~' || !info.contains('`')))
            .then_some((Self(mark, length), info.trim()))
    }

    pub(super) fn is_closed_by(self, words: &str) -> bool {
        words.len() >= self.1 && words.chars().all(|c| c == self.0)
    }
}

impl fmt::Display for Marks {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.0.to_string().repeat(self.1))
    }
}

impl Translator<'_> {
    pub(super) fn fence(&mut self, lines: &[Line], depth: usize) -> Read {
        let (marks, info) = Marks::opening(lines[0].words())?;
        let indent = lines[0].indent();
        let end = lines[1..]
            .iter()
            .position(|line| marks.is_closed_by(line.words()) && line.indent() < indent + 4);
        let (inside, length) =
            (&lines[1..=end.unwrap_or(lines.len() - 1)], end.map_or(lines.len(), |end| end + 2));
        if !self.capabilities.preprocesses_pages && !self.has_components {
            return Some((lines[..length].to_vec(), length));
        }
        let inside = Vec::from_iter(inside.iter().map(|line| line.dedented(indent)));
        if info == "mdx-code-block" {
            return Some((self.blocks(&inside, depth + 1), length));
        }
        let code = self.code(&inside, info);
        Some((fenced(&lines[0], info, code), length))
    }

    pub(super) fn code(&mut self, lines: &[Line], info: &str) -> Vec<Line> {
        let mut code = Vec::new();
        for line in lines {
            let included = self.included_code(line);
            code.extend(included.unwrap_or_else(|| vec![line.clone()]));
        }

        let is_rust = matches!(info.split([',', ' ']).next(), Some("rust" | "rs"))
            && self.capabilities.hidden_rust_lines;
        let hiding = info
            .split_once("hidelines=")
            .and_then(|(_, rest)| rest.split([',', ' ']).next())
            .filter(|mark| !mark.is_empty());
        code.retain_mut(|line| {
            let (was_blank, words) = (line.is_blank(), line.words());
            if is_rust && (words == "#" || words.starts_with("# "))
                || hiding.is_some_and(|mark| words.starts_with(mark))
                || info.contains("twoslash") && words == "// ---cut---"
            {
                return false;
            }
            if is_rust && words.starts_with("##") {
                line.text = line.text.replacen('#', "", 1);
            }
            for (escaped, plain) in self.capabilities.code_block_escapes {
                line.text = line.text.replace(escaped, plain);
            }
            was_blank || !line.is_blank()
        });
        code
    }
}

/// `code` between fences that nothing in it can close.
pub(super) fn fenced(at: &Line, info: &str, code: Vec<Line>) -> Vec<Line> {
    let mark = if info.contains('`') { '~' } else { '`' };
    let longest =
        code.iter().map(|line| line.words().chars().take_while(|&c| c == mark).count()).max();
    let marks = Marks(mark, longest.unwrap_or(0).max(2) + 1);
    let end = code.last().unwrap_or(at).saying(marks.to_string());
    [at.saying(format!("{marks}{info}"))].into_iter().chain(code).chain([end]).collect()
}
