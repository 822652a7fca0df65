//! `talkwiki check`: reports all that a build would, and writes nothing.

use serde_json::json;
use talkwiki_parser::{Code, Diagnostic, Severity};

use super::annotations::{annotations, decision_notices};
use crate::args::{Check, Format};
use crate::failure::{Failure, Result};
use crate::review::Base;
use crate::terminal::{self, GREEN, count};
use crate::wiki::{Settings, SiteOptions, Wiki};
use crate::{output, problems};

pub fn run(wiki: Result<Wiki>, arguments: &Check) -> Result {
    let place = wiki.as_ref().ok().cloned();
    // What stops the check is reported in the same format as what it finds.
    let Findings { problems, pages, changed, decisions } =
        match wiki.and_then(|wiki| find_problems(&wiki, arguments)) {
            Err(Failure::Problems(problems)) => Findings { problems, ..Findings::default() },
            found => found?,
        };
    let (shown, repeats) = problems::fold_repeats(&problems);
    match arguments.format {
        Format::Human => terminal::report_all(&shown, &repeats),
        Format::Json => terminal::emit_json(&Vec::from_iter(problems.iter().map(record)))?,
        Format::Github => {
            terminal::emit(decisions + &annotations(&problems, &changed, place.as_ref()))?
        }
    }
    let [errors, warnings] =
        [Severity::Error, Severity::Warning].map(|severity| problems::count(&shown, severity));
    let summary = format!(
        "{}: {}, {}",
        count(pages, "page"),
        count(errors, "error"),
        count(warnings, "warning")
    );
    terminal::tell(if errors == 0 {
        format!("{GREEN}Checked{GREEN:#} {summary}")
    } else {
        format!("Checked {summary}")
    });
    if errors == 0 { Ok(()) } else { Err(Failure::Reported) }
}

#[derive(Default)]
struct Findings {
    problems: Vec<Diagnostic>,
    pages: usize,
    /// The files that differ from the base.
    changed: Vec<String>,
    /// For GitHub, the notices of the standing decisions that cover the change.
    decisions: String,
}

fn find_problems(wiki: &Wiki, arguments: &Check) -> Result<Findings> {
    let mut settings = Settings::read(wiki, &SiteOptions::default(), None)?;
    let base = arguments
        .base
        .as_deref()
        .map(|revision| Base::find(wiki, revision, &settings.config))
        .transpose()?;
    if let Some(base) = &base {
        settings.config = base.config.clone().into();
    }
    let loaded = wiki.load(settings, false).with_codebase(wiki);
    let site = loaded.site();

    let (_, mut problems) = output::render_all(wiki, &loaded, &site, |_, _| Ok(()));
    problems.extend(loaded.problems());
    // Agents read private discussions too, straight from the repository.
    let files = loaded.files.pages();
    let held_back = files.iter().filter(|file| {
        site.held_back().binary_search_by(|path| path.as_str().cmp(file.path())).is_ok()
    });
    problems.extend(
        held_back
            .filter(|file| file.document().talk().is_some())
            .flat_map(|file| file.diagnostics(site.config())),
    );
    if let Some(base) = &base {
        problems.extend(base.review(&files)?);
    }
    problems.retain(|problem| problem.code != Code::NoBaseUrl);
    let revision = arguments.base.as_deref().filter(|_| matches!(arguments.format, Format::Github));
    Ok(Findings {
        decisions: revision
            .map(|revision| decision_notices(wiki, &site, revision))
            .unwrap_or_default(),
        problems: problems::apply_levels(problems, site.config(), arguments.strict),
        pages: site.pages().len(),
        changed: base.map(|base| base.changed_files()).unwrap_or_default(),
    })
}

fn record(problem: &Diagnostic) -> serde_json::Value {
    json!({
        "severity": problem.severity.name(),
        "code": problem.code.name(),
        "file": Some(&problem.file).filter(|file| !file.is_empty()),
        "line": problem.location.as_ref().map(|location| location.line),
        "column": problem.location.as_ref().map(|location| location.column),
        "message": problem.message,
        "hint": problem.hint,
    })
}
