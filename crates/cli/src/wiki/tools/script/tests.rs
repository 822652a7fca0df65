use std::fs;

use serde_json::{Value, json};

use super::{Script, strings, unknown};

/// What the first of `files` exports.
fn read(files: &[(&str, &str)]) -> Value {
    let folder = tempfile::tempdir().unwrap();
    let root = dunce::canonicalize(folder.path()).unwrap().join("root");
    fs::create_dir(&root).unwrap();
    files.iter().for_each(|(name, text)| fs::write(root.join(name), text).unwrap());
    Script::open(&root.join(files[0].0), &root).value
}

#[test]
fn a_literal_is_read_through_whatever_only_passes_it_on() {
    for script in [
        "export default { a: ['x'] }",
        "module.exports = { 'a': [`x`,], };",
        "const a = ['x']\nconst config: Config<A, B> = { a }\nexport default config",
        "export default defineConfig({ a: ['x'] satisfies List }) as Config",
        "export default withPlugin(defineConfig({ a: [...more] }), 1); const more = ['x'];",
        "function list(): Item[] { return ['x'] }\nexport default { a: list() }",
        "export default async function make() { const b = 1; return { a: ['x'] }; }",
        "export default (): Config => ({ ...base }); const base = { a: ['x'] }",
        "const r = /['`{/]/g, t = `${f(`}`)}`; /* export default 1 */ export default { a: ['x'] }",
        "const all = { b: { a: ['\\u0078'] } }; export default all.b",
    ] {
        assert_eq!(read(&[("c.ts", script)]), json!({"a": ["x"]}), "{script}");
    }
}

#[test]
fn what_is_computed_is_never_taken_for_known() {
    for script in [
        "export default { a: isLive ? ['x'] : [] }",
        "export default { a: ['x'].concat(more) }",
        "export default { a: ['x', ...more] }",
        "export default { a: ['x' + y] }",
        "export default { a: [`${x}`] }",
        "const a = ['x']; if (live) a.push('y'); export default { a }",
        "let a = ['x']\nif (live) { a = ['y'] }\nexport default { a }",
        "const c = { a: ['x'] }; c.a = more; export default c",
        "function a() { if (live) return ['x']; return [] }; export default { a: a() }",
        "const a = b, c = 1; const b = a; export default { a }",
    ] {
        let value = read(&[("c.js", script)]);
        assert!(!value["a"].is_null() && strings(&value["a"]).is_none(), "{script}: {value}");
    }
}

#[test]
fn imports_are_followed_inside_the_wiki_only() {
    let config = "import d, { x as b } from './b.js'\nimport out from '../out.json'\n\
                  import pkg from 'b'\nexport default { b, d, c: require('./c.json').k, out, pkg }";
    let value = read(&[
        ("a.ts", config),
        ("b.ts", "export const x = 'X'; export default 'D'"),
        ("c.json", r#"{"k": "K"}"#),
        ("../out.json", r#""secret""#),
    ]);
    assert_eq!(value, json!({"b": "X", "d": "D", "c": "K", "out": unknown(), "pkg": unknown()}));
}

#[test]
fn no_script_makes_the_reader_panic_or_run_on() {
    let doubling = (0..60).map(|n| format!("const a{n} = [a{0}, a{0}];", n + 1));
    read(&[("c.js", &(String::from_iter(doubling) + "export default a0"))]);
    read(&[("c.js", &format!("export default {}", "[{a:".repeat(5000)))]);
    read(&[("c.js", "import a from './c.js'; export default a")]);

    let pieces =
        "const a = { } [ ] ( ) => ... , : ; . ' ` ${ / \\ é return function import from push";
    let pieces = Vec::from_iter(pieces.split(' '));
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..1000 {
        let mut noise =
            || Vec::from_iter((0..12).map(|_| *random.choice(&pieces).unwrap())).join(" ");
        read(&[("c.js", &format!("{} export default {}", noise(), noise()))]);
    }
}
