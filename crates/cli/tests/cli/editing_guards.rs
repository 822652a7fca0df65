//! Who may write through `serve --edit`, and where.

use crate::support::server::{Server, form};
use crate::support::*;

const TEAM: [&str; 6] =
    ["--edit", "--commit", "--user-header", "X-User", "--public-url", "https://wiki.example.org"];

fn topic(text: &str) -> String {
    form(&[("page", "a"), ("subject", text), ("text", text)])
}

#[test]
fn flags_that_would_let_anyone_write_are_refused() {
    let wiki = Wiki::new(&[("a.md", "A")]);
    wiki.run(&["serve", "--port", "0", "--edit", "--host", "0.0.0.0"]).failed(&["loopback only"]);
    wiki.run(&["serve", "--port", "0", "--edit", "--commit"]).failed(&["no git repository"]);
    wiki.run(&["serve", "--port", "0", "--edit"]).failed(&["user.name"]);
    assert_eq!(wiki.run(&["serve", "--edit", "--user-header", "X"]).code, 2);
    assert_eq!(Server::start(&wiki, &["--watch"]).post("post", "", b"").status, 405);
}

#[test]
fn other_origins_proxies_frames_and_huge_bodies_are_refused() {
    let wiki = Wiki::new(&[("a.md", "A")]);
    wiki.start_repository();
    let server = Server::start(&wiki, &["--edit"]);
    for header in [
        "Origin: https://other.example",
        "Origin: null",
        "Sec-Fetch-Site: same-site",
        "X-Forwarded-For: 192.0.2.1",
    ] {
        assert_eq!(
            server.post("post", &format!("{header}\r\n"), topic("Hi").as_bytes()).status,
            403,
            "{header}"
        );
    }
    assert_eq!(server.send("GET /_talkwiki/edit?page=a HTTP/1.1\r\nHost: other.example\r\nConnection: close\r\n\r\n").status, 403);
    for address in ["/a", "/_talkwiki/edit?page=a"] {
        let policy = server.get(address).header("content-security-policy").to_owned();
        assert!(
            policy.contains("script-src 'self'")
                && policy.ends_with("form-action 'self'; frame-ancestors 'none'"),
            "{policy}"
        );
    }
    has(&server.post("upload", "", &vec![0; 11 << 20]).text(), &["limit of 10 MB"]);
    has(&server.post("upload?text=a.png", "", b"<svg/>").text(), &["not a PNG"]);
    assert_eq!(Files::of(&wiki.path("")).0.len(), 1);
}

#[test]
fn a_proxys_header_names_the_author_and_gives_only_their_powers() {
    let config = "[authors]\n'claude-*' = 'mira@example.org'\nmira = ['mira@example.org', 'mira-gh']\n[talk]\ndeciders = ['mira']";
    let wiki = Wiki::new(&[("a.md", "A %% aside %%"), ("/talkwiki.toml", config)]);
    wiki.start_repository();
    wiki.commit("ann", "2026-01-01");
    let server = Server::start(&wiki, &TEAM);
    let own = "Origin: https://wiki.example.org\r\n";
    for headers in [
        own,
        "X-User: \r\n",
        "X-User: a\r\nX-User: b\r\n",
        &format!("X-User: mira\r\nOrigin: http://{}\r\n", server.address),
    ] {
        assert_eq!(server.post("post", headers, topic("No").as_bytes()).status, 403, "{headers}");
    }
    assert_eq!([server.get("/a").status, server.get("/_talkwiki/edit?page=a").status], [200, 403]);

    for (login, author) in [
        ("Mira@example.org", "mira Mira@example.org"),
        ("mira-gh", "mira mira@example.org"),
        ("mira@other.example", "mira@other.example mira@other.example"),
    ] {
        let headers = format!("{own}X-User: {login}\r\n");
        let sent = server.post("post", &headers, topic(login).as_bytes());
        server
            .eventually(author, |_| wiki.git(&["log", "-1", "--format=%an %ae"]).trim() == author);
        let decide = form(&[
            ("page", "a"),
            ("topic", sent.header("location").split_once('#').unwrap().1),
            ("verb", "decide"),
        ]);
        assert_eq!(
            server.post("post", &headers, decide.as_bytes()).status,
            if login.contains("other") { 422 } else { 303 }
        );
    }
}

#[test]
fn nothing_is_written_outside_the_pages_and_nothing_held_back_is_reached() {
    let secret = "---\nprivate: true\n---\nqzx ![](plan.png)\n";
    let wiki = Wiki::new(&[
        ("a.md", "A\n"),
        ("s.md", secret),
        ("plan.png", "qzx"),
        ("b.md", "B\n"),
        ("b.talk.md", secret),
        ("/theme/x.css", ""),
    ]);
    #[cfg(unix)]
    std::os::unix::fs::symlink("../theme", wiki.path("out")).unwrap();
    wiki.start_repository();
    let (before, server) = (Files::of(&wiki.root).0, Server::start(&wiki, &["--edit"]));
    let outside = if cfg!(unix) { "out/x" } else { "../x" };
    for name in ["../talkwiki", ".git/x", "a/../../x", ".hidden", outside, "s", "S", "b.talk"] {
        assert_eq!(server.submit("new", &[("page", name), ("text", "X")]).status, 422, "{name}");
        assert_eq!(server.submit("move", &[("page", "a"), ("to", name)]).status, 422, "{name}");
    }
    for route in ["edit", "move", "history", "post", "talk-history"] {
        assert_eq!(server.get(&format!("/_talkwiki/{route}?page=s")).status, 404);
    }
    let edit = |page, text| [("page", page), ("base", "A\n"), ("subject", "S"), ("text", text)];
    for (route, fields) in [
        ("edit", edit("s", "X")),
        ("post", edit("b", "X")),
        ("edit", edit("a", "![](plan.png)")),
        ("edit", edit("a", secret)),
    ] {
        assert_eq!(server.submit(route, &fields).status, 422, "{fields:?}");
    }
    for route in ["edit?preview", "new?preview", "post?preview"] {
        let preview = server.submit(route, &edit("a", "Shown ![[s]] ![[b.talk]]")).text();
        assert!(preview.contains("Shown") && !preview.contains("qzx"), "{preview}");
    }
    assert_eq!(server.get("/_talkwiki/suggest?text=[[s").text(), "[]");
    assert!(before == Files::of(&wiki.root).0);
}
