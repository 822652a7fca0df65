//! The themes built into talkwiki. This folder is a crate so that `cargo package` takes it along.

use include_dir::{Dir, include_dir};

/// A theme's files: each path inside the theme, with its contents.
pub type Files = Vec<(String, &'static [u8])>;

/// Each theme's name, description and folder.
static THEMES: [(&str, &str, Dir<'_>); 2] = [
    (
        "default",
        "tabs, badges, filters and search, in light and dark",
        include_dir!("$CARGO_MANIFEST_DIR/default"),
    ),
    (
        "plain",
        "dense and text-first, like a mailing-list archive, with no JavaScript",
        include_dir!("$CARGO_MANIFEST_DIR/plain"),
    ),
];

/// What both themes have: the interface strings, the `<head>`, and `/talk.html?page=`.
static COMMON: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/common");

/// What `serve --edit` adds to any theme: the forms, with their styles and scripts.
static EDITING: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/editing");

/// The name and description of each theme.
pub fn list() -> impl Iterator<Item = (&'static str, &'static str)> {
    THEMES.iter().map(|(name, description, _)| (*name, *description))
}

/// The files of the theme called `name`, sorted by path.
pub fn files(name: &str) -> Option<Files> {
    let (.., theme) = THEMES.iter().find(|(known, ..)| *known == name)?;
    Some(files_in(vec![theme, &COMMON]))
}

/// Whether one of the themes, or the editing layer, has exactly these `bytes` at `path`.
pub fn has(path: &str, bytes: &[u8]) -> bool {
    let mut folders = THEMES.iter().map(|(.., theme)| theme).chain([&COMMON, &EDITING]);
    folders.any(|folder| folder.get_file(path).is_some_and(|file| file.contents() == bytes))
}

/// The files that make a served wiki writable, sorted by path.
pub fn editing() -> Files {
    files_in(vec![&EDITING])
}

/// Every file under `folders`, sorted by path.
fn files_in(mut folders: Vec<&'static Dir<'static>>) -> Files {
    let mut files = Vec::new();
    while let Some(folder) = folders.pop() {
        folders.extend(folder.dirs());
        let path = |file: &include_dir::File<'_>| file.path().to_string_lossy().replace('\\', "/");
        files.extend(folder.files().map(|file| (path(file), file.contents())));
    }
    files.sort();
    files
}
