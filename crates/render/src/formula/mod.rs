//! Converts LaTeX to MathML.
//!
//! math-core is tried first, because it writes the MathML that browsers support. What it lacks,
//! macros included, goes to a port of KaTeX.

mod katex;

use std::borrow::Cow;
use std::sync::LazyLock;

use math_core::{LatexToMathML, MathCoreConfig, MathDisplay};

/// The converters recurse for each command and brace, so these bound their stack.
const MAX_BYTES: usize = 16 << 10;
const MAX_NESTING: usize = 128;

static CONVERTER: LazyLock<Option<LatexToMathML>> =
    LazyLock::new(|| LatexToMathML::new(MathCoreConfig::default()).ok());

/// Converts the formulas of one page. A macro applies from its definition to the end of the page.
#[derive(Default)]
pub(crate) struct Formulas(katex::Converter);

impl Formulas {
    pub(crate) fn convert(
        &mut self,
        formula: &str,
        is_block: bool,
        is_untrusted: bool,
    ) -> Result<String, String> {
        // GitHub writes $`…`$ to keep Markdown out of a formula.
        let formula =
            formula.strip_prefix('`').and_then(|f| f.strip_suffix('`')).unwrap_or(formula);
        if formula.len() > MAX_BYTES || nesting(formula) > MAX_NESTING {
            return Err(format!("it is over the limit of 16 KiB or {MAX_NESTING} levels"));
        }
        let has_any = |words: &[&str]| words.iter().any(|word| formula.contains(word));
        let hides = has_any(&["\\\\[-", "phantom", "\\label", "color", "\\smash", "lap{"])
            || formula.replace("\\%", "").contains('%');
        let refusal = "a post may not use comments, labels, colours, macros or invisible text";
        if is_untrusted && hides {
            return Err(refusal.into());
        }
        let lines = with_table_for_breaks(formula).replace("{eqnarray*}", "{eqnarray}");
        let lines = lines
            .replace("\\begin{eqnarray}", "\\begin{array}{rcl}")
            .replace("\\end{eqnarray}", "\\end{array}");
        let converter = CONVERTER.as_ref().ok_or("the converter did not start")?;
        let display = if is_block { MathDisplay::Block } else { MathDisplay::Inline };
        let by_core =
            |formula: &str| Some(converter.convert_with_local_state(formula, display).ok()?.mathml);
        if !self.0.has_macro_for(formula)
            && !core_renders_wrongly(formula)
            && let Some(mathml) = by_core(&lines)
        {
            return Ok(mathml);
        }
        if is_untrusted && has_any(&katex::HIDING_COMMANDS) {
            return Err(refusal.into());
        }
        self.0.convert(&lines, is_block).or_else(|cause| by_core(formula).ok_or(cause))
    }
}

/// Whether math-core would accept `formula` but show it wrong, as it does `\\[4pt]`, and maths or
/// escapes inside text.
fn core_renders_wrongly(formula: &str) -> bool {
    let mut texts = formula
        .split("\\text")
        .skip(1)
        .filter_map(|rest| rest.split_once('{')?.1.split('}').next());
    formula.contains("\\\\[") || texts.any(|text| text.contains(['$', '\\']))
}

/// Wraps a formula that has a top-level `\\` in a table, since MathML breaks lines only there.
fn with_table_for_breaks(formula: &str) -> Cow<'_, str> {
    let (mut depth, mut has_break, mut has_columns) = (0_usize, false, false);
    let mut characters = formula.char_indices();
    while let Some((at, character)) = characters.next() {
        match character {
            '{' => depth += 1,
            '}' => depth = depth.saturating_sub(1),
            '&' => has_columns |= depth == 0,
            '\\' => {
                let command = &formula[at + 1..];
                match command.split(|c: char| !c.is_ascii_alphabetic()).next() {
                    Some("begin" | "left") => depth += 1,
                    Some("end" | "right") => depth = depth.saturating_sub(1),
                    name => {
                        has_break |= depth == 0
                            && (command.starts_with('\\') || matches!(name, Some("cr" | "newline")))
                    }
                }
                characters.next();
            }
            _ => {}
        }
    }
    if !has_break {
        return formula.into();
    }
    let table = if has_columns { "aligned" } else { "gathered" };
    format!("\\begin{{{table}}}{{}}{}\n\\end{{{table}}}", formula.replace("\\newline", "\\\\"))
        .into()
}

/// An upper bound on how deeply `formula` nests: open braces and `\left`s, plus consecutive
/// commands.
fn nesting(formula: &str) -> usize {
    let (mut open, mut in_a_row, mut deepest) = (0_usize, 0, 0);
    for (at, character) in formula.char_indices() {
        let rest = &formula[at..];
        match character {
            '{' => open += 1,
            '}' => (open, in_a_row) = (open.saturating_sub(1), 0),
            '\\' if rest.starts_with("\\left") || rest.starts_with("\\begin") => open += 1,
            '\\' if rest.starts_with("\\right") || rest.starts_with("\\end") => {
                open = open.saturating_sub(1)
            }
            '\\' | '^' | '_' => in_a_row += 1,
            '&' | '=' | '+' | ',' => in_a_row = 0,
            _ => {}
        }
        deepest = deepest.max(open + in_a_row);
    }
    deepest
}
