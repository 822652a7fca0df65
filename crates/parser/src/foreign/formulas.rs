//! Translates MathJax's delimiters into dollar signs and `math` fences. They are `\(…\)`, `\[…\]`,
//! and a LaTeX environment with nothing around it.

use super::Translator;
use super::line::Line;
use super::rules::{BlockMatch, BlockRule, InlineMatch, Trigger};
use crate::markdown::unescape;

pub(super) const FORMULA_BLOCK: BlockRule = BlockRule {
    triggers: &[Trigger::Text(r"\begin{")],
    apply: |translator, at| translator.formula_block(at.lines, at.is_in_paragraph),
};

const ENVIRONMENTS: [&str; 6] = ["align", "alignat", "eqnarray", "equation", "gather", "multline"];
/// Each opening delimiter, its closing one, and the dollar signs that replace both. The backslashes
/// are doubled for tools in which Markdown reads a formula before MathJax does.
const DELIMITERS: [(&str, &str, &str); 4] =
    [(r"\(", r"\)", "$"), (r"\[", r"\]", "$$"), (r"\\(", r"\\)", "$"), (r"\\[", r"\\]", "$$")];

impl Translator<'_> {
    /// Translates a display formula that has its lines to itself.
    fn formula_block(&mut self, lines: &[Line], is_in_paragraph: bool) -> BlockMatch {
        let first = lines[0].content();
        // Inside a paragraph, an environment may stand between dollar signs.
        let (open, close) = match environment(first).filter(|_| !is_in_paragraph) {
            Some(name) => ("", format!(r"\end{{{name}}}")),
            None => {
                let (open, close, _) =
                    self.delimiters(first).filter(|(.., dollars)| *dollars == "$$")?;
                (open, close.to_owned())
            }
        };
        let last = self.find_line(lines, |line| line.is_blank() || line.text.contains(&close))?;
        let whole = Vec::from_iter(lines[..=last].iter().map(Line::content)).join("\n");
        let inside = whole.strip_suffix(&close)?.strip_prefix(open)?;
        let formula = if open.is_empty() { whole } else { formula(open, inside)? };
        let fence = ["```math"].into_iter().chain(formula.lines()).chain(["```"]);
        Some((fence.map(|text| lines[0].with_text(text)).collect(), last + 1))
    }

    /// Translates the formula that `rest` starts with.
    pub(super) fn inline_formula(&self, rest: &str) -> InlineMatch {
        let (open, close, dollars) = self.delimiters(rest)?;
        let (inside, _) = rest[open.len()..].split_once(close)?;
        let formula = formula(open, inside).filter(|formula| !formula.contains(['$', '`']))?;
        Some(([dollars, &formula, dollars].concat(), open.len() + inside.len() + close.len()))
    }

    fn delimiters(&self, text: &str) -> Option<(&'static str, &'static str, &'static str)> {
        let has_mathjax = self.capabilities.mathjax_delimiters;
        DELIMITERS.into_iter().find(|(open, ..)| has_mathjax && text.starts_with(open))
    }
}

/// The name of the maths environment that `line` begins, if it begins one.
fn environment(line: &str) -> Option<&str> {
    let (name, _) = line.strip_prefix(r"\begin{")?.split_once('}')?;
    ENVIRONMENTS.contains(&name.trim_end_matches('*')).then_some(name)
}

/// The formula that stands `inside` the delimiters, or `None` if that is only words between escaped
/// brackets.
fn formula(open: &str, inside: &str) -> Option<String> {
    let inside = inside.trim();
    if open.starts_with(r"\\") {
        return Some(unescape(inside)).filter(|formula| !formula.is_empty());
    }
    // In `C:\Users`, the backslash starts no command.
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
