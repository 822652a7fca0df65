//! Renders every route of a site, for `build` to write and for `check` to look at.

use std::collections::BTreeSet;
use std::fs;
use std::sync::atomic::{AtomicBool, Ordering};

use rayon::prelude::*;
use talkwiki_parser::{Code, Diagnostic, Severity};
use talkwiki_render::{Config, Output, Route, Site};

use crate::failure::IoContext;
use crate::wiki::Wiki;
use crate::{hosting, terminal};

/// Hands each route's output to `keep`, and returns what went wrong. After the first error that
/// `keep` gives, such as a full disk, it is called no more.
pub fn render_all(
    wiki: &Wiki,
    site: &Site,
    routes: &[Route],
    keep: impl Fn(&str, &Output<'_>) -> Result<(), Diagnostic> + Sync,
) -> Vec<Diagnostic> {
    let progress = terminal::progress("Rendering", routes.len());
    let has_failed = AtomicBool::new(false);
    let render = |route: &Route, problems: &mut Vec<Diagnostic>| {
        let output = site.render(route, problems)?;
        let size = match &output {
            Output::Bytes(bytes) => bytes.len() as u64,
            Output::Copy(source) => {
                fs::metadata(wiki.root.join(source)).cannot("read", source)?.len()
            }
        };
        if !has_failed.load(Ordering::Relaxed) {
            let kept = keep(route.path(), &output);
            problems.extend(kept.err().filter(|_| !has_failed.swap(true, Ordering::Relaxed)));
        }
        Ok(size)
    };
    let outcomes = routes.par_iter().map(|route| {
        let mut problems = Vec::new();
        let size = render(route, &mut problems).map_err(|error| problems.push(error));
        progress.inc(1);
        ((route.path(), size.unwrap_or_default()), problems)
    });
    let (sizes, problems): (Vec<_>, Vec<_>) = outcomes.unzip();
    progress.finish_and_clear();

    // One fault in a template fails every page, and the first of them is example enough.
    let mut seen = BTreeSet::new();
    let is_new = |p: &Diagnostic| {
        p.code != Code::Template || seen.insert((p.file.clone(), p.location.clone()))
    };
    let mut problems: Vec<_> = problems.into_iter().flatten().filter(is_new).collect();
    problems.extend(hosting::check_limits(site, &sizes));
    problems
}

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
