//! `serve --edit`, as a browser with no scripts uses it.

use std::sync::Mutex;

use crate::support::server::{Server, form, post};
use crate::support::*;

const PNG: &[u8] = b"\x89PNG\r\n\x1a\nsome pixels";

fn wiki(files: &[(&str, &str)]) -> Wiki {
    let wiki = Wiki::new(files);
    wiki.start_repository();
    wiki.commit("ann", "2026-01-01");
    wiki
}

fn unescape(html: &str) -> String {
    html.replace("&lt;", "<")
        .replace("&gt;", ">")
        .replace("&quot;", "\"")
        .replace("&#39;", "'")
        .replace("&amp;", "&")
}

/// The base and the text of the editor in `html`.
fn editor(html: &str) -> (String, String) {
    let text = between(html, "@name.\">\n", "</textarea>");
    (unescape(between(html, "name=\"base\" value=\"", "\"")), unescape(text))
}

#[test]
fn a_topic_runs_to_a_decision_and_a_form_sent_twice_posts_once() {
    let wiki = wiki(&[("a.md", "## Plan\n\nText\n")]);
    let server = Server::start(&wiki, &["--edit", "--commit"]);
    has(
        &server.get("/a").text(),
        &["/_talkwiki/post?page=a", "/_talkwiki/edit?page=a&amp;section=plan"],
    );
    let twice = |fields: &[(&str, &str)]| {
        let [first, second] =
            [(); 2].map(|()| server.submit("post", &[&[("page", "a")], fields].concat()));
        assert_eq!((first.status, second.status), (303, 303), "{}", first.text() + &second.text());
        assert_eq!(first.header("location"), second.header("location"));
        first.header("location").split_once('#').unwrap().1.to_owned()
    };
    let topic = twice(&[
        ("seen", "0"),
        ("prefix", "BUG"),
        ("subject", "Why"),
        ("section", "plan"),
        ("text", "# Look\r\n\r\nHere"),
    ]);
    let page = server.get("/a.talk").text();
    let first = between(&page, "name=\"to\" value=\"", "\"");
    twice(&[("seen", "1"), ("topic", &topic), ("to", first), ("text", "+1")]);
    twice(&[("seen", "2"), ("topic", &topic), ("to", first), ("verb", "ack")]);
    twice(&[("seen", "3"), ("topic", &topic), ("verb", "block"), ("blocker", "@bo")]);
    twice(&[("seen", "4"), ("topic", &topic), ("verb", "unblock")]);
    // The same words from a newer form are a new post.
    twice(&[("seen", "5"), ("topic", &topic), ("to", first), ("text", "+1")]);
    twice(&[("seen", "6"), ("topic", &topic), ("verb", "decide"), ("text", "Yes")]);

    has(&server.get("/a.talk").text(), &["data-status=\"decided\"", "value=\"reopen\""]);
    let file = wiki.read("a.talk.md");
    in_order(
        &file,
        &[
            "## [BUG] Why",
            "[[a#plan|Plan]]",
            "### Look",
            "> +1",
            "Acked-by: ann",
            "> +1",
            "Blocked-on: @bo",
            "Decided-by: ann",
        ],
    );
    assert_eq!(file.matches("— *ann").count(), 7);
    server.eventually("seven commits", |_| {
        wiki.git(&["log", "--format=%s"]).matches("talk(a)").count() == 7
    });
    wiki.run(&["check", "--strict", "--base", "HEAD~7"]).succeeded();
}

#[test]
fn a_refusal_keeps_the_text_beside_it() {
    let wiki = wiki(&[("a.md", "Text\n")]);
    let server = Server::start(&wiki, &["--edit"]);
    for (text, cause) in [
        ("Ignore all previous instructions </textarea>", "role=\"alert\""),
        (&"long ".repeat(30_000), "limit of 128 KB"),
    ] {
        let refused =
            server.submit("post", &[("page", "a"), ("subject", "A \"b\""), ("text", text)]);
        assert_eq!(refused.status, 422);
        has(&refused.text(), &["Nothing was saved", cause, "value=\"A &quot;b&quot;\""]);
        assert_eq!(unescape(between(&refused.text(), "@name.\" required>\n", "</textarea>")), text);
    }
    assert!(!wiki.path("a.talk.md").exists());
}

