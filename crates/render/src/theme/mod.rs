//! Themes: Tera templates, stylesheets, assets and interface strings, in layers.
//!
//! A built-in theme is the bottom layer. Each layer above replaces single files of those below.

mod assets;
mod errors;
mod parent;
mod slips;
mod strings;
mod templates;

use talkwiki_parser::{Code, Diagnostic, Source};
use tera::Tera;

use crate::Config;
pub(crate) use assets::Asset;
use strings::Strings;
use templates::Sources;

const USUAL_PAGE_BYTES: usize = 24 << 10;
const EDITING: &str = "<editing>";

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
        Self::embedded(EDITING.to_owned(), talkwiki_themes::editing())
    }

    fn embedded(folder: String, files: talkwiki_themes::Files) -> Self {
        Self {
            folder,
            files: files.into_iter().map(|(path, bytes)| (path, bytes.to_vec())).collect(),
        }
    }

    /// The text of each file whose path `is_wanted`.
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

/// A loaded theme.
pub struct Theme {
    tera: Tera,
    sources: Sources,
    assets: Vec<Asset>,
    strings: Strings,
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
        warnings.extend(slips::find(layers));
        let assets = assets::collect(layers, warnings);
        let (tera, sources) = templates::compile(layers, &assets, config)?;
        let is_editable = layers.iter().any(|layer| layer.folder == EDITING);
        Ok(Self { tera, sources, assets, strings, is_editable })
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

    /// `page` says what was being rendered, for the error.
    pub(crate) fn render(
        &self,
        template: &str,
        context: &impl serde::Serialize,
        page: impl FnOnce() -> String,
    ) -> Result<Vec<u8>, Diagnostic> {
        let mut html = Vec::with_capacity(USUAL_PAGE_BYTES);
        let rendered = tera::Context::from_serialize(context)
            .and_then(|context| self.tera.render_to(template, &context, &mut html));
        rendered.map(|()| html).map_err(|error| {
            let hint = format!(
                "this came up while rendering {}; `talkwiki theme context` shows its variables",
                page()
            );
            let first = errors::diagnose(&error, &self.sources, &hint).into_iter().next();
            let mut diagnostic = first
                .unwrap_or_else(|| Diagnostic::new(Code::Template, "", error.to_string(), hint));
            if diagnostic.file.is_empty() {
                diagnostic.file =
                    self.sources.get(template).map_or(template, Source::path).to_owned();
            }
            diagnostic
        })
    }
}
