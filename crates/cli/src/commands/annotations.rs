//! Writes the annotations of `check --format github`.

use std::collections::BTreeMap;
use std::path::Path;

use talkwiki_parser::{Code, Diagnostic, Severity};
use talkwiki_render::{Item, Site};

use crate::git::Repository;
use crate::terminal;
use crate::wiki::{Checkout, Wiki};

/// How many decisions one notice gives.
const MAX_DECISIONS: usize = 5;

/// An annotation for each problem. GitHub shows only ten of each level, so the problems of the change
/// itself come first, and then those in its `changed` files.
pub fn annotations(problems: &[Diagnostic], changed: &[String], wiki: Option<&Wiki>) -> String {
    let mut problems = Vec::from_iter(problems);
    problems.sort_by_key(|problem| {
        use Code::{FalseSignature, NotADecider, OwnPostChanged, PostChanged, UnknownSigner};
        let is_of_change = matches!(
            problem.code,
            PostChanged | OwnPostChanged | FalseSignature | NotADecider | UnknownSigner
        );
        (!is_of_change, !changed.contains(&problem.file))
    });
    let places = wiki.map(|wiki| {
        let top = |folder: &Path| Some(Repository::around(folder).ok()??.top);
        let pages = wiki.pages();
        let checkout = top(&wiki.root).filter(|top| pages.starts_with(top)).or_else(|| top(&pages));
        (wiki, pages, checkout.unwrap_or_else(|| wiki.root.clone()))
    });
    // GitHub knows a file by its path in the checkout, with no link in it.
    let in_checkout = |file: &str| {
        let (wiki, pages, checkout) = places.as_ref()?;
        let path =
            file.strip_prefix("pages/").map_or_else(|| wiki.file(file), |file| pages.join(file));
        let path = dunce::canonicalize(&path).unwrap_or(path);
        Some(path.strip_prefix(checkout).ok()?.to_str()?.replace(std::path::MAIN_SEPARATOR, "/"))
    };
    let annotate = |problem: &Diagnostic| {
        annotation(problem, &in_checkout(&problem.file).unwrap_or_else(|| problem.file.clone()))
    };
    problems.into_iter().map(annotate).collect()
}

/// A notice on each file that has changed since `revision`, with the standing decisions that cover it.
pub fn decision_notices(wiki: &Wiki, site: &Site, revision: &str) -> String {
    let checkout = Checkout::of(wiki);
    // The revision may be one that only the pages' own repository has, which changes no code.
    let mut changed = Vec::new();
    if checkout.add_changed_files(&mut changed, Some(revision)).is_err() {
        return String::new();
    }
    let decisions = site.digest().covering(&changed, &checkout.prefix).decisions;
    let mut by_file: BTreeMap<&str, Vec<&Item>> = BTreeMap::new();
    for decision in &decisions {
        decision.paths.iter().for_each(|path| by_file.entry(path).or_default().push(decision));
    }
    // GitHub shows only ten notices, so each decision's closest file comes before all the others.
    let closest = Vec::from_iter(decisions.iter().filter_map(|decision| decision.paths.first()));
    let files =
        Vec::from_iter(closest.into_iter().map(String::as_str).chain(by_file.keys().copied()));
    let notice = |file: &str| {
        let covering = by_file.remove(file)?;
        let mut lines = Vec::from_iter(covering.iter().take(MAX_DECISIONS).map(|decision| {
            let text = decision.text.as_ref().map_or(String::new(), |text| format!(": {text}"));
            format!("{}{text} ({})", decision.title, decision.address)
        }));
        let others = covering.len() - lines.len();
        lines.extend((others > 0).then(|| format!("{others} more: talkwiki why {file}")));
        let title = terminal::count(covering.len(), "standing decision");
        Some(workflow_command("notice", &[("file", file), ("title", &title)], &lines.join("\n")))
    };
    files.into_iter().filter_map(notice).collect()
}

fn annotation(problem: &Diagnostic, file: &str) -> String {
    let place =
        problem.location.as_ref().map(|at| [at.line, at.column].map(|number| number.to_string()));
    let mut properties = Vec::from_iter((!problem.file.is_empty()).then_some(("file", file)));
    properties
        .extend(place.iter().flat_map(|[line, column]| [("line", &**line), ("col", &**column)]));
    properties.push(("title", problem.code.name()));
    let level = if problem.severity == Severity::Note { "notice" } else { problem.severity.name() };
    workflow_command(level, &properties, &format!("{}\n{}", problem.message, problem.hint))
}

/// The line with which a step of GitHub Actions makes an annotation.
fn workflow_command(level: &str, properties: &[(&str, &str)], message: &str) -> String {
    let data = |text: &str| {
        terminal::inert(&text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A"))
            .into_owned()
    };
    let property = |(key, value): &(&str, &str)| {
        format!("{key}={}", data(value).replace(':', "%3A").replace(',', "%2C"))
    };
    format!(
        "::{level} {}::{}\n",
        Vec::from_iter(properties.iter().map(property)).join(","),
        data(message)
    )
}
