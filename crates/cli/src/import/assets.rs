//! Finds the images that come with an export, in its folder or its archive, by the id that starts
//! their names.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{BufReader, Read};
use std::path::{Path, PathBuf};

use zip::ZipArchive;

/// A shorter id could start the name of a file that has nothing to do with the export.
const MIN_ID_BYTES: usize = 8;
/// The size of the largest file that Cloudflare Pages accepts.
const MAX_IMAGE_BYTES: u64 = 25 << 20;
/// ChatGPT keeps images beside its JSON, or up to two folders down.
const MAX_DEPTH: usize = 3;

/// Where the images of an export are.
pub enum Assets {
    None,
    /// A folder, and its files by name. They are listed when the first image is asked for.
    Folder(PathBuf, Option<BTreeMap<String, PathBuf>>),
    /// A zip archive, and the index of each of its entries by name.
    Archive(ZipArchive<BufReader<File>>, BTreeMap<String, usize>),
}

impl Assets {
    pub fn beside(file: &Path) -> Self {
        let folder = file.parent().filter(|folder| !folder.as_os_str().is_empty());
        Self::Folder(folder.unwrap_or(Path::new(".")).to_owned(), None)
    }

    pub fn load(&mut self, id: &str) -> Option<Vec<u8>> {
        match self {
            Self::None => None,
            Self::Folder(folder, files) => read_within_limit(
                File::open(find_by_id(files.get_or_insert_with(|| list_files(folder)), id)?)
                    .ok()?,
            ),
            Self::Archive(archive, entries) => {
                read_within_limit(archive.by_index(*find_by_id(entries, id)?).ok()?)
            }
        }
    }
}

fn list_files(folder: &Path) -> BTreeMap<String, PathBuf> {
    let entries = walkdir::WalkDir::new(folder)
        .max_depth(MAX_DEPTH)
        .sort_by_file_name()
        .into_iter()
        .flatten();
    let files = entries.filter(|entry| entry.file_type().is_file());
    files
        .map(|entry| (entry.file_name().to_string_lossy().into_owned(), entry.into_path()))
        .collect()
}

fn find_by_id<'a, T>(files: &'a BTreeMap<String, T>, id: &str) -> Option<&'a T> {
    let (name, file) = files.range(id.to_owned()..).next()?;
    (id.len() >= MIN_ID_BYTES && name.starts_with(id) && !name.ends_with(".json")).then_some(file)
}

fn read_within_limit(file: impl Read) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    let length = file.take(MAX_IMAGE_BYTES + 1).read_to_end(&mut bytes).ok()?;
    (length as u64 <= MAX_IMAGE_BYTES).then_some(bytes)
}
