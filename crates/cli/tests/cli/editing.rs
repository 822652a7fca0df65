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
    let html = conflict.text();
    in_order(&html, &["<mark>Mine</mark>", "<mark>Theirs</mark>"]);
    lacks(&html, &["&lt;&lt;&lt;"]);
    let hidden = |name: &str| unescape(between(&html, &format!("name=\"{name}\" value=\""), "\""));
    let [base, above, below] = ["base", "above1", "text"].map(hidden);
    assert_eq!(save(&base, "", "<<<<<<< yours\nMine\n").status, 422);
    let settled = [("above1", &*above), ("keep1", "own"), ("own1", "Both"), ("text", &below)];
    let fields = [&[("page", "a"), ("base", &base)], &settled[..]].concat();
    assert_eq!(server.submit("edit", &fields).status, 303);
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
        // git deletes a file for a moment when it replaces it.
        let here = || std::fs::read_to_string(wiki.path("a.talk.md")).unwrap_or_default();
        server.eventually("every post made here", |_| {
            let (file, mut own) =
                (here(), confirmed.iter().filter(|text| !text.starts_with("upstream")));
            own.all(|text| file.matches(text).count() == 1)
        });
        if !is_killed {
            server.eventually("every post, here and upstream", |_| {
                is_whole(&wiki.upstream("a.talk.md")) && is_whole(&here())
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

#[test]
fn a_status_form_from_a_stale_tab_is_shown_again_and_a_decision_has_one_decider() {
    let wiki = wiki(&[("a.md", "A"), ("a.talk.md", &format!("## T\n\nWhich?\n{ANN}\n"))]);
    let server = Server::start(&wiki, &["--edit"]);
    wiki.talk("decide a t -m Use_Postgres. --author bo").succeeded();
    server.shows("/a.talk", "Use Postgres.");
    let stale = [
        ("page", "a"),
        ("topic", "t"),
        ("seen", "1"),
        ("status", "open"),
        ("verb", "decide"),
        ("text", "Use SQLite."),
    ];
    let response = server.submit("post", &stale);
    assert_eq!(response.status, 409);
    has(&response.text(), &["status has changed", "by bo", "Use SQLite."]);
    lacks(&wiki.read("a.talk.md"), &["SQLite"]);

    wiki.talk("decide a t -m Use_SQLite. --author cy").succeeded();
    wiki.talk("decide a t --author di").succeeded();
    let site = wiki.build();
    has(site.main("special/decisions.html"), &["Use SQLite.", "cy"]);
    lacks(&site.main("special/decisions.html").replace("Postgres", ">bo<"), &[">bo<", ">di<"]);
}

#[test]
fn saving_renews_the_date_and_two_new_dates_do_not_conflict() {
    let old = "---\nlast_updated: \"2020-01-02\" # by hand\n---\nOne\n\nTwo\n";
    let wiki = wiki(&[("a.md", old), ("b.md", "+++\nlastmod = 2020-01-02T03:04:05Z\n+++\nOne\n")]);
    let server = Server::start(&wiki, &["--edit"]);
    let save = |page: &str, base: &str, text: &str| {
        assert_eq!(
            server.submit("edit", &[("page", page), ("base", base), ("text", text)]).status,
            303
        );
        wiki.read(&format!("{page}.md"))
    };
    let today = || jiff::Timestamp::now().to_string()[..10].to_owned();
    let (started, saved) = (today(), save("a", old, &old.replace("One", "Uno")));
    assert!(
        [started, today()].iter().any(|day| saved.contains(&format!("\"{day}\" # by hand"))),
        "{saved}"
    );
    has(&save("a", old, &old.replace("Two", "Dos").replace("2020", "2021")), &["Uno", "Dos"]);
    let only_date = wiki.read("b.md").replace("2020", "2019");
    assert_eq!(save("b", &wiki.read("b.md"), &only_date), only_date);
    lacks(&save("b", &only_date, &only_date.replace("One", "Uno")), &["2019"]);
}

#[test]
fn a_new_page_joins_the_folder_that_exists_and_a_move_may_change_only_the_case() {
    let wiki = wiki(&[
        ("engineering/a.md", "A"),
        ("faq.md", "Q"),
        ("faq.talk.md", &format!("## T\n\nHi\n{ANN}\n")),
    ]);
    let server = Server::start(&wiki, &["--edit", "--commit"]);
    assert_eq!(
        server.submit("new", &[("page", "Engineering/On call"), ("text", "Ring.")]).status,
        303
    );
    wiki.run(&["move", "faq", "FAQ", "--commit"]).succeeded();
    assert_eq!(
        wiki.git(&["ls-tree", "-r", "--name-only", "HEAD"]),
        "pages/FAQ.md\npages/FAQ.talk.md\npages/engineering/On call.md\npages/engineering/a.md\n"
    );
    wiki.run(&["move", "FAQ", "FAQ"]).failed(&["is taken"]);
}

#[test]
fn history_follows_a_move_but_never_into_what_was_excluded() {
    let report = (1..20).map(|line| format!("Line {line} of the report.\n")).collect::<String>();
    let links = (1..9).map(|n| format!("- [Page {n}](copy.md#{n})\n")).collect::<String>();
    let secret = format!("{report}secretword\n");
    let wiki = wiki(&[
        ("/talkwiki.toml", "exclude = ['internal/', 'once.md']"),
        ("internal/a.md", &secret),
        ("once.md", &secret),
        ("list.md", &links),
    ]);
    wiki.write("copy.md", &report);
    wiki.commit("bo", "2026-01-02");
    wiki.git(&["mv", "pages/internal/a.md", "pages/renamed.md"]);
    wiki.write("renamed.md", format!("{report}plain\n"));
    wiki.write("once.md", "Clean\n");
    wiki.write("/talkwiki.toml", "");
    wiki.commit("bo", "2026-01-03");
    wiki.run(&["move", "list", "deep/er/list", "--commit"]).succeeded();

    let (server, log) = (Server::start(&wiki, &["--edit"]), wiki.git(&["log", "--format=%H"]));
    for (page, id) in ["copy", "renamed", "once"]
        .into_iter()
        .flat_map(|page| log.lines().map(move |id| (page, id)))
    {
        lacks(
            &server.get(&format!("/_talkwiki/history?page={page}&revision={id}")).text(),
            &["secretword"],
        );
    }
    has(&server.get("/_talkwiki/history?page=deep/er/list").text(), &[log.lines().last().unwrap()]);
}

#[test]
#[cfg(unix)]
fn history_and_commits_go_through_the_repositorys_filters() {
    let wiki = Wiki::new(&[("/.gitattributes", "*.md filter=rot\n"), ("a.md", "Monday\n")]);
    wiki.start_repository();
    for direction in ["clean", "smudge"] {
        wiki.git(&["config", &format!("filter.rot.{direction}"), "tr a-z n-za-m"]);
    }
    wiki.commit("ann", "2026-01-01");
    let first = wiki.git(&["rev-parse", "HEAD"]);
    wiki.write("a.md", "Friday\n");
    wiki.commit("ann", "2026-01-02");
    let server = Server::start(&wiki, &["--edit", "--commit"]);
    let page = server.get(&format!("/_talkwiki/history?page=a&revision={}", first.trim())).text();
    let base = between(&page, "name=\"base\" value=\"", "\"");
    server.submit("restore", &[("page", "a"), ("revision", first.trim()), ("base", base)]);
    assert_eq!(wiki.read("a.md"), "Monday\n");
    server.eventually("the commit", |_| {
        wiki.git(&["cat-file", "blob", "HEAD:pages/a.md"]) == "Mbaqnl\n"
    });
}

#[test]
fn a_correction_from_a_stale_tab_does_not_replace_a_newer_one() {
    let wiki = wiki(&[("a.md", "A"), ("a.talk.md", &format!("## T\n\nFirst\n{ANN}\n"))]);
    let server = Server::start(&wiki, &["--edit"]);
    let id = wiki.talk("show a --json").json()["topics"][0]["posts"][0]["id"]
        .as_str()
        .unwrap()
        .to_owned();
    let opened = server.get(&format!("/_talkwiki/correct?page=a&to={id}")).text();
    let base = between(&opened, "name=\"base\" value=\"", "\"");
    let correct = |text| {
        server
            .submit("correct", &[("page", "a"), ("to", &id), ("base", base), ("text", text)])
            .status
    };
    assert_eq!([correct("Second"), correct("Second"), correct("Stale")], [303, 303, 409]);
    has(&wiki.read("a.talk.md"), &["Second"]);
}
