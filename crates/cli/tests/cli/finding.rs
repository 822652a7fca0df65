//! Finding the docs of a repository that has no `pages/`, and saying what is left out.

use crate::support::*;

/// A repository with these files. Each page says its own path, and the rest are empty.
fn repository(paths: &str) -> Wiki {
    let wiki = Wiki::repository(&[]);
    for path in paths.split_whitespace() {
        let text = if path.ends_with(".md") {
            format!("<{path}>").replace(['<', '>'], "`")
        } else {
            String::new()
        };
        wiki.write(&format!("/{path}"), text);
    }
    wiki
}

/// The source of each page that is published.
fn published(wiki: &Wiki) -> Vec<String> {
    let site = wiki.build();
    let quoted = site.text("llms-full.txt").split('`').filter(|part| part.ends_with(".md"));
    let mut paths = Vec::from_iter(quoted.map(str::to_owned));
    paths.sort();
    paths
}

#[test]
fn the_docs_are_found_where_a_person_would_look_and_init_agrees() {
    for (files, expected) in [
        ("README.md main.c docs/a.md", "docs/a.md"),
        ("Doc/a.md lib/docs/b.md", "Doc/a.md"),
        ("README.md a.md part/b.md", "README.md a.md part/b.md"),
        ("lib/x.c lib/docs/a.md", "lib/docs/a.md"),
        ("docs/note.md packages/docs/.vitepress/x packages/docs/a.md", "packages/docs/a.md"),
        (
            "guide/book.toml guide/src/a.md examples/x/book.toml examples/x/src/b.md",
            "guide/src/a.md",
        ),
        (
            "docs/en/mkdocs.yml docs/en/docs/a.md docs/fr/mkdocs.yml docs/fr/docs/a.md",
            "docs/en/docs/a.md",
        ),
        ("docs/a.md docs/b.md docs/x/book.toml docs/x/src/c.md", "docs/a.md docs/b.md"),
        ("package.json pages/index.tsx docs/a.md", "docs/a.md"),
        ("docs.json config.yaml content/b.md docs/a.md", "docs/a.md"),
        ("a.md vendor/b.md x/third_party/c.md node_modules/d.md .github/e.md CLAUDE.md", "a.md"),
    ] {
        let wiki = repository(files);
        assert_eq!(published(&wiki).join(" "), expected, "{files}");
        has(&wiki.run(&["init"]).succeeded().stderr, &["the pages are taken from"]);
        assert_eq!(published(&wiki).join(" "), expected, "after init: {files}");
    }
}

#[test]
fn what_git_ignores_and_a_programs_own_files_are_not_published() {
    let wiki = repository("docs/a.md docs/mine/b.md static/app.js public/app.css");
    wiki.write("/.gitignore", "mine/");
    let (site, run) = wiki.build_warning(&[]);
    has(&run.stderr, &["the pages are taken from `docs/`, without `mine`"]);
    assert!(
        site.has("a.html")
            && !site.has("mine/b.html")
            && !site.has("app.js")
            && !site.has("app.css")
    );
}

#[test]
fn a_config_beside_the_pages_is_followed_before_and_after_init() {
    let wiki = repository("text/a.md text/draft.md");
    wiki.write("/site/mkdocs.yml", "docs_dir: ../text\nexclude_docs: draft.md");
    assert_eq!(published(&wiki), ["text/a.md"]);
    wiki.run(&["init"]).succeeded();
    assert_eq!(published(&wiki), ["text/a.md"]);
}

#[test]
fn init_says_when_its_config_publishes_a_programs_files() {
    let told = |files| repository(files).run(&["init"]).succeeded().stderr;
    has(&told("docs/a.md static/app.js"), &["all of `static/` is published too"]);
    assert!(!told("docs/a.md src/app.js").contains("published too"));
}

#[test]
fn the_search_starts_in_the_current_folder_and_ends_at_the_top_of_the_repository() {
    let wiki = repository("a/docs/a.md a/src/x.c b/docs/b.md");
    wiki.start_repository();
    run(wiki.command(&["build"]).current_dir(wiki.path("/a/src"))).succeeded();
    assert!(wiki.path("/a/dist/a.html").exists());
    for command in ["build", "init"] {
        wiki.run(&[command])
            .failed(&["`a/docs/` (1 page), `b/docs/` (1 page)", "pages = \"a/docs\""]);
    }
    assert!(!wiki.path("").exists() && !wiki.path("/talkwiki.toml").exists());
}

