//! Repositories that were written for another generator: their configs, exclusions and includes.
//!
//! Each dialect's syntax is shown in the renderer's `tests/specs/dialects/`.

use crate::support::server::Server;
use crate::support::*;

/// A repository with no `pages/` and no config of talkwiki's.
fn repository(files: &[(&str, &str)]) -> Wiki {
    let wiki = Wiki::new(files);
    std::fs::remove_dir(wiki.path("")).unwrap();
    let _ = std::fs::remove_file(wiki.path("/talkwiki.toml"));
    wiki
}

#[test]
fn imports_and_code_samples_read_partials_and_nothing_that_is_kept_out() {
    let refused = ["staff/pay.md", "staff/_pay.md", "draft.md", ".hidden/a.md", "../../outside.md"];
    let import = |(number, path)| format!("import P{number} from './{path}'\n\n<P{number} />\n\n");
    let raw = |(number, path)| format!("import t{number} from './{path}?raw'\n\n{{t{number}}}\n\n");
    let paths = || refused.into_iter().chain(["_part.md"]).enumerate();
    let imports = String::from_iter(paths().map(import).chain(paths().map(raw)));
    let samples =
        String::from_iter(paths().map(|(_, path)| format!("{{* {path} *}}\n\n{{!{path}!}}\n\n")));
    for (dialect, text) in [("docusaurus", imports), ("mkdocs", samples)] {
        let wiki = Wiki::new(&[
            ("a.md", &text),
            ("_part.md", "Gloves"),
            ("staff/pay.md", "qzx"),
            ("staff/_pay.md", "qzx"),
            ("draft.md", "---\ndraft: true\n---\nqzx"),
            (".hidden/a.md", "qzx"),
            ("/../outside.md", "qzx"),
            ("/talkwiki.toml", &format!("dialect = '{dialect}'\nexclude = ['staff']")),
        ]);
        has(&wiki.run(&["build"]).succeeded().stderr, &["it is excluded"]);
        assert_eq!(wiki.dist().body("a.html").matches("Gloves").count(), 2, "{dialect}");
        assert_eq!(wiki.dist().holding("qzx"), [""; 0], "{dialect}");
    }
}

#[test]
fn includes_are_confined_bounded_and_watched() {
    let targets = ["../.env", "../../outside", "s.md", "s.txt", "a.talk.md", "loop.md", "part.md"];
    let text = String::from_iter(targets.map(|target| format!("{{{{#include {target}}}}}\n\n")));
    let wiki = Wiki::new(&[
        ("a.md", &text),
        ("a.talk.md", "---\nprivate: true\n---\nqzx"),
        ("s.md", "---\ndraft: true\n---\nqzx"),
        ("s.txt", "qzx"),
        ("/.env", "qzx"),
        ("/../outside", "qzx"),
        ("loop.md", "{{#include loop.md}}\n{{#include loop.md}}"),
        ("part.md", "---\ntitle: T\n---\nFirst %% qzx %%\n\n{{#include ../notes.txt}}"),
        ("/notes.txt", "Before"),
        ("/talkwiki.toml", "dialect = 'mdbook'"),
    ]);
    let run = wiki.run(&["build"]).succeeded();
    has(
        &run.stderr,
        &[
            "pages/a.md:1:1",
            "hidden or generated",
            "pages/a.md:5:1",
            "it is held back",
            "in a circle",
        ],
    );
    assert!(wiki.dist().holding("qzx").is_empty());
    let server = Server::start(&wiki, &["--watch"]);
    server.shows("/a", "Before");
    wiki.write("/notes.txt", "After");
    server.shows("/a", "After");
    wiki.write("part.md", "---\ndraft: true\n---\nFirst");
    server.eventually("the part go", |server| !server.get("/a").text().contains("First"));
}

