//! `$…$` and `$$…$$` as MathML.

use std::sync::LazyLock;

use math_core::{LatexToMathML, MathCoreConfig, MathDisplay};
use pulldown_cmark::Event;
use talkwiki_parser::Code;
use talkwiki_parser::markdown::Spanned;

use super::{Passage, Renderer, markup, sanitize};
use crate::text::escape;

/// The converter recurses for each command and brace, so these bound its stack.
const MAX_BYTES: usize = 16 << 10;
const MAX_NESTING: usize = 128;

static CONVERTER: LazyLock<Option<LatexToMathML>> =
    LazyLock::new(|| LatexToMathML::new(MathCoreConfig::default()).ok());

pub(super) fn rewrite<'a>(
    renderer: &mut Renderer<'a>,
    passage: &Passage<'a>,
    events: &mut [Spanned<'a>],
) {
    for (event, range) in events {
        let (formula, display, marks) = match &*event {
            Event::InlineMath(formula) => (formula, MathDisplay::Inline, "$"),
            Event::DisplayMath(formula) => (formula, MathDisplay::Block, "$$"),
            _ => continue,
        };
        let html = convert(formula, display, passage.is_untrusted()).unwrap_or_else(|cause| {
            let message = format!("this formula is shown as typed: {cause}");
            renderer.warn(
                passage,
                Code::Math,
                range,
                message,
                "correct it, or write `\\$` for a dollar sign",
            );
            format!(r#"<code class="math-error">{marks}{}{marks}</code>"#, escape(formula))
        });
        *event = markup(html);
    }
}

fn convert(formula: &str, display: MathDisplay, is_untrusted: bool) -> Result<String, String> {
    // GitHub writes $`…`$ to keep Markdown out of a formula.
    let formula = formula.strip_prefix('`').and_then(|f| f.strip_suffix('`')).unwrap_or(formula);
    if formula.len() > MAX_BYTES || nesting(formula) > MAX_NESTING {
        return Err(format!("it is over the limit of 16 KiB or {MAX_NESTING} levels"));
    }
    let hides = ["phantom", "\\label", "color", "\\smash", "lap{"]
        .iter()
        .any(|word| formula.contains(word));
    if is_untrusted && (hides || formula.replace("\\%", "").contains('%')) {
        return Err("a post may not use comments, labels, colours or invisible text".into());
    }
    let converter = CONVERTER.as_ref().ok_or("the converter did not start")?;
    let converted = converter.convert_with_local_state(formula, display);
    let mathml = converted.map_err(|error| error.error_message())?.mathml;
    let mathml = if is_untrusted { sanitize::clean(&mathml) } else { mathml };
    Ok(match display {
        MathDisplay::Inline => mathml,
        MathDisplay::Block => format!(r#"<span class="math" tabindex="0">{mathml}</span>"#),
    })
}

/// An upper bound: open braces and `\left`s, plus the commands that stand in a row.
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
