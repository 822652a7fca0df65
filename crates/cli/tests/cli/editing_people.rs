//! Mentions, inboxes, and what people may do to their own posts.

use crate::support::server::{Response, Server, form};
use crate::support::*;

fn team_server(wiki: &Wiki) -> Server {
    wiki.start_repository();
    wiki.commit("ann", "2026-01-01");
    let proxy = ["--user-header", "X-User", "--public-url", "https://wiki.example.org"];
    Server::start(wiki, &[&["--edit", "--commit"], &proxy[..]].concat())
}

fn get_as(server: &Server, name: &str, path: &str) -> String {
    let headers = format!("Host: localhost\r\nX-User: {name}\r\nConnection: close");
    server.send(&format!("GET {path} HTTP/1.1\r\n{headers}\r\n\r\n")).text()
}

fn send_as(server: &Server, name: &str, route: &str, fields: &[(&str, &str)]) -> Response {
    let fields = form(&[&[("page", "a")], fields].concat());
    server.post(route, &format!("X-User: {name}\r\n"), fields.as_bytes())
}

/// The id of the topic or post that a form has led to.
fn id_of(response: &Response) -> String {
    assert_eq!(response.status, 303, "{}", response.text());
    response.header("location").split_once('#').unwrap().1.to_owned()
}

#[test]
fn whoever_can_sign_can_be_mentioned_and_nobody_else_is() {
    let people = [
        ("lin@example.org", "Ask @lin@example.org."),
        ("pat+wiki@example.org", "@pat+wiki, look"),
        ("lin", "That is @lin's."),
        ("Siobhán O'Brien", "(@siobha\u{301}n-o’brien)"),
        ("Gal·la Puig", "@Gal·la-Puig!"),
        ("प्रिया", "@प्रिया देखिए"),
        ("mira", "请@mira看一下。"),
        ("田中", "@田中さん、お願いします"),
        ("田中太郎", "@田中太郎さん"),
        ("민수", "@민수님 확인"),
        ("renovate[bot]", "@renovate-bot?"),
        ("Ortiz, J. Jr.", "@Ortiz-J.-Jr."),
    ];
    let wiki = Wiki::new(&[("a.md", "A"), ("/talkwiki.toml", "authors.new = 'n@example.org'")]);
    let mut topics = String::from("## For new\n\n@n@example.org\n— *zed · 2026-01-02*\n");
    for (number, (name, text)) in people.iter().enumerate() {
        topics += &format!("\n## By {number}\n\nHi\n— *{name} · 2026-01-01*\n");
        topics += &format!("\n## For {number}\n\n{text}\n— *zed · 2026-01-02*\n");
    }
    wiki.write("a.talk.md", topics);
    let inbox = |name: &str| {
        let rows = wiki.run(&["talk", "inbox", "--author", name, "--json"]).succeeded().json();
        Vec::from_iter(rows.as_array().unwrap().iter().map(|row| row["subject"].to_string()))
    };
    for (number, (name, _)) in people.iter().enumerate() {
        assert_eq!(inbox(name), [format!("\"For {number}\"")], "{name}");
    }
    let site = wiki.build();
    assert_eq!(site.main("a.talk.html").matches("class=\"mention\"").count(), people.len() + 1);
    has(site.main("a.talk.html"), &[">@mira</a>看一下"]);
    has(site.main("special/authors/new.html"), &["For new"]);
    wiki.run(&["talk", "new", "a", "S", "-m", "Hi", "--author", "Gal·la Puig"]).succeeded();
}

#[test]
fn clearing_an_item_calls_on_nobody_and_lasts_until_the_next_post() {
    let talk = "## T\n\n@bo, @cy?\n— *ann · 2026-01-01T10:00Z*\nBlocked-on: @cy\n";
    let wiki = Wiki::new(&[("a.md", "A"), ("a.talk.md", talk)]);
    let server = team_server(&wiki);
    let counts = || {
        ["ann", "bo", "cy"].map(|name| {
            let header = get_as(&server, name, "/a");
            between(between(&header, "account-inbox", "/b>"), "<b", "<").ends_with('1')
        })
    };
    assert_eq!(counts(), [false, true, true]);
    lacks(&server.get("/a").text(), &["account-inbox"]);
    for name in ["bo", "cy"] {
        let inbox = get_as(&server, name, "/_talkwiki/inbox");
        let fields = [("to", between(&inbox, "name=\"to\" value=\"", "\""))];
        for _ in 0..2 {
            assert_eq!(
                send_as(&server, name, "inbox", &fields).header("location"),
                "/_talkwiki/inbox"
            );
        }
    }
    assert_eq!(counts(), [false; 3]);
    assert_eq!(wiki.read("a.talk.md").matches("Inbox-cleared").count(), 2);
    has(&server.get("/a.talk").text(), &["Seen by bo, cy."]);
    id_of(&send_as(&server, "di", "post", &[("topic", "t"), ("text", "@bo, again")]));
    assert_eq!(counts(), [true, true, false]);
    server.eventually("three commits", |_| wiki.git(&["rev-list", "--count", "HEAD"]) == "4\n");
    wiki.run(&["check", "--strict", "--base", "HEAD~3"]).succeeded();
}

#[test]
fn only_its_author_changes_a_post_and_only_until_it_is_answered() {
    let wiki = Wiki::new(&[("a.md", "A"), ("a.talk.md", &format!("## T\n\nWhich?\n{ANN}\n"))]);
    let server = team_server(&wiki);
    let reply = |name, to: &str, text| {
        id_of(&send_as(&server, name, "post", &[("topic", "t"), ("to", to), ("text", text)]))
    };
    let correct =
        |name, id: &str, text| send_as(&server, name, "correct", &[("to", id), ("text", text)]);
    let (first, second) = (reply("bo", "", "Teh roof"), reply("cy", "", "Oops"));
    let links = |name| get_as(&server, name, "/a.talk").matches("<a class=\"correct\"").count();
    assert_eq!(["ann", "bo", "di"].map(links), [0, 1, 0]);

    assert_eq!(correct("cy", &first, "Mine now").status, 422);
    for text in ["The rof", "The roof.\nFixes: the leak", "The roof.\nFixes: the leak"] {
        assert_eq!(id_of(&correct("bo", &first, text)), first);
    }
    let withdrawn = send_as(&server, "cy", "correct", &[("to", &second), ("verb", "withdraw")]);
    assert_eq!(id_of(&withdrawn), second);
    let page = server.get("/a.talk").text();
    in_order(
        &page,
        &[&first, "The roof.<br", "Fixes: the leak", "Corrected by", &second, "Withdrawn by"],
    );
    has(&page, &["data-status=\"open\""]);
    lacks(&page, &["Teh", "Oops"]);
    server.eventually("five commits", |_| wiki.git(&["rev-list", "--count", "HEAD"]) == "6\n");
    wiki.run(&["check", "--strict", "--base", "HEAD~3"]).succeeded();

    reply("ann", &first, "Thanks");
    has(&correct("bo", &first, "Too late").text(), &["has been answered", "Too late"]);
    assert_eq!(links("bo"), 0);

    wiki.talk("new a Agreed -m Yes? --author di --commit").succeeded();
    server.eventually("the link", |_| links("di") == 1);
    wiki.talk("trailer a agreed Acked-by:_cy --commit").succeeded();
    server.eventually("the link go", |_| links("di") == 0);
}
