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

/// Routes that are rendered before any is kept. The kernel's work of writing one file would push
/// the renderer out of the processor's caches.
const BATCH: usize = 24;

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
    let deliver = |route: &Route, output: Output<'_>| {
        let size = match &output {
            Output::Bytes(bytes) => bytes.len() as u64,
            Output::Copy(source) => {
                fs::metadata(wiki.root.join(source)).cannot("read", source)?.len()
            }
        };
        let kept =
            if has_failed.load(Ordering::Relaxed) { Ok(()) } else { keep(route.path(), &output) };
        match kept {
            Err(error) if !has_failed.swap(true, Ordering::Relaxed) => Err(error),
            _ => Ok(size),
        }
    };
    let batches = routes.par_chunks(BATCH).with_max_len(4).map(|batch| {
        let mut problems = Vec::new();
        let outputs: Vec<_> = batch.iter().map(|route| site.render(route, &mut problems)).collect();
        let sizes = batch.iter().zip(outputs).map(|(route, output)| {
            let size = output.and_then(|output| deliver(route, output));
            (route.path(), size.map_err(|error| problems.push(error)).unwrap_or_default())
        });
        let sizes: Vec<_> = sizes.collect();
        progress.inc(batch.len() as u64);
        (sizes, problems)
    });
    let (sizes, problems): (Vec<_>, Vec<_>) = batches.unzip();
    let sizes = sizes.concat();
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
