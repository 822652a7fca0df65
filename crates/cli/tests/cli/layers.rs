//! Holds each crate's modules to the layers that `docs/architecture.md` draws.

use std::collections::{BTreeMap, BTreeSet};

use crate::support::{Files, between, repository_file};

/// For each top-level module, the others that it uses.
type Uses = BTreeMap<String, BTreeSet<String>>;

#[test]
fn a_module_uses_only_the_layers_below_it() {
    let manual = std::fs::read_to_string(repository_file("docs/architecture.md")).unwrap();
    for name in ["parser", "render", "transcripts", "cli"] {
        let drawing = between(&manual, &format!("```text\n# crates/{name}\n"), "```");
        let sources = Files::of(&repository_file(&format!("crates/{name}/src")));
        assert_eq!(faults(drawing, &uses(&sources)), [""; 0], "in crates/{name}");
    }
}

#[test]
fn a_cycle_fits_no_drawing_even_through_a_re_export() {
    let sources = [
        ("lib.rs", "mod a;\nmod b;\npub use a::{First, Second};"),
        ("a.rs", "use crate::{b::{self, inner}, LIMIT};"),
        ("b/inner.rs", "fn f(_: crate::Second) {} // crate::c"),
    ];
    let uses = uses(&Files(sources.map(|(path, text)| (path.into(), text.into())).into()));
    assert_eq!(faults("a\nb", &uses), ["`b` uses `a`, which is not below it"]);
    assert_eq!(faults("b\na", &uses), ["`a` uses `b`, which is not below it"]);
    assert_eq!(faults("a b", &uses).len(), 2);
    assert_eq!(faults("a\nc", &uses)[..2], ["`b` is not drawn", "`c` does not exist"]);
}

/// `drawing` has a line for each layer, the highest first.
fn faults(drawing: &str, uses: &Uses) -> Vec<String> {
    let depths: BTreeMap<_, _> = (drawing.lines().enumerate())
        .flat_map(|(depth, line)| {
            line.split('#').next().unwrap().split_whitespace().map(move |name| (name, depth))
        })
        .collect();
    let undrawn = uses.keys().filter(|name| !depths.contains_key(name.as_str()));
    let gone = depths.keys().filter(|name| !uses.contains_key(**name));
    let upward = (uses.iter())
        .flat_map(|(user, used)| used.iter().map(move |used| (user.as_str(), used.as_str())))
        .filter(|(user, used)| depths.get(used) <= depths.get(user));
    (undrawn.map(|name| format!("`{name}` is not drawn")))
        .chain(gone.map(|name| format!("`{name}` does not exist")))
        .chain(upward.map(|(user, used)| format!("`{user}` uses `{used}`, which is not below it")))
        .collect()
}

fn uses(sources: &Files) -> Uses {
    let code = |path: &str| {
        let lines = sources.text(path).lines().map(|line| line.split("//").next().unwrap());
        lines.collect::<Vec<_>>().join("\n")
    };
    let module_of = |path: &str| path.split(['/', '.']).next().unwrap().to_owned();
    let (roots, files): (Vec<_>, Vec<_>) = (sources.0.keys().filter(|path| path.ends_with(".rs")))
        .partition(|path| matches!(path.as_str(), "lib.rs" | "main.rs"));

    let mut homes: BTreeMap<_, _> =
        files.iter().map(|path| (module_of(path), module_of(path))).collect();
    for export in code(roots[0]).split("pub use ").skip(1) {
        let names: Vec<_> = words(export.split(';').next().unwrap()).collect();
        for name in &names[1..] {
            homes.entry((*name).to_owned()).or_insert(names[0].to_owned());
        }
    }
    let mut uses = Uses::new();
    for path in files {
        let (text, module) = (code(path), module_of(path));
        // From a top-level module, `super` is the crate too.
        let is_top = [format!("{module}.rs"), format!("{module}/mod.rs")].contains(path);
        let text = if is_top { text.replace("super::", "crate::") } else { text };
        let named = text.split("crate::").skip(1).flat_map(first_segments);
        let used = named.filter_map(|name| homes.get(name)).filter(|used| **used != module);
        uses.entry(module.clone()).or_default().extend(used.cloned());
    }
    uses
}

/// `a` of `a::b`, and `a` and `d` of `{a::{b, c}, d}`.
fn first_segments(path: &str) -> Vec<&str> {
    let (mut depth, mut starts) = (0, vec![0]);
    for (at, character) in path.char_indices() {
        depth += i32::from(character == '{') - i32::from(character == '}');
        match character {
            _ if depth <= 0 => break,
            ',' if depth == 1 => starts.push(at),
            _ => {}
        }
    }
    let items = starts.into_iter().filter_map(|start| path[start..].split('}').next());
    items.filter_map(|item| words(item).next()).collect()
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty())
}
