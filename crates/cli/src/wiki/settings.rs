//! Reads what applies to the whole site: the config, the theme, and the host's `_headers` and
//! `_redirects`.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use talkwiki_parser::{Code, Diagnostic, Source};
use talkwiki_render::{BaseUrl, Config, Layer, Theme};

use super::Wiki;
use super::discover::Listing;
use super::layout::Layout;
use crate::failure::{IoContext, io_problem};

pub const CONFIG_FILE: &str = "talkwiki.toml";

/// What `build` and `serve` share.
#[derive(clap::Args, Clone, Default)]
pub struct SiteOptions {
    /// A built-in theme, or a theme's folder
    #[arg(long, value_name = "NAME|DIR")]
    pub theme: Option<String>,
    /// Include drafts and private pages, marked as such
    #[arg(long)]
    pub private: bool,
    /// Whether the pages have forms.
    #[arg(skip)]
    pub is_editable: bool,
}

#[derive(Clone)]
pub struct Settings {
    pub config: Arc<Config>,
    pub theme: Arc<Theme>,
    pub layout: Arc<Layout>,
    pub own_headers: String,
    pub own_redirects: String,
    /// The chosen theme's folder, unless it is built in.
    pub theme_folder: Option<PathBuf>,
    /// A hash that changes whenever anything here but a stylesheet does.
    pub fingerprint: u64,
    pub warnings: Vec<Diagnostic>,
}

impl Settings {
    pub fn read(
        wiki: &Wiki,
        options: &SiteOptions,
        base_url: Option<BaseUrl>,
    ) -> Result<Self, Vec<Diagnostic>> {
        let mut warnings = Vec::from_iter(misnamed_config(&wiki.root));
        let mut read =
            |path| read_optional(wiki, path, &mut warnings).map_err(|problem| vec![problem]);
        let [source, headers, redirects] =
            [read(CONFIG_FILE)?, read("static/_headers")?, read("static/_redirects")?];
        let mut config = Config::parse(&source).map_err(|problem| vec![problem])?;
        config.base_url = base_url.unwrap_or(config.base_url);
        super::host::default_base_url(&mut config);
        let layout =
            Layout::read(wiki, &mut config, &mut warnings).map_err(|problem| vec![problem])?;
        warnings.extend(super::host::adopt_issue_template(&wiki.root, &mut config));
        let adopted = format!("{:?} {:?}", config.adopted, layout.patterns());

        let (mut layers, own, theme_folder) =
            chosen_theme(wiki, options, &config, &mut warnings).map_err(|p| vec![p])?;
        layers.extend(options.is_editable.then(Layer::editing));
        layers.push(own);
        let theme = Theme::load(&layers, &config, &mut warnings)?;

        let files = layers
            .iter()
            .flat_map(|layer| &layer.files)
            .filter(|(name, _)| !name.ends_with(".css"));
        let parts = files.flat_map(|(name, bytes)| [name.as_bytes(), bytes]);
        let parts = parts
            .chain([&source, &headers, &redirects].map(|source| source.text().as_bytes()))
            .chain([adopted.as_bytes()]);
        Ok(Self {
            fingerprint: parts
                .fold(0, |hash, bytes| xxhash_rust::xxh3::xxh3_64_with_seed(bytes, hash)),
            config: config.into(),
            theme: theme.into(),
            layout: layout.into(),
            own_headers: headers.text().to_owned(),
            own_redirects: redirects.text().to_owned(),
            theme_folder,
            warnings,
        })
    }

    /// The layers under the wiki's own `theme/`. They are read even if that one is broken.
    pub fn chosen_layers(wiki: &Wiki, options: &SiteOptions) -> Result<Vec<Layer>, Diagnostic> {
        let config = Config::parse(&read_optional(wiki, CONFIG_FILE, &mut Vec::new())?)?;
        Ok(chosen_theme(wiki, options, &config, &mut Vec::new())?.0)
    }

    /// The folder of the chosen theme, even while that does not load.
    pub fn chosen_folder(wiki: &Wiki, options: &SiteOptions) -> Option<PathBuf> {
        let source = read_optional(wiki, CONFIG_FILE, &mut Vec::new()).ok()?;
        theme_folder(wiki, options, &Config::parse(&source).unwrap_or_default())
    }

    /// What a server falls back on while the wiki's own settings are broken.
    pub fn built_in(options: &SiteOptions) -> Result<Self, Vec<Diagnostic>> {
        let config = Config::default();
        let layers = Vec::from_iter(
            Layer::built_in("default").into_iter().chain(options.is_editable.then(Layer::editing)),
        );
        Ok(Self {
            theme: Theme::load(&layers, &config, &mut Vec::new())?.into(),
            config: config.into(),
            layout: Arc::default(),
            own_headers: String::new(),
            own_redirects: String::new(),
            theme_folder: None,
            fingerprint: 0,
            warnings: Vec::new(),
        })
    }
}

