//! `talkwiki serve`.

use crate::support::server::Server;
use crate::support::{Wiki, has, lacks, values};

fn wiki() -> Wiki {
    Wiki::new(&[
        ("kelp.md", "---\naliases: [weed]\n---\nKelp"),
        ("kelp.talk.md", ""),
        ("é.md", ""),
        ("a.md", ""),
        ("a/index.md", "inner"),
        ("plan.md", "---\ndraft: true\n---\n![](plan.png)"),
        ("plan.png", ""),
        ("/static/app/index.html", "App"),
        ("/secret.txt", ""),
    ])
}

#[test]
fn routes_behave_as_on_cloudflare_pages() {
    let wiki = wiki();
    let server = Server::start(&wiki, &[]);
    for (path, status, location) in [
        ("/", 200, ""),
        ("/kelp", 200, ""),
        ("/kelp.talk", 200, ""),
        ("/%C3%A9", 200, ""),
        ("/a/", 200, ""),
        ("/kelp.html", 308, "/kelp"),
        ("/kelp/", 308, "/kelp"),
        ("/index.html", 308, "/"),
        ("/index", 308, "/"),
        ("/talk.html?page=x", 308, "/talk?page=x"),
        ("/app", 308, "/app/"),
        ("/weed?x=1", 301, "/kelp?x=1"),
        ("/none", 404, ""),
        ("/plan", 404, ""),
        ("/plan.md", 404, ""),
        ("/plan.png", 404, ""),
        ("/_headers", 404, ""),
        ("/../secret.txt", 404, ""),
        ("/%2e%2e/secret.txt", 404, ""),
        ("/%ff%00", 404, ""),
        ("/_talkwiki/live.js", 404, ""),
    ] {
        let response = server.get(path);
        assert_eq!((response.status, response.header("location")), (status, location), "{path}");
    }
    assert_eq!(server.get("/kelp.md").header("content-type"), "text/markdown; charset=utf-8");
    assert_eq!(server.get("/kelp").header("content-type"), "text/html; charset=utf-8");
    has(server.get("/kelp").header("content-security-policy"), &["script-src 'self'"]);
    assert_eq!(server.get("/kelp").body, wiki.build().0["kelp.html"]);
    has(&Server::start(&wiki, &["--private"]).get("/plan").text(), &["Not published"]);
}

#[test]
fn the_error_page_works_at_any_depth_under_a_sub_path() {
    let wiki = wiki();
    wiki.write("/talkwiki.toml", "base_url = 'https://example.org/w/'");
    let server = Server::start(&wiki, &[]);
    assert_eq!((server.get("/").header("location"), server.get("/kelp").status), ("/w/", 404));
    let response = server.get("/w/a/b/none");
    assert_eq!(response.status, 404);
    let html = response.text();
    for link in [values(&html, "href"), values(&html, "src")]
        .concat()
        .into_iter()
        .filter(|link| !link.starts_with('#'))
    {
        assert_eq!(server.get(link).status, 200, "{link}");
    }
}

#[test]
fn a_foreign_host_or_origin_is_refused() {
    let server = Server::start(&wiki(), &["--watch"]);
    let status = |host: &str| {
        server.send(&format!("GET / HTTP/1.1\r\nHost: {host}\r\nConnection: close\r\n\r\n")).status
    };
    assert_eq!(
        ["localhost:1", "[::1]:1", "wiki.localhost", "evil.example", "127.0.0.1.evil.example"]
            .map(status),
        [200, 200, 200, 403, 403]
    );
    let upgrade = "GET /_talkwiki/live HTTP/1.1\r\nHost: localhost\r\nOrigin: http://evil.example\r\nConnection: upgrade, close\r\n\
                   Upgrade: websocket\r\nSec-WebSocket-Version: 13\r\nSec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\n\r\n";
    assert_eq!(server.send(upgrade).status, 403);
}

#[test]
fn the_next_free_port_is_taken_unless_one_was_given() {
    let wiki = wiki();
    let (first, second) = (Server::start_exactly(&wiki, &[]), Server::start_exactly(&wiki, &[]));
    assert!(first.address != second.address && first.address.starts_with("127.0.0.1:"));
    wiki.run(&["serve", "--port", first.address.split(':').nth(1).unwrap()])
        .failed(&["is in use", "--port"]);
}

#[cfg(unix)]
#[test]
fn ctrl_c_exits_cleanly_and_the_built_site_is_untouched() {
    let wiki = wiki();
    let before = wiki.build();
    let mut server = Server::start(&wiki, &["--watch"]);
    wiki.write("kelp.md", "Edited");
    server.shows("/kelp", "Edited");
    std::process::Command::new("sh")
        .args(["-c", &format!("kill -INT {}", server.child.id())])
        .status()
        .unwrap();
    assert_eq!(server.child.wait().unwrap().code(), Some(0));
    assert!(wiki.dist() == before);
    lacks(&server.log(), &["error"]);
}

#[test]
fn ranges_and_weak_tags_are_answered_as_http_asks() {
    let wiki = Wiki::new(&[("a.md", "![[film.mp4]]"), ("film.mp4", "0123456789")]);
    let server = Server::start(&wiki, &[]);
    let tag = server.get("/film.mp4").header("etag").to_owned();
    for (headers, status, body, range) in [
        ("Range: bytes=2-4".to_owned(), 206, "234", "bytes 2-4/10"),
        ("Range: bytes=7-".into(), 206, "789", "bytes 7-9/10"),
        ("Range: bytes=-2".into(), 206, "89", "bytes 8-9/10"),
        ("Range: bytes=8-99999999999999999999999".into(), 206, "89", "bytes 8-9/10"),
        ("Range: bytes=10-".into(), 416, "", "bytes */10"),
        ("Range: bytes=-0".into(), 416, "", "bytes */10"),
        ("Range: bytes=4-2".into(), 200, "0123456789", ""),
        ("Range: bytes=0-1,4-5".into(), 200, "0123456789", ""),
        (format!("Range: bytes=0-0\r\nIf-Range: {tag}"), 206, "0", "bytes 0-0/10"),
        (format!("Range: bytes=0-0\r\nIf-Range: W/{tag}"), 200, "0123456789", ""),
        (format!("If-None-Match: \"old\", W/{tag}\r\nRange: bytes=0-0"), 304, "", ""),
        ("If-None-Match: *".into(), 304, "", ""),
        ("If-None-Match: W/\"old\"".into(), 200, "0123456789", ""),
    ] {
        let host = &server.address;
        let answer = server.send(&format!(
            "GET /film.mp4 HTTP/1.1\r\nHost: {host}\r\n{headers}\r\nConnection: close\r\n\r\n"
        ));
        assert_eq!(
            (answer.status, &*answer.text(), answer.header("content-range")),
            (status, body, range),
            "{headers}"
        );
    }
}
