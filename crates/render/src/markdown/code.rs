//! Code blocks.

use pulldown_cmark::{CodeBlockKind, Event, Tag};
use talkwiki_parser::Code;
use talkwiki_parser::markdown::Spanned;

use super::{Passage, Renderer, end_of, plain_text, replace};
use crate::highlight;
use crate::text::escape;

pub(super) fn rewrite<'a>(
    renderer: &mut Renderer<'a>,
    passage: &Passage<'a>,
    events: &mut [Spanned<'a>],
) {
    for start in 0..events.len() {
        let (Event::Start(Tag::CodeBlock(kind)), range) = &events[start] else { continue };
        let info = if let CodeBlockKind::Fenced(info) = kind { &**info } else { "" };
        let (label, end) = (label(info), end_of(events, start));
        let code = plain_text(&events[start..end]);
        if label == "math" {
            replace(&mut events[start..=end], "");
            events[start].0 = Event::DisplayMath(code.into());
            continue;
        }

        let mut html = String::with_capacity(code.len() * 3);
        // Words behind a fence would be read by an agent and seen by no reviewer.
        if passage.is_untrusted() && info.trim().contains(' ') {
            html.extend(["<p><code>", &escape(info), "</code></p>"]);
        }
        html.push_str(r#"<pre tabindex="0"><code"#);
        if !label.is_empty() {
            html.extend([r#" class="language-"#, &escape(&label), "\""]);
        }
        html.push('>');
        match highlight::html(&label, &code) {
            Ok(Some(highlighted)) => html.push_str(&highlighted),
            Ok(None) => html.push_str(&escape(&code)),
            Err(cause) => {
                let message = format!("this block is shown without colours, because {cause}");
                let hint = "split it, or remove the language from its fence";
                renderer.warn(passage, Code::Highlighting, &range.clone(), message, hint);
                html.push_str(&escape(&code));
            }
        }
        html.push_str("</code></pre>\n");
        replace(&mut events[start..=end], html);
    }
}

/// The language in `rust,ignore`, `Rust`, `.rs`, `{rust}` or `js title="a"`.
fn label(info: &str) -> String {
    let info = info.trim().trim_start_matches(['{', '.']);
    info.split([',', ' ', '\t', '{', '}', ':', ';']).next().unwrap_or_default().to_lowercase()
}
