//! The pass for code blocks: highlighting, titles, line numbers and marked lines.

use pulldown_cmark::{CodeBlockKind, Event, Tag};
use talkwiki_parser::Code;
use talkwiki_parser::markdown::{Fence, Spanned};

use super::calls::{CLOSING_MARK, text_or_none};
use super::{Passage, Renderer, matching_end, plain_text, replace_with_html};
use crate::highlight;
use crate::text::escape;
use crate::theme::Hook;

pub(super) fn rewrite<'a>(
    renderer: &mut Renderer<'a>,
    passage: &Passage<'a>,
    events: &mut [Spanned<'a>],
) {
    for start in 0..events.len() {
        let (Event::Start(Tag::CodeBlock(kind)), range) = &events[start] else { continue };
        let info = if let CodeBlockKind::Fenced(info) = kind { &**info } else { "" };
        let label = label(info);
        let end = matching_end(events, start);
        let code = plain_text(&events[start..end]);
        if label == "math" {
            replace_with_html(&mut events[start..=end], "");
            events[start].0 = Event::DisplayMath(code.into());
            continue;
        }

        let fence = (!passage.is_untrusted()).then(|| Fence::read(info, &code)).flatten();
        let code = fence.as_ref().map_or(&code, |fence| &fence.code);
        let mut html = String::with_capacity(code.len() * 3);
        if let Some(title) = fence.as_ref().and_then(|fence| fence.title.as_ref()) {
            html.extend([r#"<div class="code-title">"#, &escape(title), "</div>"]);
        }
        // In a post, the words after the fence are shown. Otherwise an agent would read them and no
        // reviewer would.
        if passage.is_untrusted() && info.trim().contains(' ') {
            html.extend(["<p><code>", &escape(info), "</code></p>"]);
        }
        html.push_str(r#"<pre tabindex="0"><code"#);
        if !label.is_empty() {
            html.extend([r#" class="language-"#, &escape(&label), "\""]);
        }
        html.push('>');
        let code_start = html.len();
        match highlight::html(&label, code) {
            Ok(Some(highlighted)) => html.push_str(&highlighted),
            Ok(None) => html.push_str(&escape(code)),
            Err(cause) => {
                let message = format!("this block is shown without colours, because {cause}");
                let hint = "split it, or remove the language from its fence";
                renderer.warn(passage, Code::Highlighting, &range.clone(), message, hint);
                html.push_str(&escape(code));
            }
        }
        if let Some(fence) = &fence {
            let lines = html.split_off(code_start);
            write_lines(&mut html, &lines, fence);
        }
        html.push_str("</code></pre>\n");
        if renderer.has_hook(passage, Hook::Code) {
            let title = fence.as_ref().and_then(|fence| fence.title.as_deref());
            let variables = vec![
                ("code", code.as_str().into()),
                ("lang", text_or_none(&label)),
                ("title", text_or_none(title.unwrap_or_default())),
            ];
            let mark = renderer.open_call(passage, range, Hook::Code.template(), variables);
            html = [&mark, &html, CLOSING_MARK].concat();
        }
        replace_with_html(&mut events[start..=end], html);
    }
}

/// Wraps each marked or numbered line in a span. CSS draws the number, so that it is not copied
/// with the code.
fn write_lines(html: &mut String, lines: &str, fence: &Fence) {
    for (position, (line, mark)) in lines.split_inclusive('\n').zip(&fence.marks).enumerate() {
        let number = fence
            .first_number
            .map_or(String::new(), |first| format!(r#" data-line="{}""#, first + position));
        if mark.is_empty() && number.is_empty() {
            html.push_str(line)
        } else {
            html.extend([r#"<span class="line "#, mark, "\"", &number, ">", line, "</span>"])
        }
    }
}

/// The language in `rust,ignore`, `Rust`, `.rs`, `{rust}` or `js title="a"`.
pub(crate) fn label(info: &str) -> String {
    let info = info.trim().trim_start_matches(['{', '.', ' ']);
    info.split([',', ' ', '\t', '{', '}', ':', ';'])
        .next()
        .map(|label| label.trim_end_matches('='))
        .filter(|label| !label.contains('='))
        .unwrap_or_default()
        .to_lowercase()
}
