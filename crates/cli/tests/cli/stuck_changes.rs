//! What `serve --edit` does with a change that cannot be committed or pushed.

use crate::support::server::{Server, form};
use crate::support::*;

const PENDING: &str = "/_talkwiki/pending";

fn stuck_id(server: &Server) -> String {
    server.shows(PENDING, "name=\"change\"");
    between(&server.get(PENDING).text(), "name=\"change\" value=\"", "\"").to_owned()
}

#[test]
fn a_conflicting_edit_is_set_aside_and_settled_in_the_editor() {
    let wiki = Wiki::with_upstream();
    let other = wiki.colleague("bo");
    wiki.git(&["remote", "set-url", "origin", "../nowhere"]);
    let server = Server::start(&wiki, &["--edit", "--push"]);
    assert_eq!(
        server.submit("edit", &[("page", "b"), ("base", "Two\n"), ("text", "Mine\n")]).status,
        303
    );
    other.write("b.md", "Theirs\n");
    other.commit("bo", "2026-01-02");
    other.git(&["push", "-q"]);
    wiki.git(&["remote", "set-url", "origin", "../upstream"]);
    server.submit("post", &[("page", "a"), ("topic", "t"), ("text", "Unrelated")]);

    let id = stuck_id(&server);
    server.eventually("the later post", |_| wiki.upstream("a.talk.md").contains("Unrelated"));
    server.shows("/b", "Theirs");
    server.shows("/a", "A change to “b” is stuck.");
    has(&wiki.git(&["log", "--branches", "-p"]), &["+Mine"]);
    in_order(
        &server.get(&format!("/_talkwiki/edit?change={id}")).text(),
        &["<mark>Mine", "Keep the version by", "<mark>Theirs"],
    );
    let settled = [("page", "b"), ("base", "Theirs\n"), ("text", "Both\n"), ("change", &id)];
    assert_eq!(server.submit("edit", &settled).status, 303);
    server.eventually("the settled text", |server| {
        wiki.upstream("b.md") == "Both\n" && !server.get("/a").text().contains("stuck")
    });
    assert_eq!(wiki.git(&["branch", "--format=%(refname:short)"]), "main\n");
}

#[test]
fn a_rejected_change_holds_up_no_other_and_only_its_author_discards_it() {
    let wiki = Wiki::with_upstream();
    wiki.hook(
        "/.git/hooks/pre-commit",
        "! git diff --cached | grep '^+.*hunter2' > /dev/null || { echo HOOKWORDS; exit 1; }",
    );
    wiki.write("/.git/info/exclude", "build/\n");
    let server = Server::start(
        &wiki,
        &[
            "--edit",
            "--push",
            "--user-header",
            "X-User",
            "--public-url",
            "https://wiki.example.org",
        ],
    );
    let send = |name: &str, route: &str, fields: &[(&str, &str)]| {
        server.post(route, &format!("X-User: {name}\r\n"), form(fields).as_bytes())
    };
    has(
        &send("bo", "new", &[("page", "build/setup"), ("text", "Kept text")]).text(),
        &["Git ignores", "Kept text"],
    );
    for (name, text) in [("bo", "hunter2"), ("cy", "Harmless")] {
        assert_eq!(
            send(name, "post", &[("page", "a"), ("topic", "t"), ("text", text)]).status,
            303
        );
    }
    server.eventually("the later post", |_| wiki.upstream("a.talk.md").contains("Harmless"));
    server.shows("/b", "is stuck");
    lacks(
        &(wiki.upstream("a.talk.md") + &server.get("/b").text() + &server.get(PENDING).text()),
        &["hunter2", "HOOKWORDS"],
    );

    let request = format!(
        "GET {PENDING} HTTP/1.1\r\nHost: localhost\r\nX-User: bo\r\nConnection: close\r\n\r\n"
    );
    let page = server.send(&request).text();
    has(&page, &["HOOKWORDS", "hunter2"]);
    let change = [("change", between(&page, "name=\"change\" value=\"", "\""))];
    assert_eq!(
        [send("cy", "pending", &change).status, send("bo", "pending", &change).status],
        [422, 303]
    );
    assert_eq!(wiki.git(&["--no-optional-locks", "status", "--short"]), "");
}

#[test]
fn a_rejected_change_is_committed_once_the_hook_is_mended() {
    let wiki = Wiki::with_upstream();
    wiki.hook("/.git/hooks/pre-commit", "exit 1");
    let server = Server::start(&wiki, &["--edit", "--commit"]);
    server.submit("post", &[("page", "a"), ("topic", "t"), ("text", "Waiting")]);
    stuck_id(&server);
    drop(server);
    wiki.hook("/.git/hooks/pre-commit", "exit 0");
    wiki.talk("new b Next -m Text --push").succeeded();
    has(&wiki.upstream("a.talk.md"), &["Waiting"]);
}

#[test]
fn saving_does_not_wait_for_a_remote_that_hangs() {
    let wiki = Wiki::with_upstream();
    // The fetch ends only when this test removes its folder.
    wiki.hook("/../hang", "touch ../is-hanging; while [ -e ../is-hanging ]; do sleep 0.2; done");
    wiki.git(&["config", "remote.origin.uploadpack", "../hang"]);
    let server = Server::start(&wiki, &["--edit", "--push"]);
    server.eventually("the fetch", |_| wiki.path("/../is-hanging").exists());
    assert_eq!(
        server.submit("edit", &[("page", "b"), ("base", "Two\n"), ("text", "Saved\n")]).status,
        303
    );
    lacks(&server.log(), &["was stopped"]);
}
