//! The scanner is held to syntect's own parser, and openings to Oniguruma.

use onig::SearchOptions;
use syntect::parsing::{ParseState, ScopeStack};

use super::grammar::{self, SYNTAXES};
use super::opening::{Opening, Spot};
use super::*;

/// The class of each byte by syntect's parser.
fn reference(token: &str, code: &str) -> Option<Vec<Class>> {
    let mut state = ParseState::new(SYNTAXES.find_syntax_by_token(token)?);
    let (mut scopes, mut classes) = (ScopeStack::new(), Vec::new());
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

#[test]
fn colours_are_those_of_syntects_parser() {
    for sample in include_str!("samples.txt").split("==== ").skip(1) {
        let (label, code) = sample.split_once('\n').unwrap();
        let expected = spans(code, &reference(token(label).unwrap(), code).unwrap());
        assert!(expected.contains("<span"), "{label} has no colours");
        assert_eq!(html(label, code).unwrap().unwrap(), expected, "{label}");
    }
}

#[test]
fn every_grammar_starts() {
    for syntax in SYNTAXES.syntaxes() {
        assert!(Context::start_of(&syntax.name.to_lowercase()).is_some(), "{}", syntax.name);
    }
}

#[test]
fn an_opening_allows_every_match_and_rules_out_the_hopeless() {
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
    let (mut spots, mut ruled_out) = (Vec::new(), 0);
    Spot::find_all(line.as_bytes(), &mut spots);
    for pattern in patterns {
        let (regex, opening) = (grammar::compile(pattern).unwrap(), Opening::of(pattern));
        for at in (0..=line.len()).filter(|&at| line.is_char_boundary(at)) {
            let is_allowed = opening.allows_slot(&spots[at]) && opening.allows(&spots[at]);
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
