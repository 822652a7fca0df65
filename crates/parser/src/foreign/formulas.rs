//! MathJax's delimiters: `\(…\)`, `\[…\]`, and an environment with nothing around it.

use super::Translator;
use super::blocks::Read;
use super::inline::Piece;
use super::line::Line;
use crate::markdown::unescape;

const ENVIRONMENTS: [&str; 6] = ["align", "alignat", "eqnarray", "equation", "gather", "multline"];
/// Each opening, its closing, and ours. Where Markdown reads a formula before MathJax does, its
/// backslashes are doubled.
const DELIMITERS: [(&str, &str, &str); 4] =
    [(r"\(", r"\)", "$"), (r"\[", r"\]", "$$"), (r"\\(", r"\\)", "$"), (r"\\[", r"\\]", "$$")];

impl Translator<'_> {
    /// A formula that has its lines to itself.
    pub(super) fn formula_block(&mut self, lines: &[Line], is_in_paragraph: bool) -> Read {
        let first = lines[0].words();
        // Inside a paragraph, an environment may stand between dollar signs.
        let (open, close) = match environment(first).filter(|_| !is_in_paragraph) {
            Some(name) => ("", format!(r"\end{{{name}}}")),
            None => {
                let (open, close, _) = self.delimiters(first).filter(|(.., ours)| *ours == "$$")?;
                (open, close.to_owned())
            }
        };
        let last = self.find(lines, |line| line.is_blank() || line.text.contains(&close))?;
        let whole = Vec::from_iter(lines[..=last].iter().map(Line::words)).join("\n");
        let inside = whole.strip_suffix(&close)?.strip_prefix(open)?;
        let formula = if open.is_empty() { whole } else { formula(open, inside)? };
        let fence = ["```math"].into_iter().chain(formula.lines()).chain(["```"]);
        Some((fence.map(|text| lines[0].saying(text)).collect(), last + 1))
    }

    /// The formula that `rest` starts with, between dollar signs.
    pub(super) fn inline_formula(&self, rest: &str) -> Piece {
        let (open, close, ours) = self.delimiters(rest)?;
        let (inside, _) = rest[open.len()..].split_once(close)?;
        let formula = formula(open, inside).filter(|formula| !formula.contains(['$', '`']))?;
        Some(([ours, &formula, ours].concat(), open.len() + inside.len() + close.len()))
    }

    fn delimiters(&self, text: &str) -> Option<(&'static str, &'static str, &'static str)> {
        let has_mathjax = self.capabilities.mathjax_delimiters;
        DELIMITERS.into_iter().find(|(open, ..)| has_mathjax && text.starts_with(open))
    }
}

fn environment(line: &str) -> Option<&str> {
    let (name, _) = line.strip_prefix(r"\begin{")?.split_once('}')?;
    ENVIRONMENTS.contains(&name.trim_end_matches('*')).then_some(name)
}

/// What stands `inside` the delimiters, unless it is words between escaped brackets.
fn formula(open: &str, inside: &str) -> Option<String> {
    let inside = inside.trim();
    if open.starts_with(r"\\") {
        return Some(unescape(inside)).filter(|formula| !formula.is_empty());
    }
    // `C:\Users` is a path.
    let has_command = !inside.contains(r":\")
        && inside
            .split('\\')
            .skip(1)
            .any(|rest| rest.starts_with(|c: char| c.is_ascii_alphabetic()));
    let words = inside.split(|c: char| !c.is_alphabetic());
    let has_only_variables = match words.map(str::len).max() {
        Some(1) => open == r"\(" || inside.contains('='),
        Some(2) => inside.contains('='),
        _ => false,
    };
    let has_script = inside.contains('^') || inside.contains("_{");
    (has_command || has_script || has_only_variables).then(|| inside.to_owned())
}