#[test]
fn a_repository_is_adopted_with_its_title_order_and_exclusions() {
    let config = "site_name: Tools\nx: !!python/name:a.b\nexclude_docs: |\n  *.draft.md\nnav:\n  - index.md\n  - Use:\n    - use/index.md\n    - Last first: use/z.md\n    - Hush: s.md\n    - use/a.md\n";
    let wiki = repository(&[
        ("/mkdocs.yml", config),
        ("/docs/index.md", "# Start\n{{ x }}"),
        ("/docs/use/index.md", "U"),
        ("/docs/use/a.md", "# Ay"),
        ("/docs/use/z.md", "[a](a.md)"),
        ("/docs/s.md", "---\ndraft: true\n---\n"),
        ("/docs/x.draft.md", "qzx"),
    ]);
    let (site, run) = wiki.build_warning(&["foreign-syntax"]);
    has(&run.stderr, &["docs/index.md:2:1"]);
    let page = site.text("use/z.html");
    in_order(
        between(page, "class=\"tree\"", "</div>"),
        &[">Start<", "\"/use\">Use<", "aria-current=\"page\">Last first<", ">Ay<"],
    );
    has(page, &["· Tools</title>", "rel=\"prev\" href=\"/use\"", "rel=\"next\" href=\"/use/a\""]);
    lacks(
        between(site.text("index.html"), "class=\"navigation\"", "</nav>"),
        &["Last first", "Decisions"],
    );
    assert!(site.holding("qzx").is_empty() && site.holding("hush").is_empty());

    wiki.run(&["init"]).succeeded();
    has(
        &wiki.talk("new use/a Why -m Text --author ann").succeeded().stderr,
        &["docs/use/a.talk.md"],
    );
    wiki.run(&["move", "use/a", "b"]).succeeded();
    assert_eq!(wiki.read("/docs/use/z.md"), "[a](../b.md)");
    assert!(!wiki.path("").exists() && wiki.path("/docs/b.talk.md").exists());
}

#[test]
fn an_entry_of_a_very_deep_nav_is_still_listed() {
    let nav = format!("nav: {}[{{Deepest: a.md}}]{}", "[{Part: ".repeat(40), "}]".repeat(40));
    let files = [("/mkdocs.yml", &*nav), ("/docs/index.md", "Home"), ("/docs/a.md", "A")];
    has(repository(&files).build().text("a.html"), &["aria-current=\"page\">Deepest<"]);
}

#[test]
fn the_other_tools_drafts_stay_out_and_an_exclusion_that_is_not_followed_is_named() {
    let hugo = [
        ("/hugo.toml", "ignoreFiles = ['x']"),
        ("/content/_index.md", "Home"),
        ("/content/b/index.md", "---\ndraft: true\n---\n"),
        ("/content/b/part.md", "qzx"),
        ("/content/c/_index.md", "---\ncascade:\n  draft: true\n---\n"),
        ("/content/c/x.md", "qzx"),
        ("/content/d.md", "---\npublishDate: 2999-01-01\n---\nqzx"),
        ("/content/e.md", "---\nexpiryDate: 2001-01-01\n---\nqzx"),
    ];
    let mkdocs = [
        ("/mkdocs.yml", "draft_docs: drafts/"),
        ("/docs/index.md", "--8<-- \"drafts/d.md\""),
        ("/docs/drafts/d.md", "qzx"),
    ];
    let jekyll = [
        ("/_config.yml", "exclude: ['*.own.md']\ndefaults:\n- values: {published: false}"),
        ("/index.md", "Home"),
        ("/s/x.own.md", "qzx"),
    ];
    let tabbed = [("/mkdocs.yml", "nav:\n\t- A: index.md\n\t- B: b.md"), ("/docs/index.md", "A")];
    let nav = format!("nav:\n{}", "  - index.md\n".repeat(30_000));
    let long = [("/mkdocs.yml", &*nav), ("/docs/index.md", "A")];
    for (files, cause) in [
        (&long[..], "`nav` is over the limit"),
        (&hugo, "`ignoreFiles`"),
        (&mkdocs, "it is a draft"),
        (&tabbed, "`nav` is not valid YAML"),
        (&jekyll, "`published: false`"),
    ] {
        let (site, run) = repository(files).build_warning(&["foreign-syntax"]);
        has(&run.stderr, &[cause]);
        assert_eq!(site.holding("qzx"), [""; 0]);
    }
}