#[test]
fn a_program_with_no_docs_is_not_published_and_gets_sample_pages() {
    let wiki = repository("README.md CHANGELOG.md NOTES.md a.c b.c c.c docs/a.rst docs/b.rst");
    wiki.run(&["build"]).failed(&["2 `.rst` files in `docs/`", "`NOTES.md`"]);
    wiki.run(&["init"]).succeeded();
    assert!(wiki.path("index.md").exists());
}

#[test]
fn whatever_is_left_out_is_counted_and_named() {
    let wiki = repository(
        "docusaurus.config.js README.md docs/a.md docs/_part.md docs/api/x.rst docs/api/y.rst \
         blog/1.md blog/2/index.md more-docs/m.md examples/e/notes.md",
    );
    let named = [
        "2 pages in `blog/`",
        "`more-docs/m.md`",
        "2 `.rst` files in `docs/api/`",
        "`docs/_part.md`",
    ];
    for command in ["build", "init", "check"] {
        let run = wiki.run(&[command]).succeeded();
        has(&run.stderr, &named);
        lacks(&run.stderr, &["README", "examples"]);
    }
}

#[test]
fn myst_and_logseq_are_recognised_once() {
    let sphinx = repository("docs/a.md docs/b.md");
    sphinx.write("/docs/conf.py", "project = u'Shed'\nextensions = ['myst_parser']");
    let (site, run) = sphinx.build_warning(&[]);
    assert_eq!(run.stderr.matches("MyST").count(), 1);
    assert!(site.text("a.html").contains("· Shed</title>") && !site.has("conf.py"));

    sphinx.write("/docs/a.md", "[label](some-label) ".repeat(11));
    has(&sphinx.build_warning(&["foreign-syntax"]).1.stderr, &["labels (11 places like this"]);

    let logseq = repository("logseq/config.edn pages/a.md journals/1.md journals/2.md");
    has(&logseq.build_warning(&[]).1.stderr, &["a Logseq graph", "2 pages in `journals/`"]);
}

#[test]
fn a_folder_that_a_config_names_is_followed_and_its_former_addresses_redirect() {
    let wiki = repository("book/a.md notes.md");
    wiki.write("/book.json", r#"{"root": "./book"}"#);
    assert_eq!(published(&wiki), ["book/a.md"]);
    has(wiki.dist().text("_redirects"), &["/book/* /:splat 301"]);
    wiki.write("/talkwiki.toml", "pages = '.'");
    assert_eq!(published(&wiki), ["book/a.md", "notes.md"]);
}

#[test]
fn plain_docs_take_their_title_from_the_readme() {
    let wiki = Wiki::repository(&[("/README.md", "# The \"Shed\"\n"), ("/docs/a.md", "# A")]);
    for _ in 0..2 {
        has(wiki.build().text("llms.txt"), &["# The \"Shed\""]);
        wiki.run(&["init"]).succeeded();
    }
}

#[test]
fn an_address_in_another_tools_front_matter_is_kept() {
    let starlight = Wiki::repository(&[
        (
            "/astro.config.mjs",
            "import starlight from '@astrojs/starlight'; export default { integrations: [starlight({ title: 'T' })] }",
        ),
        ("/src/content/docs/index.md", "[There](/custom/)"),
        ("/src/content/docs/guides/a.md", "---\nslug: custom\n---\nText"),
    ]);
    has(starlight.build().text("index.html"), &[r#"<a href="/guides/custom">There"#]);

    let mintlify = Wiki::repository(&[
        ("/docs.json", r#"{"navigation": {"pages": ["status"]}}"#),
        ("/status.mdx", "---\ntitle: Status\nurl: https://status.example.org/\n---\n"),
    ]);
    has(mintlify.build().text("status.html"), &[r#"href="https://status.example.org/""#]);
}

#[test]
fn a_link_to_the_repositorys_readme_does_not_lead_to_the_docs_own() {
    let wiki =
        Wiki::repository(&[("/README.md", "Top"), ("/docs/README.md", "[Top](../README.md)")]);
    let run = wiki.run(&["build"]).succeeded();
    has(&run.stderr, &["warning", "../README.md"]);
    lacks(wiki.dist().body("index.html"), &[r#"<a href="/">"#]);
}
