//! A topic from its opening to its end, and what the site and the commands then say of it.

use serde_json::{Value, json};

use crate::support::{ANN, BO, Wiki, between, has, in_order, lacks};

fn debate() -> Wiki {
    Wiki::new(&[
        ("a.md", "# A\n\n## Retention: how long?\n\nText.\n\n## Other\n"),
        (
            "a.talk.md",
            &format!(
                "## [PROPOSAL] Hourly\n\nBack up hourly.\n{ANN}\n\nToo costly.\n{BO}\n\n## Daily\n\nOr daily.\n{BO}\n"
            ),
        ),
        ("/talkwiki.toml", "base_url = \"https://example.org\""),
    ])
}

impl Wiki {
    #[track_caller]
    fn hourly(&self) -> Value {
        self.talk("show a hourly --json").json()["topics"][0].take()
    }

    fn inbox(&self, author: &str) -> Vec<String> {
        let rows = self.talk(&format!("inbox --json --author {author}")).json();
        let row = |row: &Value| {
            format!("{} {}", row["id"].as_str().unwrap(), row["reason"].as_str().unwrap())
        };
        let mut rows: Vec<_> = rows.as_array().unwrap().iter().map(row).collect();
        rows.sort();
        rows
    }
}

#[test]
fn each_verb_appends_a_signed_post_and_moves_the_status() {
    let wiki = debate();
    for (line, status) in [
        ("block a hourly the_disks", "blocked"),
        ("unblock a hourly", "open"),
        ("block a hourly the_disks", "blocked"),
        ("decide a hourly -m From_Monday.", "decided"),
        ("close a hourly", "closed"),
        ("reopen a hourly", "open"),
        ("decide a hourly the_team", "decided"),
    ] {
        let before = wiki.read("a.talk.md");
        wiki.talk(&format!("{line} --author cy")).succeeded();
        let topic = wiki.hourly();
        assert_eq!(
            (line, &topic["status"], &topic["last_author"]),
            (line, &json!(status), &json!("cy"))
        );
        in_order(
            &wiki.read("a.talk.md"),
            &Vec::from_iter(before.lines().filter(|line| !line.is_empty())),
        );
    }
    assert_eq!(wiki.talk("list --since 1h --json --brief").json()[0]["posts"], 9);
    let site = wiki.build();
    has(
        site.main("a.talk.html"),
        &[
            "is-deed",
            "blocked this on <bdi>the disks",
            "reopened this</span>",
            "decided this (<bdi>the team",
        ],
    );
    has(site.main("special/decisions.html"), &["the team", "Back up hourly."]);
    lacks(site.main("special/decisions.html"), &["April 2026", "From Monday"]);
    has(site.text("posts.xml"), &["Reopened by: cy"]);
}

#[test]
fn a_verb_that_would_change_nothing_is_refused() {
    let wiki = debate();
    for (line, cause) in [
        ("unblock a hourly", "is not blocked"),
        ("reopen a hourly", "is open already"),
        ("block a hourly", "what the topic waits for"),
        ("supersede a hourly hourly", "itself"),
        ("supersede a hourly weekly", "no topic matches"),
        ("reply a hourly -m x --to post-0 --trailer Closes:_#1", "cannot set"),
    ] {
        wiki.talk(&format!("{line} --author cy")).failed(&[cause]);
    }
    wiki.talk("reply a hourly -m Done. --trailer Fixes:_#1 --author cy").succeeded();
    assert_eq!(wiki.hourly()["status"], "closed");
    wiki.talk("block a hourly x --author cy").failed(&["reopen it first"]);
}

#[test]
fn an_ack_answers_the_post_that_it_is_for() {
    let wiki = debate();
    let [proposal, objection] = [0, 1].map(|number| wiki.hourly()["posts"][number]["id"].take());
    wiki.talk("ack a hourly --author cy").succeeded();
    wiki.talk("ack a hourly --author cy").failed(&["has this already"]);
    wiki.talk(&format!("ack a hourly --author di --to {}", objection.as_str().unwrap()))
        .succeeded();
    let posts = &wiki.hourly()["posts"];
    assert_eq!([&posts[1]["parent"], &posts[3]["parent"]], [&proposal, &objection]);
    assert_eq!(posts[1]["trailers"], json!([{"key": "Acked-by", "value": "cy"}]));
    let context = wiki.run(&["theme", "context", "a.talk"]).json();
    assert_eq!(context["talk"]["topics"][0]["acked_by"], json!(["cy"]));
}

