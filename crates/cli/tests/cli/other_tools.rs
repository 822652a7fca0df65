//! Repositories that were written for another generator: their configs, navigation, links and includes.
//!
//! Each dialect's syntax is shown in the renderer's `tests/specs/dialects/`.

use crate::support::server::Server;
use crate::support::*;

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
    let wiki = Wiki::repository(&[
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
    has(Wiki::repository(&files).build().text("a.html"), &["aria-current=\"page\">Deepest<"]);
}

#[test]
fn a_nav_that_cannot_be_read_and_an_include_of_a_draft_are_reported() {
    let draft = [
        ("/mkdocs.yml", "draft_docs: drafts/"),
        ("/docs/index.md", "--8<-- \"drafts/d.md\""),
        ("/docs/drafts/d.md", "qzx"),
    ];
    let tabbed = [("/mkdocs.yml", "nav:\n\t- A: index.md\n\t- B: b.md"), ("/docs/index.md", "A")];
    let nav = format!("nav:\n{}", "  - index.md\n".repeat(30_000));
    let long = [("/mkdocs.yml", &*nav), ("/docs/index.md", "A")];
    for (files, cause) in [
        (&long[..], "`nav` is over the limit"),
        (&draft, "it is a draft"),
        (&tabbed, "`nav` is not valid YAML"),
    ] {
        let (site, run) = Wiki::repository(files).build_warning(&["foreign-syntax"]);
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
    let wiki = Wiki::repository(&[("/mkdocs.yml", config), ("/docs/b.md", "B")]);
    has(wiki.build().text("_redirects"), &["/old/a /b", "/old/a/ /b", "/c /b", "/c/ /b"]);
}

#[test]
fn the_folder_of_the_pages_is_called_by_its_own_name() {
    let wiki = Wiki::repository(&[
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

/// The text of each link in the sidebar of the page at `path`.
fn sidebar(site: &Files, path: &str) -> Vec<String> {
    let tree = between(site.text(path), "class=\"tree\"", "</div>");
    let texts = tree.split('>').filter_map(|part| Some(part.split_once('<')?.0.trim()));
    texts.filter(|text| !text.is_empty()).map(str::to_owned).collect()
}

#[test]
fn each_tools_sidebar_and_title_are_read_without_running_anything() {
    let vitepress = "import { sidebar } from './side'\n\
                     export default defineConfig({ title: 'Shed', themeConfig: { sidebar } })";
    let side = "export const sidebar = { '/g/': { base: '/g/', items: [\
                { text: 'Part', items: [{ text: 'Zed', link: 'z.html' }, { text: 'A', link: 'a' }] }] } }";
    let starlight = "import starlight from '@astrojs/starlight'\nexport default { integrations: [\
                     starlight({ title: 'Shed', sidebar: [{ label: 'Part', items: [\
                     { label: 'Zed', slug: 'g/z' }, 'g/a'] }] })] }";
    let docusaurus = "module.exports = { title: 'Shed', presets: [['classic', \
                      { docs: { path: 'text', sidebarPath: require.resolve('./order.js') } }]] }";
    let order = "module.exports = { main: [{ type: 'category', label: 'Part', \
                 items: [{ type: 'doc', id: 'g/z', label: 'Zed' }, 'g/a'] }] }";
    let mintlify = r#"{"name": "Shed", "navigation": {"languages": [{"$ref": "./en.json"}]}}"#;
    let groups = r#"{"groups": [{"group": "Part", "pages": ["g/z", "g/a"]},
                                {"group": "Hush", "hidden": true, "pages": ["g/a"]}]}"#;
    let mkdocs = "site_name: Shed\nnav:\n- Empty: [gone.md]\n- '': [{Part: [g/z.md, g/a.md]}]";
    for (folder, configs) in [
        ("", &[("/.vitepress/config.ts", vitepress), ("/.vitepress/side.ts", side)][..]),
        ("/src/content/docs", &[("/astro.config.mjs", starlight)]),
        ("/text", &[("/docusaurus.config.js", docusaurus), ("/order.js", order)]),
        ("", &[("/docs.json", mintlify), ("/en.json", groups)]),
        ("/docs", &[("/mkdocs.yml", mkdocs)]),
    ] {
        let wiki = Wiki::repository(configs);
        wiki.write(&format!("{folder}/g/a.md"), "# A");
        wiki.write(&format!("{folder}/g/z.md"), "---\nsidebarTitle: Zed\n---\n# Z");
        let site = wiki.build();
        assert_eq!(sidebar(&site, "g/a.html"), ["Part", "Zed", "A"], "{}", configs[0].0);
        has(site.text("g/a.html"), &["· Shed</title>"]);
    }
}

#[test]
fn a_heading_with_no_title_stands_for_its_folders_page() {
    let wiki = Wiki::repository(&[
        ("/mkdocs.yml", "nav:\n- '': [beds/index.md, beds/soil.md]\n- z.md"),
        ("/docs/beds/index.md", "# Beds"),
        ("/docs/beds/soil.md", "# Soil"),
        ("/docs/z.md", "# End"),
    ]);
    let site = wiki.build();
    assert_eq!(sidebar(&site, "beds/soil.html"), ["Beds", "Soil", "End"]);
    assert_eq!(sidebar(&site, "z.html"), ["Beds", "End"]);
}

#[test]
fn a_title_comes_from_the_page_and_else_from_the_navigation() {
    let pages = [
        ("a", "Text", "One"),
        ("b", "# Own", "Own"),
        ("c", "[Badge](https://example.org)\n\n# Late\n\n## Part", "Late"),
        ("d", "Text\n\n# First\n\n# Second", "Four"),
        ("e", "Text\n\n> # Quoted", "Five"),
    ];
    let nav = "nav: [{One: a.md}, {Two: b.md}, {Three: c.md}, {Four: d.md}, {Five: e.md}]";
    let summary = "- [One](a.md)\n- [Two](b.md)\n- [Three](c.md)\n- [Four](d.md)\n- [Five](e.md)";
    for (folder, configs) in [
        ("docs", &[("/mkdocs.yml", nav)][..]),
        ("src", &[("/book.toml", ""), ("/src/SUMMARY.md", summary)]),
    ] {
        let wiki = Wiki::repository(configs);
        pages.iter().for_each(|(name, text, _)| wiki.write(&format!("/{folder}/{name}.md"), text));
        let site = wiki.build();
        for (name, _, title) in pages {
            has(site.text(&format!("{name}.html")), &[&format!("<title>{title} ·")]);
        }
        lacks(site.body("c.html"), &["Late"]);
        has(&wiki.run(&["read", "One"]).succeeded().stdout, &["Text"]);
    }
}

#[test]
fn a_link_leads_where_it_did_under_its_own_tool() {
    let pretty = ("/docs/_config.yml", "permalink: pretty");
    for (config, from, link, address) in [
        (pretty, "nl/a.md", "../rake/", "/nl/rake"),
        (pretty, "nl/a.md", "../../rake/", "/rake"),
        (pretty, "nl/a.md", "../", "/nl"),
        (pretty, "nl/a.md", "../rake.md", "/rake"),
        (pretty, "nl/index.md", "../rake/", "/rake"),
        (("/docs/_config.yml", ""), "nl/a.md", "../rake", "/rake"),
        (("/mkdocs.yml", ""), "nl/a.md", "../rake/#top", "/nl/rake#top"),
        (("/mkdocs.yml", "use_directory_urls: false"), "nl/a.md", "../rake", "/rake"),
        (("/README.md", ""), "nl/a.md", "../rake", "/rake"),
        (("/README.md", ""), "nl/a.md", "/docs/nl/rake.md", "/nl/rake"),
        (("/README.md", ""), "nl/a.md", "../../docs/rake.md", "/rake"),
        (
            ("/talkwiki.toml", "repository = 'https://github.com/a/b'"),
            "nl/a.md",
            "/src/main.rs",
            "https://github.com/a/b/blob/main/src/main.rs",
        ),
    ] {
        let wiki = Wiki::repository(&[config, ("/docs/rake.md", ""), ("/docs/nl/rake.md", "")]);
        wiki.write(&format!("/docs/{from}"), format!("[x]({link})"));
        if config.0 == "/talkwiki.toml" {
            wiki.start_repository();
        }
        let page = from.replace("/index", "").replace(".md", ".html");
        assert_eq!(values(wiki.build().body(&page), "href"), [address], "{config:?} {link}");
    }
}

#[test]
fn a_jekyll_collection_is_built_and_its_addresses_keep_working() {
    let config = "collections:\n  howtos: {output: true, permalink: '/do/:path/'}\n  staff: {}";
    let wiki = Wiki::repository(&[
        ("/_config.yml", config),
        ("/index.md", "[Oil](/do/oil/)"),
        ("/_howtos/oil.md", "[Home](../../) [Dry](../dry/)"),
        ("/_howtos/dry.md", "---\nredirect_from: /wipe/\n---\nDry"),
        ("/_staff/ann.md", "qzx"),
    ]);
    let (site, run) = wiki.build_warning(&[]);
    assert_eq!(values(site.body("index.html"), "href"), ["/_howtos/oil"]);
    assert_eq!(values(site.body("_howtos/oil.html"), "href"), ["/", "/_howtos/dry"]);
    has(site.text("_redirects"), &["/do/oil/ /_howtos/oil", "/wipe/ /_howtos/dry"]);
    has(&run.stderr, &["`_staff/ann.md`"]);
    assert!(site.holding("qzx").is_empty());
}

#[test]
fn the_redirects_of_mdbook_keep_working_and_never_fail_a_build() {
    let config = "[output.html.redirect]\n'/old/a.html' = '../g/index.html#x'\n\
                  '/out.html' = 'https://example.org/'\n'/b.html' = 'g/index.html'";
    let files = [("/book.toml", config), ("/src/g/README.md", "G"), ("/src/b.md", "B")];
    let site = Wiki::repository(&files).build();
    has(site.text("_redirects"), &["/old/a.html /g 301", "/out.html https://example.org/ 301"]);
    lacks(site.text("_redirects"), &["/b "]);
}

#[test]
fn one_cause_is_one_warning_and_json_has_every_place() {
    let wiki = Wiki::new(&[("other.md", "[[elsewhere]]")]);
    (0..12).for_each(|number| wiki.write(&format!("p{number}.md"), "[[gone]]"));
    let build = wiki.run(&["build"]).succeeded();
    has(&build.stderr, &["`gone` (12 places like this, in 12 files)"]);
    has(&build.stdout, &["2 warnings"]);
    has(&wiki.run(&["check"]).stderr, &["p9.md:1:1", "2 warnings"]);
    assert_eq!(wiki.run(&["check", "--format", "json"]).json().as_array().unwrap().len(), 13);
    wiki.run(&["build", "--strict"]).failed(&["2 errors"]);
}

#[test]
fn a_page_that_its_own_tool_holds_back_is_not_included() {
    for (dialect, field) in [("mintlify", "groups: [staff]"), ("hugo", "publishDate: 2999-01-01")] {
        let wiki = Wiki::new(&[
            ("a.mdx", "import Pay from './pay.md'\n\n<Pay />\n\n{{#include pay.md}}"),
            ("pay.md", &format!("---\n{field}\n---\nqzx")),
            ("/talkwiki.toml", &format!("dialect = '{dialect}'")),
        ]);
        has(&wiki.run(&["build"]).succeeded().stderr, &["it is held back"]);
        assert_eq!(wiki.dist().holding("qzx"), [""; 0], "{dialect}");
    }
}

#[test]
fn a_build_says_when_it_depends_on_the_clock_and_takes_the_time_that_it_is_given() {
    let wiki = Wiki::new(&[
        ("index.md", "Home"),
        ("sale.md", "---\npublishDate: 2001-01-01\nexpiryDate: 2002-01-01\n---\n"),
        ("/talkwiki.toml", "dialect = 'hugo'"),
    ]);
    let build = |time| run(wiki.command(&["build", "--strict"]).env("SOURCE_DATE_EPOCH", time));
    for (time, is_published, note) in [
        ("978307199", false, "`publishDate` holds"),
        ("978307200", true, "`expiryDate` will hold"),
        ("", false, "`expiryDate` holds"),
    ] {
        has(&build(time).succeeded().stderr, &[note, "SOURCE_DATE_EPOCH"]);
        assert_eq!(wiki.dist().has("sale.html"), is_published, "{time}");
    }
    build("yesterday").failed(&["`SOURCE_DATE_EPOCH` is not a time"]);
}

#[test]
fn a_folder_that_redirects_takes_its_links_along() {
    let config = r#"{"navigation": {"pages": ["a", "v2/b"]}, "redirects": [
        {"source": "/latest/:slug*", "destination": "/v2/:slug*"},
        {"source": "/v2/:slug*", "destination": "/v3/:slug*"}]}"#;
    let files = [("/docs.json", config), ("/a.mdx", "[b](/latest/b)"), ("/v2/b.mdx", "B")];
    let site = Wiki::repository(&files).build();
    assert_eq!(values(site.body("a.html"), "href"), ["/v2/b"]);
    assert_eq!(site.text("_redirects").trim(), "/latest/* /v2/:splat 301");
}

#[test]
fn the_addresses_of_docusaurus_pages_and_jekyll_posts_keep_working() {
    let wiki = Wiki::repository(&[
        ("/docusaurus.config.js", ""),
        ("/docs/intro.md", "---\nslug: /\n---\n[x](/docs/use/dig) [y](/docs/far/away)"),
        ("/docs/01-use/02-dig.md", ""),
        ("/docs/near.md", "---\nslug: /far/away\n---\n"),
    ]);
    let site = wiki.build();
    assert_eq!(values(site.body("index.html"), "href"), ["/01-use/02-dig", "/away"]);
    has(site.text("_redirects"), &["/intro / 301", "/far/away /away 301"]);

    let config = "collections: {posts: {output: true, permalink: '/news/:year/:month/:title/'}}";
    let wiki =
        Wiki::repository(&[("/_config.yml", config), ("/_posts/2026-04-22-high-tide.md", "")]);
    has(
        wiki.build().text("_redirects"),
        &["/news/2026/04/high-tide/ /_posts/2026-04-22-high-tide"],
    );
}

#[test]
fn order_may_be_given_inside_a_sidebar_or_a_menu() {
    let wiki = Wiki::new(&[
        ("a.md", "# A"),
        ("b.md", "---\nsidebar: {order: 2, label: Bee}\n---\n"),
        ("c.md", "---\nmenu: {main: {weight: 1}}\n---\n# C"),
    ]);
    assert_eq!(sidebar(&wiki.build(), "a.html"), ["C", "Bee", "A"]);
}

#[test]
fn astros_images_outside_the_pages_are_published_if_a_page_shows_them() {
    let wiki = Wiki::repository(&[
        ("/astro.config.mjs", "import starlight from '@astrojs/starlight'"),
        ("/src/content/docs/g/a.md", "![](../../../assets/x/used.png) ![](~/assets/x/used.png)"),
        ("/src/assets/x/used.png", "png"),
        ("/src/assets/unused.txt", "qzx"),
        ("/src/assets/notes.md", "qzx"),
    ]);
    let site = wiki.build();
    assert_eq!(values(site.body("g/a.html"), "src"), ["/_assets/x/used.png"; 2]);
    assert!(site.has("_assets/x/used.png") && site.holding("qzx").is_empty());
}

#[test]
fn a_partial_outside_what_docusaurus_includes_can_be_imported() {
    let config = "export default { presets: [['classic', { docs: { include: ['a.mdx'] } }]] }";
    let wiki = Wiki::repository(&[
        ("/docusaurus.config.js", config),
        ("/docs/a.mdx", "import Tip from './parts/_tip.mdx'\n\n<Tip />"),
        ("/docs/parts/_tip.mdx", "Wear gloves"),
    ]);
    let site = wiki.build();
    assert!(site.body("a.html").contains("Wear gloves") && !site.has("parts/_tip.html"));
}
