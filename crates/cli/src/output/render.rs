//! Renders every route of a site, for `build` to write and for `check` to look at.

use std::collections::BTreeSet;
use std::fs;
use std::sync::atomic::{AtomicBool, Ordering};

use rayon::prelude::*;
use talkwiki_parser::{Code, Diagnostic};
use talkwiki_render::{Route, Site};

use super::contents::Contents;
use super::{lfs, limits};
use crate::failure::IoContext;
use crate::terminal;
use crate::wiki::{Loaded, Wiki};

/// How many routes are rendered before any of them is written. The kernel's work of writing one file would push
/// the renderer out of the processor's caches.
const BATCH: usize = 24;
/// An output larger than this is written at once, with any that are waiting.
const LARGE_BYTES: usize = 256 << 10;

/// Hands each route's output to `on_output`, and returns the routes and all that is wrong with the site.
/// After the first error that `on_output` gives, such as a full disk, it is called no more.
pub fn render_all(
    wiki: &Wiki,
    loaded: &Loaded,
    site: &Site,
    on_output: impl Fn(&str, &Contents<'_>) -> Result<(), Diagnostic> + Sync,
) -> (Vec<Route>, Vec<Diagnostic>) {
    let progress = terminal::progress("Rendering", site.pages().len() * 2);
    progress.set_length(0);
    let has_failed = AtomicBool::new(false);
    let deliver = |route: &Route, output: Contents<'_>, problems: &mut Vec<Diagnostic>| {
        let size = match &output {
            Contents::Pieces(_) => output.rendered_bytes() as u64,
            Contents::Copy(source) => {
                let size = fs::metadata(wiki.file(source)).cannot("read", source)?.len();
                problems.extend(lfs::check_copy(wiki, source, size));
                size
            }
        };
        let handled = if has_failed.load(Ordering::Relaxed) {
            Ok(())
        } else {
            on_output(route.path(), &output)
        };
        match handled {
            Err(error) if !has_failed.swap(true, Ordering::Relaxed) => Err(error),
            _ => Ok(size),
        }
    };
    let render_batch = |site: &Site, batch: &[Route]| {
        let (mut problems, mut sizes, mut waiting) = (Vec::new(), Vec::new(), Vec::new());
        for (number, route) in batch.iter().enumerate() {
            let output = Contents::of(site, route, &mut problems);
            let is_large = output.as_ref().is_ok_and(|own| own.rendered_bytes() > LARGE_BYTES);
            waiting.push((route, output));
            if is_large || number + 1 == batch.len() {
                sizes.extend(waiting.drain(..).map(|(route, output)| {
                    let size = output.and_then(|output| deliver(route, output, &mut problems));
                    size.map_err(|error| problems.push(error)).unwrap_or_default()
                }));
            }
        }
        progress.inc(batch.len() as u64);
        (sizes, problems)
    };
    let render = |site: &Site, routes: Vec<Route>| {
        progress.inc_length(routes.len() as u64);
        let batches: Vec<_> = routes
            .par_chunks(BATCH)
            .with_max_len(1)
            .map(|batch| render_batch(site, batch))
            .collect();
        (routes, batches)
    };
    // The search index is built in a copy of the site, so that its memory is freed before pages render.
    let search = {
        let copy = loaded.site_after(site);
        render(&copy, copy.search_routes())
    };
    let pages = render(site, site.routes());
    progress.finish_and_clear();
    let routes: Vec<_> = pages.0.into_iter().chain(search.0).collect();
    let (sizes, problems): (Vec<_>, Vec<_>) = pages.1.into_iter().chain(search.1).unzip();
    let sizes: Vec<_> = routes.iter().map(Route::path).zip(sizes.concat()).collect();

    // One fault in a template fails every page, so only its first report is kept.
    let mut seen = BTreeSet::new();
    let is_new = |p: &Diagnostic| {
        p.code != Code::Template || seen.insert((p.file.clone(), p.location.clone()))
    };
    let mut problems: Vec<_> = problems.into_iter().flatten().filter(is_new).collect();
    problems.extend(limits::check(site, &sizes));
    problems.extend(lfs::check_pages(site));
    problems.extend(site.diagnostics());
    (routes, problems)
}
