//! Warnings of the mistakes that show only when a template is rendered.

use talkwiki_parser::markdown::html::Fragment;
use talkwiki_parser::{Code, Diagnostic, Severity, nearest};

use super::SharedVariables;
use super::model::{Context, Html};
use crate::hosting::lint_rendered;
use crate::markdown::Call;
use crate::theme::{Hook, Theme};

/// Checks the `html` of a whole page.
pub(super) fn of_page(
    shared: &SharedVariables,
    context: &Context<'_>,
    html: &[u8],
) -> Vec<Diagnostic> {
    let Some(headers) = &shared.headers else { return Vec::new() };
    let article = context.article.as_ref().map(|article| &article.content);
    let introduction = context.talk.as_ref().and_then(|talk| talk.introduction.as_ref());
    let layout = ["sidebar", "footer"].map(|key| context.site.get_from_path(key)?.as_str());
    let own = [article, introduction].map(|text| text.map(Html::as_str));
    let authored = Vec::from_iter(own.into_iter().chain(layout).flatten());
    let html = String::from_utf8_lossy(html);
    lint_rendered(&shared.index, headers, &context.page.url, &html, &authored)
}

/// Checks the `html` that a component or a render hook made of `body`, on the page at `url`.
pub(super) fn of_call(
    shared: &SharedVariables,
    call: &Call<'_>,
    url: &str,
    body: &str,
    html: &str,
) -> Vec<Diagnostic> {
    let theme = &shared.index.theme;
    let mut found = unused_arguments(theme, call);
    if let Some(file) = theme.own_file(&call.template) {
        found.extend(missing_id(call, file, html));
        if let Some(headers) = &shared.headers {
            found.extend(lint_rendered(&shared.index, headers, url, html, &[body]));
        }
    }
    found
}

/// A warning of each argument that looks misspelt, and a note of any other that nothing reads, since
/// that may be meant for another theme.
fn unused_arguments(theme: &Theme, call: &Call<'_>) -> Vec<Diagnostic> {
    // The arguments of the lists are queries, which are checked when they are run.
    let is_list = matches!(&*call.template, "components/pages.html" | "components/topics.html");
    if is_list || call.typed_arguments.is_empty() {
        return Vec::new();
    }
    let Some(read) = theme.arguments_of(&call.template) else { return Vec::new() };
    let typed = || call.typed_arguments.iter().map(|(name, _)| name.as_str());
    let unused = typed().filter(|name| !read.contains(name)).map(|name| {
        let message = format!("`{}` does not use the argument `{name}`", call.template);
        let not_given = read.iter().copied().filter(|known| typed().all(|name| name != *known));
        if let Some(meant) = nearest(name, not_given) {
            return call.diagnostic(message, &format!("did you mean `{meant}`?"));
        }
        let mut note = call.diagnostic(message, "remove it, or use it in the template");
        note.severity = Severity::Note;
        note
    });
    unused.collect()
}

/// A warning if the hook in `file` left a heading without its id.
fn missing_id(call: &Call<'_>, file: &str, html: &str) -> Option<Diagnostic> {
    if call.template != Hook::Heading.template() {
        return None;
    }
    let id = call.variables.iter().find(|(name, _)| *name == "id")?.1.as_str()?;
    let has_id = Fragment::parse(html).tags.iter().any(|tag| {
        tag.attributes.iter().any(|(name, value)| tag.holds_anchor(name) && value == id)
    });
    (!has_id).then(|| {
        let message = "this hook does not print a heading's `id`, so links to it lead nowhere";
        let hint = r#"add `{% if id %} id="{{ id }}"{% endif %}` to the heading's tag"#;
        Diagnostic::new(Code::ThemeSlip, file, message, hint)
    })
}
