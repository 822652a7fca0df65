//! `check --format github`.

use std::path::Path;

use talkwiki_parser::{Code, Diagnostic, Severity};

use crate::git::Repository;
use crate::terminal;
use crate::wiki::Wiki;

/// GitHub shows only ten of each level, so what the change did comes first, then its files.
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

/// A workflow command of GitHub Actions.
fn annotation(problem: &Diagnostic, file: &str) -> String {
    let data = |text: &str| {
        terminal::inert(&text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A"))
            .into_owned()
    };
    let property = |text: &str| data(text).replace(':', "%3A").replace(',', "%2C");
    let mut properties =
        Vec::from_iter((!problem.file.is_empty()).then(|| format!("file={}", property(file))));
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