#[test]
fn a_superseded_topic_is_marked_and_ranks_below_its_successor() {
    let wiki = debate();
    wiki.talk("reply a daily -m Not_hourly. --author ann").succeeded();
    wiki.talk("supersede a hourly daily --author ann").succeeded();
    let successor = json!([{"title": "Daily", "url": "/a.talk#daily", "page": "a", "id": "daily"}]);
    let site = wiki.build();
    for list in [
        wiki.run(&["search", "hourly", "--json"]).json(),
        wiki.talk("list --json").json(),
        site.json("topics.json")["topics"].take(),
    ] {
        assert_eq!(
            [&list[0]["superseded"], &list[1]["superseded_by"]],
            [&json!(false), &successor]
        );
    }
    has(&wiki.run(&["search", "hourly"]).stdout, &["Superseded by Daily (a daily)"]);
    has(&wiki.talk("list").stdout, &["Superseded by Daily", "by ann"]);
    has(
        site.text("posts.xml"),
        &[
            "[Superseded] [PROPOSAL] Hourly",
            "rel=\"related\" href=\"https://example.org/a.talk#daily\"",
        ],
    );
    for page in ["special/topics.html", "special/recent.html", "special/authors/bo.html"] {
        has(site.main(page), &["Superseded by</b> <span><a href=\"/a.talk#daily\""]);
    }
}

#[test]
fn the_inbox_has_what_awaits_someone_until_they_post() {
    let wiki = debate();
    assert_eq!((wiki.inbox("ann"), wiki.inbox("bo")), (vec!["hourly reply".to_owned()], vec![]));
    wiki.talk("reply a daily -m @Ann,_@cy-lee:_see_`@di`_and_di@example.org. --author bo")
        .succeeded();
    wiki.talk("block a hourly Cy_Lee's_review --author ann").succeeded();
    assert_eq!(wiki.inbox("ann"), ["daily mention"]);
    assert_eq!(wiki.inbox("Cy_Lee"), ["daily mention", "hourly blocked"]);
    assert_eq!((wiki.inbox("bo"), wiki.inbox("di")), (vec!["hourly reply".to_owned()], vec![]));
    let row = &wiki.talk("inbox --json --author ann --limit 1 --since 1h").json()[0];
    assert!(row["last_author"] == "bo" && row["excerpt"].as_str().unwrap().starts_with("@Ann"));

    let site = wiki.build();
    has(site.main("a.talk.html"), &["href=\"/special/authors/ann\">@Ann</a>, @cy-lee"]);
    has(
        between(site.main("special/authors/ann.html"), "inbox", "</section>"),
        &["Mentioned", "Daily", "ann.xml"],
    );
    has(site.text("special/authors/ann.xml"), &["Mentioned: Re: Daily"]);

    wiki.talk("reply a hourly -m Reviewed. --author Cy_Lee").succeeded();
    wiki.talk("close a daily --author bo").succeeded();
    assert_eq!(
        (wiki.inbox("Cy_Lee"), wiki.inbox("ann")),
        (vec![], vec!["hourly reply".to_owned()])
    );
}

#[test]
fn a_list_can_be_cut_down() {
    let wiki = debate();
    assert_eq!(wiki.talk("list --limit 1 --json").json().as_array().unwrap().len(), 1);
    let unanswered = wiki.talk("list --unanswered --json --brief");
    has(&unanswered.stdout, &["\"daily\""]);
    lacks(&unanswered.stdout, &["hourly", "Or daily"]);
}

#[test]
fn an_article_marks_the_sections_that_are_discussed() {
    let wiki = debate();
    wiki.talk("new a X --section Retension:_how_long? -m x --author bo")
        .failed(&["did you mean `Retention: how long?`"]);
    for subject in ["Longer", "Shorter", "Moot"] {
        wiki.talk(&format!("new a {subject} --section Retention:_how_long? -m Why? --author bo"))
            .succeeded();
    }
    wiki.talk("decide a shorter --author bo").succeeded();
    wiki.talk("close a moot --author bo").succeeded();
    let site = wiki.build();
    let section = between(site.body("a.html"), "</h2>", "Text.");
    in_order(section, &["href=\"/a.talk#shorter\"", "Decided", "href=\"/a.talk#longer\"", "Open"]);
    lacks(section, &["Moot"]);
    assert_eq!(site.body("a.html").matches("section-talk").count(), 1);
}

