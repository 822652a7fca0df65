//! Diagnostics in bulk.

use talkwiki_parser::{Diagnostic, Severity};
use talkwiki_render::Config;

/// `diagnostics` at the levels that the user asks for, sorted, each once.
pub fn settle(
    diagnostics: impl IntoIterator<Item = Diagnostic>,
    config: &Config,
    is_strict: bool,
) -> Vec<Diagnostic> {
    let mut settled: Vec<_> =
        diagnostics.into_iter().filter_map(|found| config.leveled(found)).collect();
    for diagnostic in
        settled.iter_mut().filter(|found| is_strict && found.severity == Severity::Warning)
    {
        diagnostic.severity = Severity::Error;
    }
    for diagnostic in &mut settled {
        diagnostic.file = on_disk(&diagnostic.file, config.adopted.folder.as_deref());
    }
    settled.sort();
    settled.dedup();
    settled
}

pub fn count(diagnostics: &[Diagnostic], severity: Severity) -> usize {
    diagnostics.iter().filter(|diagnostic| diagnostic.severity == severity).count()
}

/// `path` with the `folder` that holds the pages in place of `pages/`.
pub fn on_disk(path: &str, folder: Option<&str>) -> String {
    folder
        .zip(path.strip_prefix("pages/"))
        .map_or_else(|| path.to_owned(), |(folder, inside)| format!("{folder}{inside}"))
}
