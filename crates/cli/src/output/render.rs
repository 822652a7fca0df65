//! Renders every route of a site, for `build` to write and for `check` to look at.

use std::collections::BTreeSet;
use std::fs;
use std::sync::atomic::{AtomicBool, Ordering};

use rayon::prelude::*;
use talkwiki_parser::{Code, Diagnostic};
use talkwiki_render::{Output, Route, Site};

use super::limits;
use crate::failure::IoContext;
use crate::terminal;
use crate::wiki::Wiki;

/// Routes that are rendered before any is kept. The kernel's work of writing one file would push
/// the renderer out of the processor's caches.
const BATCH: usize = 24;

/// Hands each route's output to `keep`, and returns the routes and all that is wrong with the site.
/// After the first error that `keep` gives, such as a full disk, it is called no more.
pub fn render_all(
    wiki: &Wiki,
    site: &Site,
    keep: impl Fn(&str, &Output<'_>) -> Result<(), Diagnostic> + Sync,
) -> (Vec<Route>, Vec<Diagnostic>) {
    let progress = terminal::progress("Rendering", site.pages().len() * 2);
    progress.set_length(0);
    let has_failed = AtomicBool::new(false);
    let deliver = |route: &Route, output: Output<'_>| {
        let size = match &output {
            Output::Bytes(bytes) => bytes.len() as u64,
            Output::Copy(source) => fs::metadata(wiki.file(source)).cannot("read", source)?.len(),
        };
        let kept =
            if has_failed.load(Ordering::Relaxed) { Ok(()) } else { keep(route.path(), &output) };
        match kept {
            Err(error) if !has_failed.swap(true, Ordering::Relaxed) => Err(error),
            _ => Ok(size),
        }
    };
    let render_batch = |batch: &[Route]| {
        let mut problems = Vec::new();
        let outputs: Vec<_> = batch.iter().map(|route| site.render(route, &mut problems)).collect();
        let sizes = batch.iter().zip(outputs).map(|(route, output)| {
            let size = output.and_then(|output| deliver(route, output));
            size.map_err(|error| problems.push(error)).unwrap_or_default()
        });
        let sizes: Vec<_> = sizes.collect();
        progress.inc(batch.len() as u64);
        (sizes, problems)
    };
    let render = |routes: Vec<Route>| {
        progress.inc_length(routes.len() as u64);
        let batches: Vec<_> = routes.par_chunks(BATCH).with_max_len(1).map(render_batch).collect();
        (routes, batches)
    };
    // Each half starts with work for one thread, which the other half's work hides.
    let (pages, search) = rayon::join(|| render(site.routes()), || render(site.search_routes()));
    progress.finish_and_clear();
    let routes: Vec<_> = pages.0.into_iter().chain(search.0).collect();
    let (sizes, problems): (Vec<_>, Vec<_>) = pages.1.into_iter().chain(search.1).unzip();
    let sizes: Vec<_> = routes.iter().map(Route::path).zip(sizes.concat()).collect();

    // One fault in a template fails every page, and the first of them is example enough.
    let mut seen = BTreeSet::new();
    let is_new = |p: &Diagnostic| {
        p.code != Code::Template || seen.insert((p.file.clone(), p.location.clone()))
    };
    let mut problems: Vec<_> = problems.into_iter().flatten().filter(is_new).collect();
    problems.extend(limits::check(site, &sizes));
    problems.extend(site.diagnostics());
    (routes, problems)
}