#[test]
fn at_a_repositorys_root_only_what_pages_use_is_published() {
    let files = [
        ("/talkwiki.toml", "pages = '.'\nexclude = ['vendor/']"),
        ("/README.md", "![](logo.png)"),
        ("/logo.png", ""),
        ("/keys.txt", "qzx"),
        ("/vendor/x/a.md", "qzx"),
    ];
    let wiki = Wiki::new(&files);
    for _ in 0..2 {
        let site = wiki.build();
        assert!(site.has("logo.png") && site.holding("qzx").is_empty() && !site.has("dist.html"));
    }
    wiki.write("/talkwiki.toml", "pages = '..'");
    wiki.run(&["build"]).failed(&["no folder inside the wiki"]);
}

#[test]
fn order_comes_from_a_summary_a_sidebar_or_numbers() {
    let pages =
        [("a.md", ""), ("g/b.md", "---\nweight: 2\n---\n"), ("g/c.md", "---\nnav_order: 1\n---\n")];
    let sidebars = r#"{"docs": [{"type": "category", "label": "Part", "items": ["g/b", {"type": "doc", "id": "g/c", "label": "Sea"}]}, "a"]}"#;
    for (extra, order) in [
        (("x.txt", ""), [">G<", ">C<", ">B<", ">A<"]),
        (
            ("g/_category_.json", r#"{"label": "Part", "position": 1}"#),
            [">Part<", ">C<", ">B<", ">A<"],
        ),
        (("/sidebars.json", sidebars), [">Part<", ">B<", ">Sea<", ">A<"]),
        (
            (
                "SUMMARY.md",
                "# Summary\n\n# Part\n\n- [Bee](g/b.md)\n  - [Sea](g/c.md)\n\n---\n\n[Ay](a.md)",
            ),
            [">Part<", ">Bee<", ">Sea<", ">Ay<"],
        ),
    ] {
        let wiki = Wiki::new(
            &[&pages[..], &[extra, ("/talkwiki.toml", "dialect = 'docusaurus'")]].concat(),
        );
        in_order(
            &between(wiki.build().text("g/c.html"), "class=\"tree\"", "</div>").to_lowercase(),
            &order.map(str::to_lowercase).each_ref().map(String::as_str),
        );
    }
}

#[test]
fn the_redirects_of_mkdocs_keep_working() {
    let config = "plugins:\n  - redirects:\n      redirect_maps:\n        # Moved\n        'old/a.md': 'b.md#part'\n\n        c/index.md: b.md\n  - search\n";
    let wiki = repository(&[("/mkdocs.yml", config), ("/docs/b.md", "B")]);
    has(wiki.build().text("_redirects"), &["/old/a /b", "/old/a/ /b", "/c /b", "/c/ /b"]);
}

#[test]
fn the_folder_of_the_pages_is_called_by_its_own_name() {
    let wiki = repository(&[
        ("/mkdocs.yml", "site_name: A"),
        ("/docs/index.md", "![](z.png)\n\n![](pages/b.png)"),
        ("/docs/c.md", "C"),
    ]);
    wiki.run(&["init"]).succeeded();
    has(&wiki.read("/AGENTS.md"), &["`docs/NAME.md`"]);
    has(&wiki.run(&["check"]).stderr, &["under `docs/`", "`pages/b.png`"]);
    has(&wiki.run(&["move", "c", "d", "--dry-run"]).succeeded().stdout, &["create docs/d.md"]);
    wiki.talk("show zzzzzz").failed(&["under `docs/`"]);
}
