//! Makes `safe` fail for a name that no page has, which would otherwise publish empty pages.
//!
//! Tera's `safe` prints nothing for any undefined value, and a value may be absent on purpose. A
//! filter is not told its operand's name, so where the name settles the matter, a stricter filter is
//! written in its place. Each has a name as long as `safe`, so that offsets stay those of the file.

use std::borrow::Cow;
use std::cell::LazyCell;
use std::collections::BTreeSet;

use tera::{Kwargs, State, Tera, TeraResult, Value};

use super::filters::defined;
use super::templates::{self, is_in_name};

const SAFE: &str = "safe";
/// The filter that fails for any undefined value.
const STRICT: &str = "SAFE";
/// The variables that only some pages have, each with the filter that is strict on those pages.
const OPTIONAL: [(&str, &str); 3] = [("article", "SAFA"), ("talk", "SAFT"), ("list", "SAFL")];

pub(super) fn register(tera: &mut Tera) {
    tera.register_filter(STRICT, |value: &Value, _: Kwargs, _: &State<'_>| safe(value, true));
    for (variable, filter) in OPTIONAL {
        tera.register_filter(filter, move |value: &Value, _: Kwargs, state: &State<'_>| {
            let holder = state.get::<Value>(variable).ok().flatten();
            safe(value, holder.is_some_and(|holder| holder.is_map()))
        });
    }
}

fn safe(value: &Value, is_strict: bool) -> TeraResult<Value> {
    if value.is_undefined() && !is_strict {
        return Ok(Value::safe_string(""));
    }
    Ok(Value::safe_string(&defined(SAFE, value)?.to_string()))
}

/// The offset of each `safe` in a template, with its operand if that is a plain name like `a.b`.
pub(super) fn uses(text: &str) -> impl Iterator<Item = (usize, Option<&str>)> {
    text.match_indices(SAFE).filter_map(|(at, _)| {
        let operand = text[..at].trim_end().strip_suffix('|')?.trim_end();
        let is_filter = !text[at + SAFE.len()..].starts_with(is_in_name)
            && templates::code(text).any(|range| range.contains(&at));
        let before = operand.trim_end_matches(|c| is_in_name(c) || c == '.');
        let path = &operand[before.len()..];
        let is_plain = path.starts_with(is_in_name) && !before.trim_end().ends_with('|');
        is_filter.then_some((at, is_plain.then_some(path)))
    })
}

/// The names that a template gives to values, with `set`, `for` or a component's parameters.
pub(super) fn bound_names(text: &str) -> BTreeSet<String> {
    let mut names = BTreeSet::new();
    for range in templates::code(text) {
        let mut words = text[range].split(|c| !is_in_name(c)).filter(|word| !word.is_empty());
        while let Some(word) = words.next() {
            let count = match word {
                "set" | "set_global" => 1,
                "for" | "component" => usize::MAX,
                _ => continue,
            };
            let bound = words.by_ref().take(count).take_while(|word| *word != "in");
            names.extend(bound.map(str::to_owned));
        }
    }
    names
}

/// `text` with the stricter filters. `is_bound` tells whether any template binds a name, since an
/// included template sees the names of the one that includes it.
pub(super) fn with_strict_filters(text: &str, is_bound: impl Fn(&str) -> bool) -> Cow<'_, str> {
    let bound_here = LazyCell::new(|| bound_names(text));
    let filter_for = |path: &str| match *Vec::from_iter(path.split('.')) {
        [name] => (!is_bound(name)).then_some(STRICT),
        [variable, _] if bound_here.contains(variable) => None,
        ["page" | "site" | "t", _] => Some(STRICT),
        [variable, _] => OPTIONAL.iter().find(|(known, _)| *known == variable).map(|row| row.1),
        _ => None,
    };
    let mut rewritten = Cow::from(text);
    for (at, path) in uses(text) {
        if let Some(filter) = path.and_then(filter_for) {
            rewritten.to_mut().replace_range(at..at + SAFE.len(), filter);
        }
    }
    rewritten
}
