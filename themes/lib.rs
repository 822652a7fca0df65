//! The themes built into talkwiki. This folder is a crate so that `cargo package` takes it along.

use include_dir::{Dir, include_dir};
use sha2::{Digest, Sha256};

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

/// What a theme without search gets by including `partials/search.html`.
static SEARCH: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/search");

/// The translations of the interface strings, each named by its language tag.
static LANGUAGES: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/languages");

/// The scripts and styles above, as `dev/scripts/minify.js` wrote them. A minifier written in Rust
/// would add minutes to every install.
static MINIFIED: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/minified");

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
    let mut folders = THEMES.iter().map(|(.., theme)| theme).chain([&COMMON, &EDITING, &SEARCH]);
    folders.any(|folder| folder.get_file(path).is_some_and(|file| file.contents() == bytes))
}

/// The minified form of a built-in script or stylesheet. It is found by a hash of `source`, so a
/// changed file has none.
#[doc(hidden)]
pub fn minified(source: &[u8]) -> Option<&'static str> {
    let hash =
        String::from_iter(Sha256::digest(source)[..6].iter().map(|byte| format!("{byte:02x}")));
    MINIFIED.files().find(|file| file.path().to_string_lossy().starts_with(&hash))?.contents_utf8()
}

/// The files that make a served wiki writable, sorted by path.
pub fn editing() -> Files {
    files_in(vec![&EDITING])
}

/// The files that add search to a theme. The form and its scripts are the default theme's.
#[doc(hidden)]
pub fn search() -> Files {
    let borrowed = files("default").into_iter().flatten().filter_map(|(path, bytes)| {
        if path == "partials/search.html" {
            return Some(("partials/search-form.html".to_owned(), bytes));
        }
        (path.starts_with("assets/search") || path == "assets/dom.js").then_some((path, bytes))
    });
    let mut files = files_in(vec![&SEARCH]);
    files.extend(borrowed);
    files.sort();
    files
}

/// The `strings.toml` of the language `tag`, such as `de`.
#[doc(hidden)]
pub fn translation(tag: &str) -> Option<&'static [u8]> {
    LANGUAGES.get_file(format!("{tag}.toml")).map(include_dir::File::contents)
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
