//! What a build gives Cloudflare Pages. `tests/hosting` checks it against Cloudflare's own server.

use crate::support::server::Server;
use crate::support::{ANN, Run, Wiki, has, lacks, run, values};

fn on_cloudflare(wiki: &Wiki, arguments: &[&str]) -> Run {
    run(wiki
        .command(arguments)
        .env("CF_PAGES", "1")
        .env("CF_PAGES_URL", "https://abc123.wiki.pages.dev"))
}

#[test]
fn only_hashed_assets_are_cached_for_long() {
    let wiki = Wiki::new(&[("a.md", ""), ("assets/x.png", "")]);
    let server = Server::start(&wiki, &[]);
    let html = server.get("/a").text();
    let stylesheet = values(&html, "href").into_iter().find(|link| link.ends_with(".css")).unwrap();
    has(server.get(stylesheet).header("cache-control"), &["immutable"]);
    for path in ["/a", "/assets/x.png", "/_talkwiki/search/index.json"] {
        has(server.get(path).header("cache-control"), &["max-age=0"]);
        assert_eq!(server.get(path).header("x-content-type-options"), "nosniff");
    }
    assert!(wiki.build().has(".nojekyll"));
}

#[test]
fn the_users_rule_files_are_merged_by_the_hosts_rules() {
    let site = Wiki::new(&[
        ("a.md", "---\naliases: [old, mine]\n---\n"),
        ("/static/_headers", "\u{FEFF}# note\r\n/*\r\n  content-security-policy: default-src *\r\n  X-Mine: 1\r\n/api/*\r\n  ! X-Mine\r\n"),
        ("/static/_redirects", "/mine /elsewhere\n/blog/* /news/:splat 301\n/late /a 302"),
    ])
    .build();
    let headers = site.text("_headers");
    assert!(headers.starts_with("/*\n  X-Content-Type-Options: nosniff\n  content-security-policy: default-src *\n  X-Mine: 1\n"));
    assert!(
        headers.ends_with("/api/*\n  ! X-Mine\n")
            && headers.lines().filter(|line| *line == "/*").count() == 1
    );
    assert_eq!(
        site.text("_redirects"),
        "/mine /elsewhere 302\n/old /a 301\n/blog/* /news/:splat 301\n/late /a 302\n"
    );
}

#[test]
fn nothing_under_pages_configures_the_host_or_runs() {
    let names = ["_headers", "_redirects", "_worker.js", "_routes.json", "functions/x.js", "CNAME"];
    let wiki = Wiki::new(&names.map(|name| (name, "qzx")));
    ["demo.HTML", "evil.js", "logo.SVG"].into_iter().for_each(|name| wiki.write(name, "<script>"));
    wiki.write("a.md", "[1](demo.HTML) [2](evil.js) [3](logo.SVG)");
    let (site, _) = wiki.build_warning(&["skipped-file"; 6]);
    assert_eq!(site.holding("qzx"), [""; 0]);
    assert_eq!(
        values(site.body("a.html"), "href"),
        ["/demo.HTML.txt", "/evil.js.txt", "/logo.svg"]
    );
    assert!(
        Server::start(&wiki, &[])
            .get("/logo.svg")
            .header("content-security-policy")
            .starts_with("sandbox;")
    );
}

#[test]
fn limits_warn_when_near_and_fail_when_passed_on_cloudflare() {
    let wiki = Wiki::new(&[("a.md", ""), ("b.md", ""), ("c.md", "")]);
    let files = wiki.build().0.keys().filter(|path| !path.starts_with(".talkwiki/")).count();
    wiki.write("/talkwiki.toml", format!("hosting.max_files = {files}"));
    has(&wiki.build_warning(&["host-limit"]).1.stderr, &["near the host's limit"]);
    wiki.write("/talkwiki.toml", format!("hosting.max_files = {}", files + 2));
    on_cloudflare(&wiki, &["build"]).failed(&["error[host-limit]", "raw_markdown = false"]);
    wiki.write(
        "/talkwiki.toml",
        format!("raw_markdown = false\nhosting.max_files = {}", files + 2),
    );
    on_cloudflare(&wiki, &["build"]).succeeded();
    assert!(!wiki.dist().has("a.md") && wiki.dist().holding("a.md").is_empty());

    wiki.write("/talkwiki.toml", "[hosting]\nmax_file_mib = 1\nmax_header_rules = 2\nmax_static_redirects = 1\nmax_dynamic_redirects = 1");
    wiki.write("pages.bin", vec![0; 2 << 20]);
    wiki.write("/static/_redirects", "/1 /a\n/2 /a\n/3/* /a\n/4 /a");
    wiki.build_warning(&["host-limit"; 4]);
    on_cloudflare(&wiki, &["build"]).failed(&[
        "pages.bin",
        "2.0 MiB",
        "_headers",
        "2 static",
        "2 dynamic",
    ]);
}

#[test]
fn the_deployments_address_is_a_stand_in_and_never_canonical() {
    let wiki = Wiki::new(&[("a.md", "")]);
    on_cloudflare(&wiki, &["build"]).succeeded();
    has(wiki.dist().text("sitemap.xml"), &["https://abc123.wiki.pages.dev/a"]);
    lacks(wiki.dist().text("a.html"), &["canonical", "abc123"]);
    wiki.write("/talkwiki.toml", "base_url = 'https://example.org'");
    on_cloudflare(&wiki, &["build"]).succeeded();
    assert_eq!(wiki.dist().holding("abc123"), [""; 0]);
}

#[test]
fn private_on_cloudflare_needs_the_configs_consent() {
    let wiki = Wiki::new(&[("a.md", "")]);
    on_cloudflare(&wiki, &["build", "--private"]).failed(&["allow_private"]);
    wiki.write("/talkwiki.toml", "hosting.allow_private = true");
    on_cloudflare(&wiki, &["build", "--private"]).succeeded();
}

