//! Prepares diagnostics for the user: their configured levels, their order, one for each cause, and the
//! real name of the pages' folder in place of `pages/`.

use std::collections::{BTreeMap, BTreeSet};

use talkwiki_parser::{Code, Diagnostic, Severity};
use talkwiki_render::Config;

/// A cause with more diagnostics than this is reported once.
const MAX_REPEATS: usize = 10;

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

/// Splits `diagnostics` into those to show and the repeats. Where one cause has many, the first stands
/// for all, and its message counts them.
pub fn fold_repeats(diagnostics: &[Diagnostic]) -> (Vec<Diagnostic>, Vec<Diagnostic>) {
    let causes = Vec::from_iter(diagnostics.iter().map(cause));
    let mut files_by_cause: BTreeMap<_, Vec<&str>> = BTreeMap::new();
    for (diagnostic, cause) in diagnostics.iter().zip(&causes) {
        if let Some(cause) = cause {
            files_by_cause.entry(cause).or_default().push(&diagnostic.file);
        }
    }
    files_by_cause.retain(|_, files| files.len() > MAX_REPEATS);

    let (mut shown, mut repeats) = (Vec::new(), Vec::new());
    for (mut diagnostic, cause) in diagnostics.iter().cloned().zip(&causes) {
        match cause.as_ref().and_then(|cause| files_by_cause.get_mut(cause)).map(std::mem::take) {
            Some(files) if files.is_empty() => repeats.push(diagnostic),
            Some(files) => {
                let (places, files) = (files.len(), BTreeSet::from_iter(files).len());
                let plural = if files == 1 { "" } else { "s" };
                diagnostic.message +=
                    &format!(" ({places} places like this, in {files} file{plural})");
                shown.push(diagnostic);
            }
            None => shown.push(diagnostic),
        }
    }
    (shown, repeats)
}

/// What `diagnostic` shares with those that have the same cause, if it is of a kind that has one.
fn cause(diagnostic: &Diagnostic) -> Option<(Code, Severity, String)> {
    let Diagnostic { code, severity, message, .. } = diagnostic;
    let shared = match code {
        // What the message quotes is one use of the syntax that is lacking.
        Code::ForeignSyntax | Code::Alias | Code::Slug => message.split('`').step_by(2).collect(),
        Code::MissingPage
        | Code::MissingAttachment
        | Code::MissingAnchor
        | Code::RemovedHtml
        | Code::Highlighting
        | Code::FrontMatter
        | Code::Component => message.clone(),
        _ => return None,
    };
    Some((*code, *severity, shared))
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
