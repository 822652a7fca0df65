//! What another tool's config keeps from being published stays out.

use crate::support::*;

/// Builds a repository with `configs`, in whose folder of `pages` only `a.md` and `kept/a.md` may be
/// published.
#[track_caller]
fn assert_kept_out(configs: &[(&str, &str)], pages: &str, excluded: &[&str]) {
    let wiki = Wiki::repository(configs);
    excluded.iter().for_each(|path| wiki.write(&format!("{pages}/{path}"), "qzx"));
    for path in ["a.md", "kept/a.md"] {
        wiki.write(&format!("{pages}/{path}"), "---\npublished: true\n---\nOpen");
    }
    let site = wiki.build();
    assert!(site.has("a.html") && site.has("kept/a.html"), "{configs:?}");
    assert_eq!(site.holding("qzx"), [""; 0], "{configs:?}");
}

#[test]
fn mintlify() {
    let configs = [
        ("/docs.json", r#"{"navigation": {"pages": ["a"]}}"#),
        ("/.mintignore", "\u{feff}# Ours\r\nstaff/\r\n*.draft.mdx\r\n"),
        ("/admin.mdx", "---\ngroups: [admin]\n---\nqzx"),
        ("/admin.talk.md", "qzx"),
    ];
    assert_kept_out(
        &configs,
        "",
        &["staff/pay.mdx", "kept/b.draft.mdx", "snippets/s.mdx", "README.md", "key.txt"],
    );
}

#[test]
fn static_files_among_the_pages_are_left_out_by_the_same_patterns() {
    let mintlify =
        [("/docs.json", r#"{"navigation": {"pages": ["a"]}}"#), ("/.mintignore", "public/")];
    assert_kept_out(&mintlify, "", &["public/key.txt"]);
    assert_kept_out(
        &[("/_config.yml", "exclude: ['*.sh']"), ("/Gemfile", "jekyll")],
        "",
        &["static/run.sh"],
    );
}

#[test]
fn a_mistake_in_mintlifys_config_does_not_publish_restricted_pages() {
    let configs = [
        ("/docs.json", "// Ours\n{\"navigation\": {\"pages\": [\"a\"]}}"),
        ("/admin.mdx", "---\ngroups: [admin]\n---\nqzx"),
    ];
    assert_kept_out(&configs, "", &[]);
}

#[test]
fn sphinx_and_jupyter_book() {
    let conf = "exclude_patterns = [\n  'drafts', # old\n  \"**.tmp.md\",\n]\nif live:\n    exclude_patterns.append('b.md')";
    assert_kept_out(&[("/docs/conf.py", conf)], "/docs", &["drafts/d.md", "kept/c.tmp.md", "b.md"]);
    let only = "project = 'P'\ninclude_patterns = ['a.md', 'kept/**']";
    assert_kept_out(&[("/conf.py", only)], "", &["b.md", "c/d.md"]);
    let toc = ("/_toc.yml", "root: a\nchapters: [{file: kept/a}]");
    assert_kept_out(&[toc, ("/_config.yml", "exclude_patterns: [b.md]")], "", &["b.md"]);
    assert_kept_out(&[toc, ("/_config.yml", "only_build_toc_files: true")], "", &["kept/b.md"]);
}

#[test]
fn mkdocs() {
    let plugin = "plugins: [{exclude: {glob: ['old/*', '*.tmp.md'], regex: ['.*\\d\\.md$']}}]";
    assert_kept_out(
        &[("/mkdocs.yml", plugin)],
        "/docs",
        &["old/x/y.md", "kept/b.tmp.md", "kept/v1.md"],
    );
    let inherited = [("/mkdocs.yml", "INHERIT: base/b.yml"), ("/base/b.yml", "exclude_docs: b.md")];
    assert_kept_out(&inherited, "/docs", &["b.md"]);
    let part = [("/mkdocs.yml", "exclude_docs: /en/b.md"), ("/talkwiki.toml", "pages = 'docs/en'")];
    assert_kept_out(&part, "/docs/en", &["b.md"]);
}

#[test]
fn docusaurus_and_vitepress() {
    let docusaurus = "export default { presets: [['classic', { docs: \
                      { include: ['a.md', 'kept/**'], exclude: ['**/b.md'] } }]] }";
    assert_kept_out(
        &[("/docusaurus.config.js", docusaurus)],
        "/docs",
        &["c.md", "kept/b.md", "kept/_p.md"],
    );
    let vitepress = "export default { srcDir: 'src', srcExclude: ['**/TODO.md'] }";
    assert_kept_out(
        &[("/.vitepress/config/index.ts", vitepress)],
        "/src",
        &["kept/TODO.md", "../b.md", "key.txt"],
    );
}

#[test]
fn hugo() {
    let mount =
        "[[module.mounts]]\nsource = 'content'\ntarget = 'content'\nexcludeFiles = 'old/**'";
    let configs = [
        ("/hugo.toml", &*format!("ignoreFiles = ['content/x\\.md$']\n{mount}")),
        ("/content/b/index.md", "---\ndraft: true\n---\n"),
        ("/content/c/_index.md", "---\ncascade:\n  draft: true\n---\n"),
        ("/content/d.md", "---\npublishDate: 2999-01-01\n---\nqzx"),
        ("/content/e.md", "---\nexpiryDate: 2001-01-01\n---\nqzx"),
    ];
    assert_kept_out(&configs, "/content", &["x.md", "old/y.md", "b/part.md", "c/x.md"]);
}

#[test]
fn jekyll() {
    let config =
        "exclude: ['*.own.md']\ndefaults: [{scope: {path: kept}, values: {published: false}}]";
    assert_kept_out(&[("/_config.yml", config)], "", &["s/x.own.md", "kept/b.md", "_drafts/c.md"]);
    assert_kept_out(&[("/_config.yml", "defaults: [{values: {published: false}}]")], "", &["b.md"]);
}

#[test]
fn a_page_of_a_jekyll_collection_waits_for_its_date() {
    let build = |future: bool| {
        let config = format!("collections: {{docs: {{output: true}}}}\nfuture: {future}");
        let pages =
            ["/_docs/later.md", "/page.md"].map(|path| (path, "---\ndate: 2999-01-01\n---\nText"));
        let (site, run) = Wiki::repository(&[&pages[..], &[("/_config.yml", &*config)]].concat())
            .build_warning(&[]);
        assert!(site.has("page.html"));
        (site.has("_docs/later.html"), run.stderr.contains("`date` holds this page back"))
    };
    assert_eq!([build(false), build(true)], [(false, true), (true, false)]);
}

#[test]
fn gitbook_obsidian_and_logseq() {
    assert_kept_out(&[("/book.json", "{}"), ("/.bookignore", "b.md")], "", &["b.md"]);
    assert_kept_out(
        &[("/.obsidian/publish.json", r#"{"excluded": ["Diary"]}"#)],
        "",
        &["Diary/b.md"],
    );
    let logseq = "{;; :hidden [\"/pages/a.md\"]\n :hidden [\"/pages/b.md\"]}";
    assert_kept_out(&[("/logseq/config.edn", logseq)], "/pages", &["b.md"]);
}

#[test]
fn an_exclusion_that_cannot_be_read_stops_the_build_until_the_wiki_has_its_own() {
    let wiki = Wiki::repository(&[
        ("/.vitepress/config.js", "export default { srcExclude: drafts() }"),
        ("/a.md", "A"),
        ("/b.md", "qzx"),
    ]);
    wiki.run(&["build"]).failed(&["unread-exclusion", "`srcExclude`", ".vitepress/config.js"]);
    assert!(!wiki.path("/dist/b.html").exists());
    wiki.write("/talkwiki.toml", "exclude = ['b.md']");
    assert!(wiki.build().holding("qzx").is_empty());
}

#[test]
fn a_config_that_is_too_large_to_read_may_exclude_anything() {
    let (script, yaml) = (" ".repeat(5 << 20), "#".repeat(17 << 20));
    let importing = "import shared from './shared.js'\nexport default shared";
    for config in [
        &[("/docs/.vitepress/config.js", importing), ("/docs/.vitepress/shared.js", &script)][..],
        &[("/docusaurus.config.js", &script)],
        &[("/mkdocs.yml", &yaml)],
    ] {
        let wiki = Wiki::repository(&[config, &[("/docs/a.md", "A")]].concat());
        wiki.run(&["build"]).failed(&["unread-exclusion", &config[0].0[1..]]);
    }
}

#[test]
fn pages_that_a_book_does_not_list_are_named() {
    let files = [
        ("/book.toml", ""),
        ("/src/SUMMARY.md", "- [A](a.md)"),
        ("/src/a.md", ""),
        ("/src/b.md", ""),
    ];
    has(&Wiki::repository(&files).build_warning(&[]).1.stderr, &["published too (1): `src/b.md`"]);
}