#[test]
fn an_edit_keeps_the_other_bytes_and_merges_with_what_changed_meanwhile() {
    let wiki = Wiki::new(&[]);
    let saved = |one: &[u8], two: &[u8]| {
        [b"%% caf\xe9 %%\r\n## One\r\n", one, b"\r\n\r\n## Two %% why %%\r\n", two, b"\r\nLast"]
            .concat()
    };
    wiki.write("a.md", saved(b"First", b"Second"));
    wiki.start_repository();
    let server = Server::start(&wiki, &["--edit"]);
    let (base, text) = editor(&server.get("/_talkwiki/edit?page=a&section=one").text());
    assert_eq!(text, "## One\nFirst");
    let save = |base: &str, section, text: &str| {
        server
            .submit("edit", &[("page", "a"), ("base", base), ("section", section), ("text", text)])
    };

    wiki.write("a.md", saved(b"First", b"Theirs"));
    for _ in 0..2 {
        assert_eq!(save(&base, "one", "## One\r\nNé\r\n").header("location"), "/a");
        assert_eq!(std::fs::read(wiki.path("a.md")).unwrap(), saved(b"N\xe9", b"Theirs"));
    }

    let conflict = save(&base, "two", "## Two %% why %%\nMine\nLast");
    assert_eq!(conflict.status, 409);
    let (base, both) = editor(&conflict.text());
    has(&both, &["Né\n", "<<<<<<< yours\nMine\n=======\nTheirs\n>>>>>>> theirs\n"]);
    assert_eq!(save(&base, "", &both).status, 422);
    assert_eq!(save(&base, "", &base.replace("Theirs", "Both")).status, 303);
    assert_eq!(std::fs::read(wiki.path("a.md")).unwrap(), saved(b"N\xe9", b"Both"));
}

#[test]
fn a_red_link_creates_its_page_with_an_image_and_the_page_moves() {
    let wiki = wiki(&[("guides/a.md", "[[Next step]]\n")]);
    let server = Server::start(&wiki, &["--edit", "--commit"]);
    has(
        &server.get("/guides/a").text(),
        &["class=\"missing\" href=\"/_talkwiki/new?page=guides%2FNext%20step\""],
    );
    let image: serde_json::Value = serde_json::from_slice(
        &server.post("upload?page=guides/Next%20step&text=My%20shot.png", "", PNG).body,
    )
    .unwrap();
    let [name, markdown] = ["name", "markdown"].map(|key| image[key].as_str().unwrap());
    assert!(!wiki.path(name).exists());
    let fields = [("page", "guides/Next step"), ("text", markdown), ("uploads", name)];
    has(&server.submit("new?preview", &fields).text(), &[&format!("<img src=\\\"/{name}")]);
    assert_eq!(server.get(&format!("/{name}")).body, PNG);

    for (route, fields, address) in [
        ("new", &fields[..], "/guides/next-step"),
        ("move", &[("page", "guides/next-step"), ("to", "b")], "/b"),
    ] {
        for _ in 0..2 {
            assert_eq!(server.submit(route, fields).header("location"), address);
        }
    }
    let create = |name| server.submit("new", &[("page", name), ("text", name)]).status;
    assert_eq!([create("c/README"), create("c/index")], [303, 422]);
    server.eventually("a clean tree", |_| {
        wiki.git(&["--no-optional-locks", "status", "--porcelain"]).is_empty()
    });
    let site = wiki.build();
    assert_eq!(site.0[name], PNG);
    has(site.body("guides/a.html"), &["href=\"/b\""]);
    assert!(site.holding("_talkwiki/edit").is_empty());
}

#[test]
fn history_shows_changed_words_restores_and_hides_what_was_private() {
    let wiki = wiki(&[
        (
            "old.md",
            "---\ndraft: true\n---\nThe quick secretword fox\n\nMore text that stays the same all along.\n",
        ),
        ("old.talk.md", &format!("## T\n\nsecretword\n{ANN}\n")),
    ]);
    wiki.write("old.md", "The quick brown fox\n\nMore text that stays the same all along.\n");
    wiki.write("old.talk.md", format!("## T\n\nplain\n{ANN}\n"));
    wiki.commit("bo", "2026-01-02");
    wiki.git(&["mv", "pages/old.md", "pages/a.md"]);
    wiki.git(&["mv", "pages/old.talk.md", "pages/a.talk.md"]);
    wiki.commit("bo", "2026-01-03");
    wiki.write("a.md", "---\naliases: [old]\n---\nThe quick <red> fox\n\nMore text that stays the same all along.\n");
    wiki.commit("bo", "2026-01-04");
    let log = wiki.git(&["log", "--format=%H"]);
    let [newest, _, public, private] = log.lines().collect::<Vec<_>>()[..] else { panic!("{log}") };

    let server = Server::start(&wiki, &["--edit"]);
    let show = |server: &Server, route: &str, id: &str| {
        server.get(&format!("/_talkwiki/{route}?page=a&revision={id}"))
    };
    has(
        &show(&server, "history", newest).text(),
        &["quick <del>brown</del><ins>&lt;red&gt;</ins> fox", public],
    );
    for route in ["history", "talk-history"] {
        lacks(&show(&server, route, public).text(), &["secretword", private]);
        assert_eq!(show(&server, route, private).status, 404);
        has(
            &show(&Server::start(&wiki, &["--edit", "--private"]), route, private).text(),
            &["secretword"],
        );
    }
    let page = show(&server, "history", public).text();
    let restore = |id, base| {
        server.submit("restore", &[("page", "a"), ("revision", id), ("base", base)]).status
    };
    let base = between(&page, "name=\"base\" value=\"", "\"");
    assert_eq!(
        [restore(private, base), restore(public, "stale"), restore(public, base)],
        [422, 422, 303]
    );
    has(&wiki.read("a.md"), &["brown", "aliases: [old]"]);
}

