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
    settled.sort();
    settled.dedup();
    settled
}

pub fn count(diagnostics: &[Diagnostic], severity: Severity) -> usize {
    diagnostics.iter().filter(|diagnostic| diagnostic.severity == severity).count()
}
