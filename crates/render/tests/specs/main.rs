//! Checks the examples in the Markdown files of this folder. `README.md` gives their format.
//!
//! 1. [`example`] finds the examples of a spec file.
//! 2. [`site`] indexes each example's files as a wiki, and renders the outputs that it shows.
//! 3. Outputs that differ fail the test, or with `TALKWIKI_UPDATE_SPECS=1` replace those in the file.

mod example;
mod site;

use std::fs;
use std::ops::Range;
use std::path::Path;

use example::{Example, Output};
use rayon::prelude::*;
use site::ExampleSite;

const UPDATE_FLAG: &str = "TALKWIKI_UPDATE_SPECS";

#[test]
fn specs_show_what_is_rendered() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/specs");
    let is_updating = std::env::var(UPDATE_FLAG).is_ok_and(|value| value == "1");
    let mut failures = Vec::new();
    for entry in walkdir::WalkDir::new(&folder).sort_by_file_name() {
        let path = entry.unwrap().into_path();
        if path.extension().is_none_or(|extension| extension != "md") {
            continue;
        }
        let mut spec = fs::read_to_string(&path).unwrap().replace("\r\n", "\n");
        if is_updating {
            spec = updated(&spec);
            fs::write(&path, &spec).unwrap();
        }
        let name = path.strip_prefix(&folder).unwrap().display();
        failures.extend(mismatches(&spec).iter().map(|found| format!("{name}:{}", found.report)));
    }
    assert!(
        failures.is_empty(),
        "{}\nIf the new outputs are right, run the test with {UPDATE_FLAG}=1.",
        failures.join("\n")
    );
}

#[test]
fn a_wrong_output_or_an_unlisted_diagnostic_fails_until_it_is_updated() {
    let wrong = "## Case\n\n```markdown\n*a* [[b]]\n```\n\n```html\n<p>a</p>\n```\n\nText.\n";
    assert_eq!(mismatches(wrong).len(), 2);
    let right = updated(wrong);
    assert!(right.contains("<em>a</em>") && right.contains("[missing-page]"), "{right}");
    assert!(mismatches(&right).is_empty() && right.ends_with("```\n\nText.\n"));
    assert!(!updated(&right.replace("[[b]]", "")).contains("diagnostics"));
}

#[test]
fn spellings_that_disagree_fail_even_after_an_update() {
    let spec = "## Case\n\n```markdown\n*a*\n```\n\n```markdown\n**a**\n```\n\n```html\n```\n";
    assert_eq!(mismatches(&updated(spec)).len(), 1);
}

/// An output block that does not show what was rendered.
struct Mismatch {
    report: String,
    /// The part of the spec to replace, and its new text. Only an example's first spelling has one.
    update: Option<(Range<usize>, String)>,
}

fn mismatches(spec: &str) -> Vec<Mismatch> {
    let examples = example::read_all(spec);
    assert!(!examples.is_empty(), "this spec has no example:\n{spec}");
    examples.par_iter().flat_map_iter(check).collect()
}

fn check(example: &Example) -> Vec<Mismatch> {
    let mut found = Vec::new();
    for (number, files) in example.wikis().enumerate() {
        let site = ExampleSite::new(&files);
        for block in &example.outputs {
            let actual = match &block.output {
                Output::Html { page } => site.html(page),
                Output::Variable { page, name } => site.variable(page, name),
                Output::File { path } => site.file(path),
                Output::Diagnostics => site.diagnostics(),
            };
            let actual = actual.trim();
            if actual != block.expected.trim() {
                let Example { line, name, .. } = example;
                found.push(Mismatch {
                    report: format!(
                        "{line}: {name} (spelling {}, `{}`)\n--- expected\n{}\n--- rendered\n{actual}\n",
                        number + 1,
                        block.info,
                        block.expected.trim(),
                    ),
                    update: (number == 0).then(|| (block.range.clone(), block.with_text(actual))),
                });
            }
        }
    }
    found
}

/// `spec` with what was rendered in its output blocks.
fn updated(spec: &str) -> String {
    let mut updates = Vec::from_iter(mismatches(spec).into_iter().filter_map(|found| found.update));
    updates.sort_by_key(|(range, _)| range.start);
    let mut spec = spec.to_owned();
    for (range, text) in updates.into_iter().rev() {
        spec.replace_range(range, &text);
    }
    spec
}
