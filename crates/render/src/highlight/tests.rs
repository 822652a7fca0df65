//! Compares the scanner with syntect's own parser, and the prefilter with Oniguruma.

use onig::SearchOptions;
use syntect::parsing::{ParseState, ScopeStack};

use super::grammar::{self, SYNTAXES};
use super::prefilter::{Position, Prefilter};
use super::*;

/// The class of each byte by syntect's parser.
fn reference(token: &str, code: &str) -> Option<Vec<Class>> {
    let mut state = ParseState::new(SYNTAXES.find_syntax_by_token(token)?);
    let mut scopes = ScopeStack::new();
    let mut classes = Vec::new();
    for line in code.split_inclusive('\n') {
        let start = classes.len();
        let mut fill = |to: usize, scopes: &ScopeStack| {
            let inner = scopes.as_slice().iter().copied().filter_map(Class::of);
            classes.resize(classes.len().max(start + to), inner.fold(Class::Plain, Class::around));
        };
        for (at, operation) in state.parse_line(line, &SYNTAXES).ok()? {
            fill(at, &scopes);
            scopes.apply(&operation).ok()?;
        }
        fill(line.len(), &scopes);
    }
    Some(classes)
}

/// Each sample's label and code.
fn samples() -> impl Iterator<Item = (&'static str, &'static str)> {
    include_str!("samples.txt")
        .split("==== ")
        .skip(1)
        .map(|sample| sample.split_once('\n').unwrap())
}

#[test]
fn colours_are_those_of_syntects_parser() {
    for (label, code) in samples() {
        let expected = spans(code, &reference(token(label).unwrap(), code).expect(label));
        assert!(expected.contains("<span"), "{label} has no colours");
        assert_eq!(html(label, code).unwrap().unwrap(), expected, "{label}");
    }
}

/// Code in the wrong language reaches rules that a well-formed sample does not.
#[test]
fn every_grammar_colours_any_code_as_syntects_parser_does() {
    let mut differences = Vec::new();
    for syntax in SYNTAXES.syntaxes() {
        let name = syntax.name.to_lowercase();
        let start = Context::start_of(&name).expect(&name);
        for (label, code) in samples() {
            // syntect gives up on a few grammars, which leaves nothing to compare.
            let Some(expected) = reference(&name, code).map(|classes| spans(code, &classes)) else {
                continue;
            };
            let actual = scanner::classes(start, code).map(|classes| spans(code, &classes));
            if actual.as_ref() != Ok(&expected) {
                differences.push(format!(
                    "{label} read as {name}:\n{expected}{}",
                    actual.unwrap_or_else(str::to_owned)
                ));
            }
        }
    }
    assert!(differences.is_empty(), "{}", differences.join("\n"));
}

#[test]
fn a_prefilter_allows_every_match_and_rules_out_most_positions() {
    let line = "  If_x1 <é> K\u{212a} \t(a.b) 0xFf # end\n";
    let patterns = [
        r"\bif\w*",
        r"(?i)\bif",
        r"^\s*If",
        r"\s*+\(",
        r"(?=\s*#)",
        r"(?<=\.)b",
        r"(?i)k",
        r"\<",
        r"é|\h+",
        r"$",
        r"(?x) \# [ ] e",
        r"x{,2}1",
        r"[[:alpha:]]\b",
        r"(?:a|)\.",
        r"[^\w\s]",
        r"\b\W",
        r"\G\(",
        r"(?!a)\p{L}",
    ];
    let mut positions = Vec::new();
    let mut ruled_out = 0;
    Position::find_all(line.as_bytes(), &mut positions);
    for pattern in patterns {
        let regex = grammar::compile(pattern).unwrap();
        let prefilter = Prefilter::of(pattern);
        for at in (0..=line.len()).filter(|&at| line.is_char_boundary(at)) {
            let is_allowed =
                prefilter.allows_slot(&positions[at]) && prefilter.allows(&positions[at]);
            let found = regex.match_with_options(line, at, SearchOptions::SEARCH_OPTION_NONE, None);
            assert!(is_allowed || found.is_none(), "{pattern} matches at {at}");
            ruled_out += usize::from(!is_allowed);
        }
    }
    assert!(ruled_out > patterns.len() * line.len() / 2, "only {ruled_out} were ruled out");
}

#[test]
fn nesting_past_the_limit_loses_no_text() {
    let code = format!("{}1{}\n", "[".repeat(500), "]".repeat(500));
    let html = html("json", &code).unwrap().unwrap();
    assert_eq!((html.matches('[').count(), html.matches(']').count()), (500, 500));
}
