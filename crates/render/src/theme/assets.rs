//! The theme's published files, named by their content so that they can be cached for ever.

use std::collections::BTreeMap;

use talkwiki_parser::{Code, Diagnostic, Source};

use super::{Layer, parent, strings, templates};
use crate::urls::{decode, encode_path, join, split_path};

pub(crate) const STYLESHEET: &str = "style.css";
/// How long a chain of scripts importing each other may be.
const MAX_IMPORT_DEPTH: usize = 8;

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
        let hash = xxhash_rust::xxh3::xxh3_64_with_seed(
            &bytes,
            xxhash_rust::xxh3::xxh3_64(name.as_bytes()),
        ) >> 24;
        Self {
            name: name.to_owned(),
            path: format!("{}{stem}.{hash:010x}{extension}", Self::FOLDER),
            bytes,
        }
    }
}

/// The files under `assets/`, and every `.css` file joined into one stylesheet.
pub(super) fn collect(layers: &[Layer], warnings: &mut Vec<Diagnostic>) -> Vec<Asset> {
    let mut files: BTreeMap<&str, &[u8]> = BTreeMap::new();
    // A replacement keeps its file's place in the cascade; a new file comes last, and so wins.
    let mut sheets: Vec<(&str, &[u8])> = Vec::new();
    for layer in layers {
        for (name, bytes) in &layer.files {
            if name.ends_with(".css") {
                match sheets.iter_mut().find(|(known, _)| known == name) {
                    Some(sheet) => sheet.1 = bytes,
                    None => sheets.push((name, bytes)),
                }
            } else if name.starts_with("assets/") {
                files.insert(name, bytes);
            } else if !templates::is_template(name)
                && name != strings::FILE
                && name != parent::FILE
                && !is_about_the_theme(name)
            {
                let hint = "images, fonts and scripts belong under `assets/`";
                let path = format!("{}/{name}", layer.folder);
                warnings.push(Diagnostic::new(
                    Code::SkippedFile,
                    path,
                    "a theme has no use for this file",
                    hint,
                ));
            }
        }
    }
    let linker = Linker { files: &files };
    let mut assets: Vec<_> = files.keys().map(|name| linker.asset(name, 0)).collect();
    let css: String =
        sheets.into_iter().map(|(name, bytes)| linker.linked(name, bytes, 0)).collect();
    assets.push(Asset::new(STYLESHEET, css.into_bytes()));
    assets
}

fn is_about_the_theme(name: &str) -> bool {
    ["README", "LICENSE", "LICENCE"].iter().any(|start| name.to_uppercase().starts_with(start))
}

/// Comments are a fifth of our own scripts. In anyone else's, such a line may be a licence or in a string.
fn without_comments(script: &str) -> Vec<u8> {
    let mut is_in_block = false;
    let code = script.split_inclusive('\n').filter(|line| {
        let line = line.trim();
        if !is_in_block && !line.starts_with("/**") {
            return !line.starts_with("//");
        }
        let after = line.split_once("*/").map(|(_, after)| after);
        is_in_block = after.is_none();
        after.is_some_and(|after| !after.is_empty())
    });
    code.collect::<String>().into()
}

/// Points `url(…)` in styles and `"./…"` in scripts at the hashed names.
struct Linker<'a> {
    files: &'a BTreeMap<&'a str, &'a [u8]>,
}

impl Linker<'_> {
    fn asset(&self, path: &str, depth: usize) -> Asset {
        let bytes = self.files[path];
        let bytes = match path.ends_with(".js") {
            true if talkwiki_themes::has(path, bytes) => {
                without_comments(&self.linked(path, bytes, depth))
            }
            true => self.linked(path, bytes, depth).into_bytes(),
            false => bytes.to_vec(),
        };
        Asset::new(&path["assets/".len()..], bytes)
    }

    fn linked(&self, path: &str, bytes: &[u8], depth: usize) -> String {
        let source = Source::decode(path, bytes, &mut Vec::new());
        let is_script = path.ends_with(".js");
        let mut linked = String::with_capacity(bytes.len());
        for piece in source.text().split_inclusive(['"', '\'', '(', ')']) {
            let (reference, delimiter) = piece.split_at(piece.floor_char_boundary(piece.len() - 1));
            let is_reference = match is_script {
                true => reference.starts_with("./") || reference.starts_with("../"),
                false => linked.trim_end_matches(['"', '\'']).ends_with("url("),
            };
            let target = is_reference.then(|| join(split_path(path).0, &decode(reference)));
            match target
                .filter(|target| depth < MAX_IMPORT_DEPTH && self.files.contains_key(&**target))
            {
                Some(target) => {
                    let asset = self.asset(&target, depth + 1);
                    linked.extend(["./", &encode_path(split_path(&asset.path).1), delimiter]);
                }
                None => linked.push_str(piece),
            }
        }
        linked
    }
}
