//! Prints diagnostics as rustc does: a message, the line at fault, and a hint.

use std::collections::BTreeMap;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use talkwiki_parser::{Code, Diagnostic, Severity};

use super::{count, inert, tell};

/// Past this many of one rule, each gets a single line.
const SHOWN_IN_FULL: usize = 10;
/// Past this many, warnings are only counted. Errors are always listed.
const SHOWN_IN_BRIEF: usize = 40;

/// Prints `diagnostics`, with long runs of one rule folded.
pub fn report(diagnostics: &[Diagnostic]) {
    print(diagnostics, SHOWN_IN_BRIEF);
}

/// Prints `diagnostics` with at least a line for each, however many there are. The places of the
/// `repeats` of their causes come first, so that they do not push the rest off the screen.
pub fn report_all(diagnostics: &[Diagnostic], repeats: &[Diagnostic]) {
    if !repeats.is_empty() {
        let lines = String::from_iter(repeats.iter().map(|repeat| in_brief(repeat) + "\n"));
        tell(format!("{} of what is reported below:\n{lines}", count(repeats.len(), "more place")));
    }
    print(diagnostics, usize::MAX);
}

fn in_brief(diagnostic: &Diagnostic) -> String {
    inert(&format!("  {}: {}", place(diagnostic), diagnostic.message)).into_owned()
}

fn print(diagnostics: &[Diagnostic], shown_in_brief: usize) {
    let mut by_rule: BTreeMap<(Severity, Code), Vec<&Diagnostic>> = BTreeMap::new();
    for diagnostic in diagnostics {
        let same_rule = by_rule.entry((diagnostic.severity, diagnostic.code)).or_default();
        same_rule.push(diagnostic);
        if same_rule.len() <= SHOWN_IN_FULL {
            tell(in_full(diagnostic) + "\n");
        }
    }
    for ((severity, code), same_rule) in by_rule {
        let Some(folded) = same_rule.get(SHOWN_IN_FULL..).filter(|folded| !folded.is_empty())
        else {
            continue;
        };
        let listed = if severity == Severity::Error { folded.len() } else { shown_in_brief };
        let mut lines = vec![format!(
            "{} of `{}`:",
            count(folded.len(), &format!("more {}", severity.name())),
            code.name()
        )];
        lines.extend(folded.iter().take(listed).map(|diagnostic| in_brief(diagnostic)));
        if folded.len() > listed {
            lines.push(format!("  … and {}; `talkwiki check` lists all", folded.len() - listed));
        }
        tell(lines.join("\n") + "\n");
    }
}

/// `file:line:column`, as far as they are known.
pub fn place(diagnostic: &Diagnostic) -> String {
    match &diagnostic.location {
        Some(location) => format!("{}:{}:{}", diagnostic.file, location.line, location.column),
        None => diagnostic.file.clone(),
    }
}

fn in_full(diagnostic: &Diagnostic) -> String {
    let level = match diagnostic.severity {
        Severity::Note => Level::NOTE,
        Severity::Warning => Level::WARNING,
        Severity::Error => Level::ERROR,
    };
    let mut title = level.primary_title(inert(&diagnostic.message));
    if diagnostic.code != Code::Usage {
        title = title.id(diagnostic.code.name());
    }
    let mut group = Group::with_title(title);
    let file = inert(&diagnostic.file);
    match &diagnostic.location {
        Some(location) => {
            let snippet = Snippet::source(&location.excerpt).line_start(location.line).path(file);
            group =
                group.element(snippet.annotation(AnnotationKind::Primary.span(location.marked())));
        }
        None if !file.is_empty() => group = group.element(Origin::path(file)),
        None => {}
    }
    let rendered =
        Renderer::styled().render(&[group.element(Level::HELP.message(inert(&diagnostic.hint)))]);
    // The renderer counts columns in the excerpt, which may be only part of a long line.
    match &diagnostic.location {
        Some(location) => {
            let in_excerpt = location.excerpt[..location.marked().start].chars().count() + 1;
            rendered.replacen(
                &format!("{}:{}:{in_excerpt}", diagnostic.file, location.line),
                &inert(&place(diagnostic)),
                1,
            )
        }
        None => rendered,
    }
}