/// Warns of a name such as `Talkwiki.toml`, which works on a Mac and is then ignored by the host
/// that builds the site.
fn misnamed_config(root: &Path) -> Option<Diagnostic> {
    let names =
        fs::read_dir(root).ok()?.filter_map(|entry| entry.ok()?.file_name().into_string().ok());
    let alike: Vec<_> =
        names.filter(|name| name.to_lowercase().trim_end_matches(".txt") == CONFIG_FILE).collect();
    let name = alike.first().filter(|_| !alike.iter().any(|name| name == CONFIG_FILE))?;
    let message = "under this name, the file is not the config on every system";
    Some(Diagnostic::new(Code::SkippedFile, name, message, format!("rename it `{CONFIG_FILE}`")))
}

/// Reads a file that the wiki need not have. A missing one reads as empty, and so does a link out
/// of the wiki in `static/`.
fn read_optional(
    wiki: &Wiki,
    path: &str,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Source, Diagnostic> {
    let (root, on_disk) = (&wiki.root, wiki.file(path));
    if path != CONFIG_FILE
        && dunce::canonicalize(&on_disk).is_ok_and(|real| !real.starts_with(root))
    {
        return Ok(Source::new(path, ""));
    }
    match fs::read(on_disk) {
        Ok(bytes) => Ok(Source::decode(path, &bytes, warnings)),
        Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {
            Ok(Source::new(path, ""))
        }
        Err(error) => Err(io_problem("read", path, &error)),
    }
}

/// Returns the layers under the wiki's own `theme/`, the layer of `theme/` itself, and the chosen
/// theme's folder.
fn chosen_theme(
    wiki: &Wiki,
    options: &SiteOptions,
    config: &Config,
    warnings: &mut Vec<Diagnostic>,
) -> Result<(Vec<Layer>, Layer, Option<PathBuf>), Diagnostic> {
    let name = options.theme.as_ref().unwrap_or(&config.theme);
    let folder = theme_folder(wiki, options, config);
    let mut layers = Vec::from_iter(Layer::built_in(name).or_else(|| Layer::built_in("default")));
    if let Some(folder) = &folder {
        if !folder.is_dir() {
            let names: Vec<_> = Layer::built_in_themes().map(|(name, _)| name).collect();
            return Err(Diagnostic::new(
                Code::Config,
                if options.theme.is_some() { "" } else { CONFIG_FILE },
                format!("there is no theme or folder `{name}`"),
                format!("the built-in themes are `{}`", names.join("` and `")),
            ));
        }
        layers.push(read_layer(folder, folder, name.trim_end_matches('/'), warnings)?);
    }
    let own = read_layer(&wiki.root, &wiki.root.join("theme"), "theme", warnings)?;
    let parents: Vec<_> =
        layers.iter().chain([&own]).map(Layer::parent).collect::<Result<_, _>>()?;
    if let Some(parent) = parents.into_iter().flatten().last() {
        layers[0] = parent;
    }
    Ok((layers, own, folder))
}

/// Where the chosen theme is or should be, unless it is built in.
fn theme_folder(wiki: &Wiki, options: &SiteOptions, config: &Config) -> Option<PathBuf> {
    let name = options.theme.as_ref().unwrap_or(&config.theme);
    if Layer::built_in_themes().any(|(built_in, _)| built_in == name) {
        return None;
    }
    // The path in a flag is relative to the current folder, and the one in the config to the wiki's
    // root.
    let from_here = options.theme.as_ref().map(PathBuf::from).filter(|folder| folder.is_dir());
    let folder = from_here.unwrap_or_else(|| wiki.root.join(name));
    Some(dunce::canonicalize(&folder).unwrap_or(folder))
}

fn read_layer(
    root: &Path,
    folder: &Path,
    label: &str,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Layer, Diagnostic> {
    let mut listing = Listing::default();
    listing.add(
        root,
        &dunce::canonicalize(root.join("pages")).unwrap_or_else(|_| root.join("pages")),
        folder,
        label,
        &|_, _| false,
    );
    listing.paths.sort_unstable();
    warnings.append(&mut listing.problems);
    let files = listing.paths.iter().map(|path| {
        let name = &path[label.len() + 1..];
        Ok((name.to_owned(), fs::read(folder.join(name)).cannot("read", path)?))
    });
    Ok(Layer { folder: label.to_owned(), files: files.collect::<Result<_, Diagnostic>>()? })
}