#[test]
fn no_attachment_is_served_as_a_script_or_a_document_that_runs_one() {
    let names = ["a.jsm", "a.xml", "a.xsl", "a.rss", "a.atom", "a.xhtml", "a.mml"];
    let site =
        Wiki::new(&[&names.map(|name| (name, ""))[..], &[("index.md", "")]].concat()).build();
    assert!(names.iter().all(|name| !site.has(name) && site.has(&format!("{name}.txt"))));
}

#[test]
fn what_the_host_would_drop_is_named() {
    let wiki = Wiki::new(&[
        ("functions/map.md", "Map"),
        ("/static/_redirects", "# fine\r\n/lonely\r\n/a /b 999\r\n/c /d\r\n"),
        ("/static/_headers", "X-Early: 1\n/*\n  No colon\n  Cache-Control: no-cache\n"),
    ]);
    let (site, run) = wiki.build_warning(&["host-rule"; 5]);
    has(
        &run.stderr,
        &["functions/map.md", "_redirects:2", "_redirects:3", "_headers:1", "_headers:3"],
    );
    let stylesheet = site.0.keys().find(|path| path.ends_with(".css")).unwrap();
    let response = Server::start(&wiki, &[]).get(&format!("/{stylesheet}"));
    assert_eq!(response.header("cache-control"), "public, max-age=31536000, immutable");
}

#[test]
fn an_alias_redirects_as_it_was_typed() {
    let aliases = "[/docs/old-page/, /Legacy/Setup, Mercury (planet), /A.html, /x/index.html]";
    let wiki = Wiki::new(&[("a.md", &format!("---\naliases: {aliases}\n---\n"))]);
    wiki.write("index.md", "");
    wiki.build();
    let server = Server::start(&wiki, &[]);
    for old in [
        "/docs/old-page/",
        "/docs/old-page",
        "/Legacy/Setup",
        "/mercury-(planet)",
        "/mercury-%28planet%29",
        "/A.html",
        "/x/index.html",
    ] {
        assert_eq!((old, server.get(old).header("location")), (old, "/a"));
    }
}

#[test]
fn a_rule_that_the_host_drops_is_named_and_never_rewritten() {
    let dropped = [
        "/new /us 302 Country=us",
        "/a http://example.org",
        "https://example.org/a /b",
        "/b https://example.org 200",
        "/shop id=:id /blog/:id 301",
        "/*/x/* /c",
        "/d/ /d/index.html",
        "/kept /again",
        "/e relative",
        "/f /g 404",
    ];
    let wiki = Wiki::new(&[
        ("index.md", ""),
        ("/static/_redirects", &format!("/kept /c 301!\n{}", dropped.join("\n"))),
    ]);
    let (site, _) = wiki.build_warning(&["host-rule"; 10]);
    assert_eq!(site.text("_redirects"), format!("/kept /c 301\n{}\n", dropped.join("\n")));
    assert_eq!(Server::start(&wiki, &[]).get("/new").status, 404);

    wiki.write("/static/_redirects", "");
    wiki.write("/static/_headers", "/*/a/*\n  X-A: 1\nhttp://example.org/*\n  X-B: 1\n/a\n  X C: 1\n  X-D:\n  Link: <https://a>");
    wiki.build_warning(&["host-rule"; 4]);
}

#[test]
fn a_page_named_like_a_file_is_served_as_a_page() {
    let wiki = Wiki::new(&[
        ("index.md", "[a](AGENTS.md.md) [b](b.md.md) [c](c.svg.md) [d](d.svg.md)"),
        ("AGENTS.md.md", ""),
        ("b.md", ""),
        ("b.md.md", ""),
        ("c.svg.md", ""),
        ("d.svg.md", ""),
        ("d.svg", ""),
    ]);
    let (site, server) = (wiki.build(), Server::start(&wiki, &[]));
    let links = values(site.body("index.html"), "href");
    assert_eq!(links, ["/agents.md", "/b.md.html", "/c.svg", "/d.svg.html"]);
    for page in links.into_iter().map(|link| server.get(link)) {
        assert_eq!((page.status, page.header("content-type")), (200, "text/html; charset=utf-8"));
        lacks(page.header("content-security-policy"), &["sandbox"]);
    }
    has(server.get("/b.md").header("content-type"), &["text/markdown"]);
}

#[test]
fn only_assets_that_exist_are_cached_for_long() {
    let site = Wiki::new(&[("a.md", "")]).build();
    let (mut cached, mut pattern) = (Vec::new(), "");
    for line in site.text("_headers").lines() {
        pattern = line.strip_prefix('/').unwrap_or(pattern);
        cached.extend(line.contains("immutable").then_some(pattern));
    }
    cached.sort_unstable();
    assert_eq!(
        cached,
        Vec::from_iter(site.0.keys().filter(|path| path.starts_with("_talkwiki/assets/")))
    );
}

#[test]
fn feed_ids_outlive_a_deployment() {
    let wiki = Wiki::new(&[("a.md", ""), ("a.talk.md", &format!("## T\n\nHi\n{ANN}\n"))]);
    for deployment in ["https://1a2b.team.pages.dev", "https://3c4d.team.pages.dev"] {
        run(wiki.command(&["build"]).env("CF_PAGES_URL", deployment)).succeeded();
        has(
            wiki.dist().text("posts.xml"),
            &[
                "<id>https://team.pages.dev/posts.xml",
                "<id>https://team.pages.dev/a.talk#post-",
                &format!("href=\"{deployment}/a.talk"),
            ],
        );
    }
}