#[test]
fn a_long_page_leads_with_its_open_topics_and_folds_the_rest() {
    let topic = |n: usize| {
        format!("## T{n}\n\nText {n}.\n{ANN}\n{}\n", if n < 25 { "Closes: #1\n" } else { "" })
    };
    let wiki = Wiki::new(&[("a.md", ""), ("a.talk.md", &(0..30).map(topic).collect::<String>())]);
    for theme in ["default", "plain"] {
        wiki.run(&["build", "--strict", "--theme", theme]).succeeded();
        in_order(
            wiki.dist().main("a.talk.html"),
            &["Text 25.", "Text 29.", "<details class=\"fold\">", "id=\"t0\"", "Text 24."],
        );
    }
}

#[test]
fn a_post_is_taken_as_agents_and_people_write_it() {
    let wiki = debate();
    wiki.talk("new a [BUG]_Slow --prefix bug --author cy -m ##_Summary\n\nx\n\n###_Why\n\n```\n##_code\n```\n\nEnd\n===").succeeded();
    has(
        &wiki.read("a.talk.md"),
        &["## [BUG] Slow\n\n#### Summary\n\nx\n\n##### Why\n\n```\n## code\n```\n\n### End\n"],
    );
}

#[test]
fn a_command_about_one_page_finds_pages_and_links_as_the_whole_wiki_would() {
    let talk = |subject| format!("## {subject}\n\nText.\n{ANN}\n");
    let wiki = Wiki::new(&[
        ("index.md", "Home"),
        ("index.talk.md", &talk("Home")),
        ("tools/README.md", "# Kit\n\n## Saws"),
        ("tools/README.talk.md", &talk("Folder")),
        ("x/one.md", "---\ntitle: Tide tables\naliases: [ebb]\n---\n"),
        ("x/one.talk.md", &talk("Titled")),
        ("x/two.md", "---\nslug: moved\n---\n"),
        ("x/two.talk.md", &talk("Slugged")),
        ("01-setup.md", "---\nSlug: setup\n---\n"),
        ("01-setup.talk.md", &talk("Current")),
        ("old/setup.md", "Old"),
        ("y/Café Menu.md", "---\ntitle: one\n---\n"),
        ("y/Café Menu.talk.md", &talk("Spelled")),
    ]);
    let names = [
        ("index", "home"),
        ("tools", "folder"),
        ("Kit", "folder"),
        ("one", "titled"),
        ("Tide tables", "titled"),
        ("ebb", "titled"),
        ("x/moved", "slugged"),
        ("x/two", "slugged"),
        ("setup", "current"),
        ("café-menu", "spelled"),
    ];
    let post = |text: &str| {
        wiki.run(&["talk", "reply", "index", "home", "--author", "bo", "-m", text]).succeeded()
    };
    for (name, topic) in names {
        let shown = wiki.run(&["talk", "show", name, "--json"]).succeeded().json();
        assert_eq!((name, &shown["topics"][0]["id"]), (name, &json!(topic)));
        lacks(&post(&format!("See [[{name}]].")).stderr, &["warning"]);
    }
    wiki.build();
    has(&post("See [[Tide tabels]].").stderr, &["warning", "[[x/one]]"]);
    has(&post("See [[tools#Axes]].").stderr, &["warning", "Axes"]);
}

#[test]
fn a_published_topic_is_not_superseded_by_one_that_is_held_back() {
    let talk = |subject| format!("## {subject}\n\nText.\n{ANN}\n");
    let wiki = Wiki::new(&[
        ("open.md", "Open"),
        ("open.talk.md", &talk("Hiring")),
        ("closed.md", "---\naccess: private\n---\n"),
        ("closed.talk.md", &talk("Layoffs")),
    ]);
    wiki.talk("supersede open hiring closed#layoffs --author bo").failed(&["held back"]);
    assert_eq!(wiki.read("open.talk.md"), talk("Hiring"));
    wiki.talk("supersede closed layoffs open#hiring --author bo").succeeded();
}
