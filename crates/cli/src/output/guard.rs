//! Refuses an output folder that overlaps the wiki's sources, or holds files that talkwiki did not write.

use std::collections::BTreeSet;
use std::path::{Component, Path, PathBuf};

use talkwiki_parser::{Code, Diagnostic};
use walkdir::WalkDir;

use super::STATE_FOLDER;
use super::manifest::Manifest;
use crate::failure::{IoContext, io_problem};
use crate::wiki::Wiki;

/// What an operating system leaves in any folder that someone looks at.
const SYSTEM_FILES: [&str; 3] = [".DS_Store", "Thumbs.db", "desktop.ini"];

/// The real path of `output`, if it is apart from the wiki's sources.
pub fn check_place(
    wiki: &Wiki,
    output: &Path,
    theme_folders: &[PathBuf],
) -> Result<PathBuf, Diagnostic> {
    let real = real_path(&std::path::absolute(output).cannot("open", output)?);
    let own = ["pages", "static", "theme", ".git"].map(|name| wiki.file(name));
    for source in own.iter().chain(theme_folders) {
        let (name, real_source) =
            (source.strip_prefix(&wiki.root).unwrap_or(source).display(), real_path(source));
        if real_source.starts_with(&real) || wiki.root.starts_with(&real) {
            return Err(refused(output, "the output folder holds the wiki's sources".into()));
        }
        // Where the pages are at the wiki's root, `dist/` lies among them but is excluded.
        let is_excluded = real_source == wiki.root && real.starts_with(wiki.root.join("dist"));
        if real.starts_with(&real_source) && !is_excluded {
            return Err(refused(output, format!("the output folder lies inside `{name}/`")));
        }
    }
    if real.exists() && !real.is_dir() {
        return Err(refused(output, "this is a file, not a folder".into()));
    }
    Ok(real)
}

/// The files in `output`, if each of them is in the `manifest`.
pub fn own_files(output: &Path, mut manifest: Manifest) -> Result<BTreeSet<String>, Diagnostic> {
    let mut files = BTreeSet::new();
    if !output.exists() {
        return Ok(files);
    }
    let is_state = |entry: &walkdir::DirEntry| {
        entry.depth() == 1 && entry.file_name() == STATE_FOLDER && entry.file_type().is_dir()
    };
    for entry in
        WalkDir::new(output).min_depth(1).into_iter().filter_entry(|entry| !is_state(entry))
    {
        let entry = entry.map_err(|error| io_problem("read", output, &error.into()))?;
        if entry.file_type().is_dir() || SYSTEM_FILES.iter().any(|name| entry.file_name() == *name)
        {
            continue;
        }
        let path = entry.path().strip_prefix(output).unwrap_or(entry.path()).to_string_lossy();
        let path = path.replace(std::path::MAIN_SEPARATOR, "/");
        if !entry.file_type().is_file() || !manifest.take(&path) {
            let message = format!("the output folder holds `{path}`, which talkwiki did not write");
            let hint = "empty the folder, or choose another with `--out`; files to publish belong in `static/`";
            return Err(Diagnostic::new(
                Code::OutputFolder,
                output.display().to_string(),
                message,
                hint,
            ));
        }
        files.insert(path);
    }
    Ok(files)
}

fn refused(output: &Path, message: String) -> Diagnostic {
    Diagnostic::new(
        Code::OutputFolder,
        output.display().to_string(),
        message,
        "choose a folder of its own with `--out`",
    )
}

/// `path` without links or `..`, whether or not all of it exists.
fn real_path(path: &Path) -> PathBuf {
    path.components().fold(PathBuf::new(), |mut real, component| {
        if component == Component::ParentDir {
            real.pop();
            return real;
        }
        real.push(component);
        if real.has_root() { dunce::canonicalize(&real).unwrap_or(real) } else { real }
    })
}
