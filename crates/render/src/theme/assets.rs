//! The theme's published files: its stylesheet, scripts, images and fonts.
//!
//! Each has a hash of its contents in its name, so that it can be cached for ever.

use std::collections::BTreeMap;

use talkwiki_parser::{Code, Diagnostic, Source};

use super::{Layer, Mention, css, parent, strings, templates};
use crate::urls::{decode, encode_path, join, split_path};

/// The name under which `asset()` finds the joined stylesheet.
pub(crate) const STYLESHEET: &str = "style.css";
/// How long a chain of scripts importing each other may be. It also ends a cycle of imports.
const MAX_IMPORT_DEPTH: usize = 8;

/// One published file.
pub(crate) struct Asset {
    /// The path under the theme's `assets/`.
    pub name: String,
    /// The path in the output.
    pub path: String,
    pub bytes: Vec<u8>,
}

impl Asset {
    pub(crate) const FOLDER: &str = "_talkwiki/assets/";

    fn new(name: &str, bytes: Vec<u8>) -> Self {
        let file_name = split_path(name).1;
        let (stem, extension) = file_name.split_at(file_name.rfind('.').unwrap_or(file_name.len()));
        // All assets share one folder, so the hash also covers the folder that this one came from.
        let seed = xxhash_rust::xxh3::xxh3_64(name.as_bytes());
        let hash = xxhash_rust::xxh3::xxh3_64_with_seed(&bytes, seed) >> 24;
        Self {
            name: name.to_owned(),
            path: format!("{}{stem}.{hash:010x}{extension}", Self::FOLDER),
            bytes,
        }
    }
}

/// The files under `assets/`, and every `.css` file joined into one stylesheet.
/// What the user's styles name besides those files is added to `resources`.
pub(super) fn collect(
    layers: &[&Layer],
    resources: &mut Vec<Mention>,
    warnings: &mut Vec<Diagnostic>,
) -> Vec<Asset> {
    let mut files: BTreeMap<&str, &[u8]> = BTreeMap::new();
    // A replacement keeps its file's place in the cascade; a new file comes last, and so wins.
    let mut stylesheets: Vec<(&str, &Layer, &[u8])> = Vec::new();
    for layer in layers {
        for (name, bytes) in &layer.files {
            if name.ends_with(".css") {
                match stylesheets.iter_mut().find(|(known, ..)| known == name) {
                    Some(stylesheet) => *stylesheet = (name, layer, bytes),
                    None => stylesheets.push((name, layer, bytes)),
                }
            } else if name.starts_with("assets/") {
                files.insert(name, bytes);
            } else if !templates::is_template(name)
                && name != strings::FILE
                && name != parent::FILE
                && !is_readme_or_licence(name)
            {
                warnings.push(Diagnostic::new(
                    Code::SkippedFile,
                    format!("{}/{name}", layer.folder),
                    "a theme has no use for this file",
                    "images, fonts and scripts belong under `assets/`",
                ));
            }
        }
    }
    let mut linker = Linker { files: &files, assets: BTreeMap::new() };
    for path in files.keys() {
        linker.publish(path, 0);
    }
    let css: String = stylesheets
        .into_iter()
        .map(|(path, layer, bytes)| linker.stylesheet(layer, path, bytes, resources))
        .collect();
    linker.assets.into_values().chain([Asset::new(STYLESHEET, css.into_bytes())]).collect()
}

fn is_readme_or_licence(name: &str) -> bool {
    ["README", "LICENSE", "LICENCE"].iter().any(|start| name.to_uppercase().starts_with(start))
}

/// The text of a script or a stylesheet. A user's is published as it was written.
fn text_of(path: &str, bytes: &[u8]) -> String {
    match talkwiki_themes::minified(bytes) {
        Some(minified) => minified.to_owned(),
        None => Source::decode(path, bytes, &mut Vec::new()).text().to_owned(),
    }
}

/// Points `url(…)` in styles and `"./…"` in scripts at the hashed names.
struct Linker<'a> {
    /// The files under `assets/`, by their path in the theme.
    files: &'a BTreeMap<&'a str, &'a [u8]>,
    /// The files that are done, by the same paths. Each is linked once, however many import it.
    assets: BTreeMap<String, Asset>,
}

impl Linker<'_> {
    /// The file at `path`, as it is published. `depth` counts the imports that led to it.
    fn publish(&mut self, path: &str, depth: usize) -> &Asset {
        if !self.assets.contains_key(path) {
            let bytes = self.files[path];
            let published = if path.ends_with(".js") {
                let script = text_of(path, bytes);
                self.script(path, &script, depth).into_bytes()
            } else {
                bytes.to_vec()
            };
            self.assets.insert(path.to_owned(), Asset::new(&path["assets/".len()..], published));
        }
        &self.assets[path]
    }

    /// The stylesheet at `path`, with each `url(…)` of an asset rewritten. Any other goes to `others`.
    fn stylesheet(
        &mut self,
        layer: &Layer,
        path: &str,
        bytes: &[u8],
        others: &mut Vec<Mention>,
    ) -> String {
        let text = text_of(path, bytes);
        if layer.is_built_in() {
            return text;
        }
        let source = Source::new(&format!("{}/{path}", layer.folder), &text);
        let text = source.text();
        let mut linked = String::with_capacity(text.len());
        let mut from = 0;
        for url in css::urls(text) {
            let address = &text[url.range.clone()];
            let reference = &address[..address.find(['?', '#']).unwrap_or(address.len())];
            match self.hashed_name(path, reference, 0) {
                Some(name) => {
                    linked.extend([&text[from..url.range.start], &name]);
                    from = url.range.start + reference.len();
                }
                None => others.push(Mention::in_stylesheet(&source, &url)),
            }
        }
        linked + &text[from..]
    }

    /// The script at `path`, with each `"./…"` that names an asset rewritten.
    fn script(&mut self, path: &str, text: &str, depth: usize) -> String {
        let mut linked = String::with_capacity(text.len());
        for piece in text.split_inclusive(['"', '\'', '(', ')']) {
            let (reference, delimiter) = piece.split_at(piece.floor_char_boundary(piece.len() - 1));
            let is_reference = reference.starts_with("./") || reference.starts_with("../");
            match is_reference.then(|| self.hashed_name(path, reference, depth)).flatten() {
                Some(name) => linked.extend([&name, delimiter]),
                None => linked.push_str(piece),
            }
        }
        linked
    }

    /// What `reference`, in the file at `path`, becomes if it names an asset.
    fn hashed_name(&mut self, path: &str, reference: &str, depth: usize) -> Option<String> {
        let target = join(split_path(path).0, &decode(reference));
        (depth < MAX_IMPORT_DEPTH && self.files.contains_key(&*target)).then(|| {
            format!("./{}", encode_path(split_path(&self.publish(&target, depth + 1).path).1))
        })
    }
}
