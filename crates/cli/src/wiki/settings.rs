//! Reads what applies to the whole site: the config, the theme, and the host's `_headers` and
//! `_redirects`.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use talkwiki_parser::{Code, Diagnostic, Source};
use talkwiki_render::{BaseUrl, Config, Layer, Theme};

use super::Wiki;
use super::layout::Layout;
use super::theme_files::{ThemeFiles, ThemeReader};
use crate::failure::io_problem;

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
    /// The folders besides `theme/` that the theme is read from.
    pub theme_folders: Vec<PathBuf>,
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
        super::host::adopt_clone(&wiki.pages(), &mut config);
        let layout =
            Layout::read(wiki, &mut config, &mut warnings).map_err(|problem| vec![problem])?;
        warnings.extend(super::host::adopt_issue_template(&wiki.root, &mut config));
        let adopted =
            format!("{:?} {:?} {}", config.adopted, layout.patterns(), layout.host_redirects);

        let mut reader = ThemeReader::new(wiki);
        let ThemeFiles { mut layers, own, data } =
            reader.read(options, &config).map_err(|problem| vec![problem])?;
        warnings.append(&mut reader.warnings);
        layers.extend(options.is_editable.then(Layer::editing));
        layers.push(own);
        let theme = Theme::load(&layers, &config, &mut warnings)?.with_data(&data);

        let files = layers
            .iter()
            .chain([&data])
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
            own_headers: headers.text().to_owned(),
            own_redirects: [redirects.text(), &layout.host_redirects].concat(),
            layout: layout.into(),
            theme_folders: reader.folders,
            warnings,
        })
    }

    /// The layers under the wiki's own `theme/`. They are read even if that one is broken.
    pub fn chosen_layers(wiki: &Wiki, options: &SiteOptions) -> Result<Vec<Layer>, Diagnostic> {
        let config = Config::parse(&read_optional(wiki, CONFIG_FILE, &mut Vec::new())?)?;
        let mut layers = ThemeReader::new(wiki).read(options, &config)?.layers;
        layers.splice(1..1, Layer::translation(&config.lang));
        // The path of a parent would lead elsewhere from a copy of the file.
        for layer in &mut layers {
            if layer.parent_folder()?.is_some() {
                layer.files.retain(|(name, _)| name != "theme.toml");
            }
        }
        Ok(layers)
    }

    /// The folders besides `theme/` that the theme is read from, even while it does not load.
    pub fn theme_folders(wiki: &Wiki, options: &SiteOptions) -> Vec<PathBuf> {
        let source = read_optional(wiki, CONFIG_FILE, &mut Vec::new());
        let config = source.and_then(|source| Config::parse(&source)).unwrap_or_default();
        let mut reader = ThemeReader::new(wiki);
        // Reading the settings has reported any error.
        let _ = reader.read(options, &config);
        reader.folders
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
            theme_folders: Vec::new(),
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
