//! Themes: Tera templates, stylesheets, assets and interface strings, in layers.
//!
//! A built-in theme is the bottom layer. Each layer above replaces single files of those below.
//!
//! [`Theme::load`] takes four steps:
//!
//! 1. [`strings`] merges each layer's `strings.toml`.
//! 2. [`lints`] warns of mistakes that would raise no error.
//! 3. [`assets`] joins the stylesheets, and gives each published file a hashed name.
//! 4. [`templates`] compiles the templates, with talkwiki's own [`filters`].

mod assets;
mod errors;
mod filters;
mod lints;
mod minify;
mod parent;
mod strings;
mod templates;
mod unindent;

use talkwiki_parser::{Code, Diagnostic, Source};
use tera::Tera;

use crate::Config;
pub(crate) use assets::Asset;
use strings::Strings;
use templates::Templates;

/// The capacity that a page's buffer starts with, so that most never grow.
const USUAL_PAGE_BYTES: usize = 24 << 10;
/// The folder of a theme that holds its components.
const COMPONENTS: &str = "components/";
/// The folder name by which the editing layer is recognised.
const EDITING_FOLDER: &str = "<editing>";

/// The files of a theme folder.
#[derive(Debug, Clone, Default)]
pub struct Layer {
    /// The folder's path, for messages.
    pub folder: String,
    /// Each file's path inside the folder, with its contents, sorted by path.
    pub files: Vec<(String, Vec<u8>)>,
}

impl Layer {
    /// The name and description of each built-in theme.
    pub fn built_in_themes() -> impl Iterator<Item = (&'static str, &'static str)> {
        talkwiki_themes::list()
    }

    /// The built-in theme called `name`.
    pub fn built_in(name: &str) -> Option<Self> {
        Some(Self::embedded(format!("<{name} theme>"), talkwiki_themes::files(name)?))
    }

    /// With this among its layers, a site has the forms of `talkwiki serve --edit`.
    pub fn editing() -> Self {
        Self::embedded(EDITING_FOLDER.to_owned(), talkwiki_themes::editing())
    }

    fn embedded(folder: String, files: talkwiki_themes::Files) -> Self {
        Self {
            folder,
            files: files.into_iter().map(|(path, bytes)| (path, bytes.to_vec())).collect(),
        }
    }

    fn has(&self, path: &str) -> bool {
        self.files.iter().any(|(name, _)| name == path)
    }

    /// The path and the text of each file whose path `is_wanted`.
    fn sources<'a>(
        &'a self,
        is_wanted: impl Fn(&str) -> bool + 'a,
    ) -> impl Iterator<Item = (&'a str, Source)> + 'a {
        self.files.iter().filter(move |(name, _)| is_wanted(name)).map(|(name, bytes)| {
            (
                name.as_str(),
                Source::decode(&format!("{}/{name}", self.folder), bytes, &mut Vec::new()),
            )
        })
    }
}

/// A template that a theme may have, to render each element of one kind in articles.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Hook {
    Link,
    Image,
    Heading,
    Code,
}

impl Hook {
    const ALL: [Self; 4] = [Self::Link, Self::Image, Self::Heading, Self::Code];

    pub(crate) fn template(self) -> &'static str {
        match self {
            Self::Link => "render/link.html",
            Self::Image => "render/image.html",
            Self::Heading => "render/heading.html",
            Self::Code => "render/code.html",
        }
    }
}

/// A loaded theme.
pub struct Theme {
    tera: Tera,
    templates: Templates,
    assets: Vec<Asset>,
    strings: Strings,
    hooks: Vec<Hook>,
    /// Whether [`Layer::editing`] is among the layers.
    pub(crate) is_editable: bool,
}

impl Theme {
    /// Loads `layers`, from the bottom up. Problems that do not stop it go to `warnings`.
    pub fn load(
        layers: &[Layer],
        config: &Config,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Self, Vec<Diagnostic>> {
        let strings = Strings::merge(layers).map_err(|error| vec![error])?;
        warnings.extend(lints::check(layers));
        let assets = assets::collect(layers, warnings);
        let (tera, templates) = templates::compile(layers, &assets, config)?;
        let is_editable = layers.iter().any(|layer| layer.folder == EDITING_FOLDER);
        let hooks = Hook::ALL.into_iter().filter(|hook| tera.contains_template(hook.template()));
        let hooks = hooks.collect();
        Ok(Self { tera, templates, assets, strings, hooks, is_editable })
    }

    /// The output path of the one stylesheet. It changes when the styles do.
    pub fn stylesheet(&self) -> &str {
        self.asset(assets::STYLESHEET).map_or("", |asset| &asset.path)
    }

    pub(crate) fn assets(&self) -> &[Asset] {
        &self.assets
    }

    pub(crate) fn asset(&self, name: &str) -> Option<&Asset> {
        self.assets.iter().find(|asset| asset.name == name)
    }

    /// An interface string, or an empty one if there is no such key.
    pub(crate) fn string(&self, key: &str) -> &str {
        self.strings.text(key)
    }

    pub(crate) fn strings(&self) -> &Strings {
        &self.strings
    }

    /// The template that front matter names as `wide` or `wide.html`.
    pub(crate) fn template_named(&self, typed: &str) -> Option<String> {
        [typed.to_owned(), format!("{typed}.html")]
            .into_iter()
            .find(|name| self.tera.contains_template(name))
    }

    pub(crate) fn has_hook(&self, hook: Hook) -> bool {
        self.hooks.contains(&hook)
    }

    /// The template of the component called `name`, whatever its letter case.
    pub(crate) fn component(&self, name: &str) -> Option<String> {
        let known = self.component_names().find(|known| known.eq_ignore_ascii_case(name))?;
        Some(format!("{COMPONENTS}{known}.html"))
    }

    pub(crate) fn component_names(&self) -> impl Iterator<Item = &str> {
        let from_folder = self.templates.range(COMPONENTS.to_owned()..);
        let files = from_folder.map_while(|(name, _)| name.strip_prefix(COMPONENTS));
        files.filter_map(|file| file.strip_suffix(".html"))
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

    /// Renders `template`. If that fails, the error names the page that `describe_page` gives.
    pub(crate) fn render(
        &self,
        template: &str,
        context: &impl serde::Serialize,
        describe_page: impl FnOnce() -> String,
    ) -> Result<Vec<u8>, Diagnostic> {
        let mut html = Vec::with_capacity(USUAL_PAGE_BYTES);
        let rendered = tera::Context::from_serialize(context)
            .and_then(|context| self.tera.render_to(template, &context, &mut html));
        rendered.map(|()| html).map_err(|error| {
            let hint = format!(
                "this came up while rendering {}; `talkwiki theme context` shows its variables",
                describe_page()
            );
            self.diagnose(&error, template, hint)
        })
    }

    fn diagnose(&self, error: &tera::Error, template: &str, hint: String) -> Diagnostic {
        let first = errors::diagnose(error, &self.templates, &hint).into_iter().next();
        let mut diagnostic =
            first.unwrap_or_else(|| Diagnostic::new(Code::Template, "", error.to_string(), hint));
        if diagnostic.file.is_empty() {
            let path = self.templates.get(template).map(|found| found.source.path());
            diagnostic.file = path.unwrap_or(template).to_owned();
        }
        diagnostic
    }
}
