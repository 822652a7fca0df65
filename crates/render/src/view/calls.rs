//! Renders an article's text, with the templates of the components and render hooks that it calls.

use talkwiki_parser::Diagnostic;
use tera::Value;

use super::model::{Html, PageInfo};
use super::shared::Globals;
use super::{SharedVariables, lints, tables};
use crate::index::Origin;
use crate::markdown::{Call, Renderer};

/// The text of the article at `origin`, to be shown on `page`. A template's error goes to
/// `problems`, and its call is left as its body.
pub(super) fn article_text(
    shared: &SharedVariables,
    globals: &Globals,
    origin: Origin<'_>,
    page: &PageInfo<'_>,
    is_on_own_page: bool,
    problems: &mut Vec<Diagnostic>,
) -> Html {
    let mut call_problems = Vec::new();
    let mut page_value = None;
    let run = |call: &Call<'_>, body: &str| {
        let url = &page.url;
        let page = page_value.get_or_insert_with(|| Value::from_serializable(page));
        let variables = [
            ("site", globals.site.clone()),
            ("t", globals.strings.clone()),
            ("extra", globals.extra.clone()),
            ("page", page.clone()),
            ("body", Value::safe_string(body)),
        ];
        let mut context = tera::Context::new();
        let list = tables::variable(shared, call, &mut call_problems);
        for (name, value) in variables.into_iter().chain(call.variables.iter().cloned()).chain(list)
        {
            context.insert_value(name, value);
        }
        let rendered = shared.engine.render_fragment(&call.template, &context, || call.place());
        if let Ok(html) = &rendered {
            call_problems.extend(lints::of_call(shared, call, url, body, html));
        }
        rendered.unwrap_or_else(|error| {
            call_problems.push(error);
            body.to_owned()
        })
    };
    let html = Renderer::new(&shared.index, problems).article(origin, is_on_own_page, run);
    problems.append(&mut call_problems);
    html.into()
}