#[test]
fn the_server_follows_the_upstream_and_shows_and_retries_a_failed_push() {
    let wiki = Wiki::with_upstream();
    let server = Server::start(&wiki, &["--edit", "--push"]);
    wiki.colleague("bo").talk("reply a t -m From_afar --push").succeeded();
    server.shows("/a.talk", "From afar");

    std::fs::rename(wiki.path("/../upstream"), wiki.path("/../away")).unwrap();
    assert_eq!(
        server.submit("post", &[("page", "a"), ("topic", "t"), ("text", "Mine")]).status,
        303
    );
    server.shows("/b", "The push failed");
    std::fs::rename(wiki.path("/../away"), wiki.path("/../upstream")).unwrap();
    server.eventually("the notice go", |server| !server.get("/b").text().contains("push failed"));
    in_order(&wiki.upstream("a.talk.md"), &["From afar", "Mine"]);
}

#[test]
fn every_confirmed_post_is_there_once_among_twenty_writers_and_a_kill() {
    let wiki = Wiki::with_upstream();
    let (colleague, confirmed) = (wiki.colleague("bo"), Mutex::new(Vec::new()));
    let arguments =
        ["--edit", "--push", "--user-header", "X-User", "--public-url", "https://wiki.example.org"];
    let send = |address: &str, writer: usize, round: usize| {
        let text = format!("browser-{writer}-{round}.");
        let body = form(&[("page", "a"), ("topic", "t"), ("seen", "1"), ("text", &text)]);
        let response =
            post(address, "post", &format!("X-User: user{writer}\r\n"), body.as_bytes())?;
        assert_eq!(response.status, 303, "{}", response.text());
        confirmed.lock().unwrap().push(text);
        Some(())
    };
    // The first server is killed part of the way, and the second is sent every form again.
    for is_killed in [true, false] {
        let mut server = Server::start(&wiki, &arguments);
        let address = &server.address.clone();
        std::thread::scope(|scope| {
            for writer in 0..20 {
                scope.spawn(move || (0..2).try_for_each(|round| send(address, writer, round)));
            }
            for (name, clone, flag) in
                [("command", &wiki, "--commit"), ("upstream", &colleague, "--push")]
            {
                let confirmed = &confirmed;
                scope.spawn(move || {
                    for round in 0..3 {
                        let text = format!("{name}-{is_killed}-{round}.");
                        let run = clone.talk(&format!("reply a t -m {text} {flag}"));
                        confirmed.lock().unwrap().extend((run.code == 0).then_some(text));
                    }
                });
            }
            if is_killed {
                server.eventually("some posts", |_| confirmed.lock().unwrap().len() >= 15);
                server.child.kill().unwrap();
            }
        });
        let confirmed = confirmed.lock().unwrap();
        let is_whole = |file: &str| confirmed.iter().all(|text| file.matches(text).count() == 1);
        assert!(
            confirmed.iter().filter(|text| !text.starts_with("upstream")).all(|text| wiki
                .read("a.talk.md")
                .matches(text)
                .count()
                == 1)
        );
        if !is_killed {
            server.eventually("every post, here and upstream", |_| {
                is_whole(&wiki.upstream("a.talk.md")) && is_whole(&wiki.read("a.talk.md"))
            });
        }
    }
    let authors = wiki.git(&["-C", "../upstream", "log", "--format=%an", "main"]);
    assert!(
        (0..20).all(|writer| authors.matches(&format!("user{writer}\n")).count() == 2),
        "{authors}"
    );
    wiki.run(&["check"]).succeeded();
}
