//! `talkwiki build`: writes the site.

use std::path::Path;
use std::time::Instant;

use talkwiki_parser::Severity;
use talkwiki_render::{Route, Site};

use crate::args::Build;
use crate::failure::{Failure, Result};
use crate::output::{Changes, OutputFolder};
use crate::terminal::{self, GREEN, count};
use crate::wiki::{Settings, Wiki, host};
use crate::{output, problems};

pub fn run(wiki: &Wiki, arguments: Build) -> Result {
    let started = Instant::now();
    let settings = Settings::read(wiki, &arguments.site, arguments.base_url)?;
    if arguments.site.private {
        host::check_private(&settings.config)?;
    }
    let path = arguments.out.unwrap_or_else(|| wiki.root.join("dist"));
    let output = OutputFolder::open(wiki, &path, &settings.theme_folders)?;
    let loaded = wiki.load(settings, arguments.site.private).with_codebase(wiki);
    let site = loaded.site();

    let (routes, mut problems) =
        output::render_all(wiki, &loaded, &site, |path, rendered| output.stage(path, rendered));
    problems.extend(loaded.problems());
    let problems = problems::apply_levels(problems, site.config(), arguments.strict);
    let (problems, _) = problems::fold_repeats(&problems);
    terminal::report(&problems);

    let errors = problems::count(&problems, Severity::Error);
    if errors > 0 {
        terminal::tell(format!(
            "The build stopped at {}, and `{}` is as it was.",
            count(errors, "error"),
            shown(&path)
        ));
        return Err(Failure::Reported);
    }
    let changes = output.commit(routes.iter().map(Route::path).collect())?;
    let warnings = problems::count(&problems, Severity::Warning);
    let summary = summary(&site, &changes, warnings, &path, started);
    // The system takes the memory back faster than it could be freed.
    std::mem::forget((site, loaded, routes));
    terminal::say(summary)
}

fn summary(
    site: &Site,
    changes: &Changes,
    warnings: usize,
    path: &Path,
    started: Instant,
) -> String {
    let pages = site.pages();
    let articles = count(pages.iter().filter(|page| page.article().is_some()).count(), "page");
    let talk_pages = count(pages.iter().filter(|page| page.talk().is_some()).count(), "talk page");
    let topics = count(pages.iter().map(|page| page.topics().len()).sum(), "topic");
    let (held_back, time) = (site.held_back().len(), terminal::duration(started.elapsed()));
    let warnings =
        if warnings > 0 { format!(", {}", count(warnings, "warning")) } else { String::new() };
    format!(
        "{GREEN}Built{GREEN:#} {articles}, {talk_pages} and {topics} in {time} ({held_back} held back{warnings})\n\
         Wrote {} to {}, and removed {}",
        count(changes.written, "file"),
        shown(path),
        changes.removed,
    )
}

/// `path` as it is shown to the user: relative to the current folder, if it lies under that.
fn shown(path: &Path) -> String {
    let here = dunce::canonicalize(".").unwrap_or_default();
    path.strip_prefix(here).unwrap_or(path).display().to_string()
}
