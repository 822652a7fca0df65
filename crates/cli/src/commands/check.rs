//! `talkwiki check`.

use serde_json::json;
use talkwiki_parser::{Code, Diagnostic, Severity};

use crate::args::{Check, Format};
use crate::failure::{Failure, Result};
use crate::review::Base;
use crate::terminal::{self, GREEN, count};
use crate::wiki::{Settings, SiteOptions, Wiki};
use crate::{git, output, problems};

pub fn run(wiki: Result<Wiki>, arguments: &Check) -> Result {
    let root = wiki.as_ref().map(|wiki| wiki.root.clone()).unwrap_or_default();
    // What stops the check is reported in the same format as what it finds.
    let (problems, pages) = match wiki.and_then(|wiki| find_problems(&wiki, arguments)) {
        Err(Failure::Problems(problems)) => (problems, 0),
        found => found?,
    };
    match arguments.format {
        Format::Human => terminal::report_all(&problems),
        Format::Json => terminal::emit_json(&Vec::from_iter(problems.iter().map(record)))?,
        Format::Github => {
            let prefix = git::ask(&root, &["rev-parse", "--show-prefix"]).unwrap_or_default();
            terminal::emit(
                problems.iter().map(|problem| annotation(problem, &prefix)).collect::<String>(),
            )?;
        }
    }
    let [errors, warnings] =
        [Severity::Error, Severity::Warning].map(|severity| problems::count(&problems, severity));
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

/// All that is wrong, and the number of pages.
fn find_problems(wiki: &Wiki, arguments: &Check) -> Result<(Vec<Diagnostic>, usize)> {
    let mut settings = Settings::read(wiki, &SiteOptions::default(), None)?;
    let base = arguments
        .base
        .as_deref()
        .map(|revision| Base::find(wiki, revision, &settings.config))
        .transpose()?;
    if let Some(base) = &base {
        settings.config = base.config.clone().into();
    }
    let loaded = wiki.load(settings, false);
    let site = loaded.site();

    let (_, mut problems) = output::render_all(wiki, &site, |_, _| Ok(()));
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
    Ok((problems::settle(problems, site.config(), arguments.strict), site.pages().len()))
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

/// A workflow command of GitHub Actions. Its paths start at the repository, `prefix` above the wiki.
fn annotation(problem: &Diagnostic, prefix: &str) -> String {
    let data = |text: &str| {
        terminal::inert(&text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A"))
            .into_owned()
    };
    let property = |text: &str| data(text).replace(':', "%3A").replace(',', "%2C");
    let mut properties = Vec::from_iter(
        (!problem.file.is_empty())
            .then(|| format!("file={}", property(&[prefix, &problem.file].concat()))),
    );
    properties.extend(
        problem
            .location
            .as_ref()
            .map(|location| format!("line={},col={}", location.line, location.column)),
    );
    properties.push(format!("title={}", problem.code.name()));
    let level = if problem.severity == Severity::Note { "notice" } else { problem.severity.name() };
    format!(
        "::{level} {}::{}\n",
        properties.join(","),
        data(&format!("{}\n{}", problem.message, problem.hint))
    )
}
