//! Prepares diagnostics for the user: their configured levels, their order, and the real name of the
//! pages' folder in place of `pages/`.

use talkwiki_parser::{Diagnostic, Severity};
use talkwiki_render::Config;

/// Gives `diagnostics` the severities that the config and `--strict` ask for, sorted and without repeats.
pub fn apply_levels(
    diagnostics: impl IntoIterator<Item = Diagnostic>,
    config: &Config,
    is_strict: bool,
) -> Vec<Diagnostic> {
    let mut leveled: Vec<_> =
        diagnostics.into_iter().filter_map(|found| config.leveled(found)).collect();
    for diagnostic in
        leveled.iter_mut().filter(|found| is_strict && found.severity == Severity::Warning)
    {
        diagnostic.severity = Severity::Error;
    }
    if let Some(folder) = &config.adopted.folder {
        leveled.iter_mut().for_each(|diagnostic| name_folder(diagnostic, folder));
    }
    leveled.sort();
    leveled.dedup();
    leveled
}

pub fn count(diagnostics: &[Diagnostic], severity: Severity) -> usize {
    diagnostics.iter().filter(|diagnostic| diagnostic.severity == severity).count()
}

/// Puts the `folder` that holds the pages in place of `pages/`, unless the user may have typed that.
pub fn name_folder(diagnostic: &mut Diagnostic, folder: &str) {
    diagnostic.file = on_disk(&diagnostic.file, Some(folder));
    diagnostic.hint = with_folder(&diagnostic.hint, folder);
    if diagnostic.location.as_ref().is_none_or(|place| !place.excerpt.contains("pages/")) {
        diagnostic.message = with_folder(&diagnostic.message, folder);
    }
}

/// Puts `folder` in place of `pages/` in the paths that `text` has in backticks.
pub fn with_folder(text: &str, folder: &str) -> String {
    let text = if folder.is_empty() { &text.replace("`pages/`", "`./`") } else { text };
    text.replace("`pages/", &format!("`{folder}"))
}

/// `path` with the `folder` that holds the pages in place of `pages/`.
pub fn on_disk(path: &str, folder: Option<&str>) -> String {
    folder
        .zip(path.strip_prefix("pages/"))
        .map_or_else(|| path.to_owned(), |(folder, inside)| format!("{folder}{inside}"))
}
