//! Themes: Tera templates, stylesheets, assets and interface strings, in layers.
//!
//! A built-in theme is the bottom layer. Each layer above replaces single files of those below.
//!
//! [`Theme::load`] takes four steps:
//!
//! 1. [`strings`] merges the translation for the wiki's language and each layer's `strings.toml`.
//! 2. [`lints`] warns of mistakes that would raise no error.
//! 3. [`assets`] joins the stylesheets, and gives each published file a hashed name.
//! 4. [`templates`] compiles the templates, with talkwiki's own [`filters`].
//!
//! An [`Engine`] then renders them for one site.

mod assets;
mod constants;
mod css;
mod data;
mod engine;
mod errors;
mod filters;
mod idioms;
mod lints;
mod parent;
mod resources;
mod safe;
mod sparse;
mod strings;
mod templates;
mod unindent;

use std::sync::Arc;

use talkwiki_parser::{Diagnostic, Source};
use tera::{Kwargs, State, Tera, Value};

use crate::Config;
pub(crate) use assets::Asset;
pub(crate) use engine::Engine;
pub(crate) use filters::{accept_only, defined};
pub(crate) use resources::{Mention, Resource, in_html as resources_in};
pub(crate) use sparse::{omits, with_sparseness};
use strings::Strings;
use templates::Templates;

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

    /// The layer that holds the interface strings of `lang`, if talkwiki has that language.
    #[doc(hidden)]
    pub fn translation(lang: &str) -> Option<Self> {
        let lang = lang.to_ascii_lowercase();
        let mut subtags = lang.split(['-', '_']);
        let language = subtags.next()?;
        // The Chinese strings are in simplified characters.
        let is_traditional = language == "zh"
            && subtags.next().is_some_and(|next| matches!(next, "hant" | "tw" | "hk" | "mo"));
        let text = talkwiki_themes::translation(language).filter(|_| !is_traditional)?;
        Some(Self::embedded(format!("<{language}>"), vec![(strings::FILE.to_owned(), text)]))
    }

    /// Whether a template of the user's may call `load_data`. If none does, `data/` need not be read.
    #[doc(hidden)]
    pub fn loads_data(&self) -> bool {
        !self.is_built_in() && self.mentions("load_data")
    }

    /// Whether `load_data` can read a file of this name.
    #[doc(hidden)]
    pub fn is_data_file(path: &str) -> bool {
        data::is_data_file(path)
    }

    fn is_built_in(&self) -> bool {
        self.folder.starts_with('<')
    }

    /// Whether any of the layer's templates has `words` in its text.
    fn mentions(&self, words: &str) -> bool {
        self.sources(templates::is_template).any(|(_, template)| template.text().contains(words))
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
    strings: Arc<Strings>,
    hooks: Vec<Hook>,
    extra_defaults: toml::Table,
    stylesheet_mentions: Vec<Mention>,
    template_mentions: Vec<Mention>,
    /// The templates that nothing seems to use, each with its warning.
    misplaced: Vec<(String, Diagnostic)>,
    /// Whether any template is the user's, and so may read variables that the built-in ones do not.
    pub(crate) has_own_templates: bool,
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
        let strings = Arc::new(Strings::merge(layers, &config.lang).map_err(|error| vec![error])?);
        let extra_defaults = parent::extra_defaults(layers).map_err(|error| vec![error])?;
        warnings.extend(lints::check(layers));
        warnings.extend(lints::missing_translation(layers, &config.lang));
        let misplaced = lints::misplaced_templates(layers);
        let is_editable = layers.iter().any(|layer| layer.folder == EDITING_FOLDER);
        let own = layers.iter().filter(|layer| !layer.is_built_in());
        let own_templates =
            Vec::from_iter(own.flat_map(|layer| layer.sources(templates::is_template)));
        let template_mentions = Vec::from_iter(
            own_templates.iter().flat_map(|(_, source)| resources::in_template(source)),
        );

        let search = parent::search_layer(layers);
        let mut layers = Vec::from_iter(layers);
        layers.splice(layers.len().min(1)..layers.len().min(1), &search);
        let mut stylesheet_mentions = Vec::new();
        let assets = assets::collect(&layers, &mut stylesheet_mentions, warnings);
        let (tera, templates) = templates::compile(&layers, &assets, &strings, config)?;
        let hooks = Hook::ALL.into_iter().filter(|hook| tera.contains_template(hook.template()));
        let theme = Self {
            hooks: hooks.collect(),
            tera,
            templates,
            assets,
            strings,
            extra_defaults,
            stylesheet_mentions,
            template_mentions,
            misplaced,
            has_own_templates: !own_templates.is_empty(),
            is_editable,
        };
        Ok(theme.with_data(&Layer::default()))
    }

    /// This theme, with `folder` as the wiki's `data/`, from which `load_data` reads.
    #[doc(hidden)]
    #[must_use]
    pub fn with_data(mut self, folder: &Layer) -> Self {
        let data = data::Data::new(folder);
        let load = move |arguments: Kwargs, _: &State<'_>| data.load(&arguments);
        self.tera.register_function("load_data", load);
        self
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

    /// The config's `[extra]`, over the defaults that the theme gives.
    pub(crate) fn extra(&self, config: &Config) -> toml::Table {
        let mut extra = self.extra_defaults.clone();
        parent::merge(&mut extra, config.extra.clone());
        extra
    }

    /// Each `url(…)` of the user's stylesheets that is none of the theme's assets.
    pub(crate) fn stylesheet_mentions(&self) -> &[Mention] {
        &self.stylesheet_mentions
    }

    /// Where the user's templates may load or run something, apart from the theme's assets.
    pub(crate) fn template_mentions(&self) -> &[Mention] {
        &self.template_mentions
    }

    /// The file of the template `name`, if it is the user's.
    pub(crate) fn own_file(&self, name: &str) -> Option<&str> {
        Some(self.templates.get(name)?.source.path()).filter(|path| !path.starts_with('<'))
    }

    /// The arguments that the component's `template` reads, if its text tells.
    pub(crate) fn arguments_of(&self, template: &str) -> Option<Vec<&str>> {
        templates::arguments(self.templates.get(template)?.source.text())
    }

    /// The warnings of templates in another generator's folders, but for those that front matter has
    /// `chosen`.
    pub(crate) fn misplaced_templates<'a>(
        &self,
        chosen: impl Iterator<Item = &'a str> + Clone,
    ) -> impl Iterator<Item = Diagnostic> {
        let unused = self.misplaced.iter().filter(move |(name, _)| {
            !chosen.clone().any(|typed| self.template_named(typed).as_ref() == Some(name))
        });
        unused.map(|(_, warning)| warning.clone())
    }
}

/// A TOML table for templates, with its dates as text.
pub(crate) fn toml_value(table: &toml::Table) -> Value {
    fn convert(value: &toml::Value) -> Value {
        match value {
            toml::Value::Table(table) => toml_value(table),
            toml::Value::Array(items) => items.iter().map(convert).collect::<Vec<_>>().into(),
            toml::Value::Datetime(time) => time.to_string().into(),
            scalar => Value::from_serializable(scalar),
        }
    }
    let entries = table.iter().map(|(key, value)| (key.clone().into(), convert(value)));
    entries.collect::<tera::Map>().into()
}
