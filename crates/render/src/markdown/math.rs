//! The pass that turns `$…$` and `$$…$$` into MathML.

use pulldown_cmark::Event;
use talkwiki_parser::Code;
use talkwiki_parser::markdown::Spanned;

use super::{Passage, Renderer, html_event, sanitize};
use crate::text::escape;

pub(super) fn rewrite<'a>(
    renderer: &mut Renderer<'a>,
    passage: &Passage<'a>,
    events: &mut [Spanned<'a>],
) {
    for (event, range) in events {
        let (formula, is_block, marks) = match &*event {
            Event::InlineMath(formula) => (formula, false, "$"),
            Event::DisplayMath(formula) => (formula, true, "$$"),
            _ => continue,
        };
        let html = match renderer.formulas.convert(formula, is_block, passage.is_untrusted()) {
            Ok(mathml) => {
                let mathml =
                    if passage.is_untrusted() { sanitize::clean(&mathml, &[]) } else { mathml };
                if is_block {
                    format!(r#"<span class="math" tabindex="0">{mathml}</span>"#)
                } else {
                    mathml
                }
            }
            Err(cause) => {
                let message = format!("this formula is shown as typed: {cause}");
                let hint = "correct it, or write `\\$` for a dollar sign";
                renderer.warn(passage, Code::Math, range, message, hint);
                format!(r#"<code class="math-error">{marks}{}{marks}</code>"#, escape(formula))
            }
        };
        *event = html_event(html);
    }
}
