//! [`Engine`]: a theme's templates, ready to render the pages of one site.

use std::sync::Arc;

use talkwiki_parser::{Code, Diagnostic};
use tera::Tera;

use super::{Theme, errors, with_sparseness};

pub(crate) struct Engine {
    theme: Arc<Theme>,
    tera: Tera,
}

impl Engine {
    /// `bind` registers the functions and filters that read the site.
    pub(crate) fn new(theme: &Arc<Theme>, bind: impl FnOnce(&mut Tera)) -> Self {
        let mut tera = theme.tera.clone();
        bind(&mut tera);
        Self { theme: Arc::clone(theme), tera }
    }

    /// Renders `template`. If that fails, the error names the page that `describe_page` gives.
    pub(crate) fn render(
        &self,
        template: &str,
        context: &impl serde::Serialize,
        describe_page: impl FnOnce() -> String,
    ) -> Result<Vec<u8>, Diagnostic> {
        let is_sparse = !self.theme.has_own_templates;
        let context = with_sparseness(is_sparse, || tera::Context::from_serialize(context));
        // `render_to` is generic, so Tera's interpreter would be compiled here, with nothing inlined.
        let rendered = context.and_then(|context| self.tera.render(template, &context));
        rendered.map(String::into_bytes).map_err(|error| {
            let hint = format!(
                "this came up while rendering {}; `talkwiki theme context` shows its variables",
                describe_page()
            );
            self.diagnose(&error, template, hint)
        })
    }

    /// Renders a component or a render hook. If that fails, the error names the place that
    /// `describe_call` gives.
    pub(crate) fn render_fragment(
        &self,
        template: &str,
        context: &tera::Context,
        describe_call: impl FnOnce() -> String,
    ) -> Result<String, Diagnostic> {
        self.tera.render(template, context).map_err(|error| {
            self.diagnose(&error, template, format!("it was called from {}", describe_call()))
        })
    }

    fn diagnose(&self, error: &tera::Error, template: &str, hint: String) -> Diagnostic {
        let templates = &self.theme.templates;
        let first = errors::diagnose(error, templates, &hint).into_iter().next();
        let mut diagnostic =
            first.unwrap_or_else(|| Diagnostic::new(Code::Template, "", error.to_string(), hint));
        if diagnostic.file.is_empty() {
            let path = templates.get(template).map(|found| found.source.path());
            diagnostic.file = path.unwrap_or(template).to_owned();
        }
        diagnostic
    }
}
