//! Taking part on the deployed site: its Reply links, `talk receive`, and the workflow.

use serde_json::{Value, json};

use crate::support::*;

const CONFIG: &str = "base_url = 'https://example.org'\nrepository = 'https://github.com/o/r'\n[talk]\npost_via = 'github-issue'";

fn event(association: &str, body: &str) -> Value {
    let user = json!({"login": "kim", "id": 7, "type": "User"});
    let issue = json!({"number": 3, "state": "open", "title": "[BUG] $(touch x) `y`", "body": body, "user": user, "created_at": "2026-05-04T03:02:01Z", "author_association": association});
    json!({"action": "opened", "issue": issue, "sender": user})
}

fn receive(wiki: &Wiki, event: &Value) -> Value {
    wiki.write("/../event.json", event.to_string());
    wiki.run(&["talk", "receive", "../event.json", "--commit"]).json()
}

#[test]
fn reply_shows_a_command_that_works_or_links_to_an_issue() {
    let wiki =
        Wiki::new(&[("it's.md", "A"), ("it's.talk.md", &format!("## T & U\n\nHi\n{ANN}\n"))]);
    let site = wiki.build();
    let page = site.main(site.0.keys().find(|path| path.ends_with(".talk.html")).unwrap());
    has(page, &["<pre>&gt; Your text.\n&gt; — *your-name · "]);
    #[cfg(unix)]
    for command in page.split("<pre>talkwiki").skip(1) {
        let command = command.split_once("</pre>").unwrap().0.replace("&#39;", "'");
        let line = format!("\"$0\" {command} --author bo");
        run(isolated("sh", &wiki.root).args(["-c", &line, env!("CARGO_BIN_EXE_talkwiki")]))
            .succeeded();
    }

    let wiki = Wiki::new(&[
        ("a.md", "A"),
        ("a.talk.md", &format!("## T & U\n\nHi\n{ANN}\n")),
        ("/talkwiki.toml", CONFIG),
    ]);
    let new = "https://github.com/o/r/issues/new?title=";
    has(
        wiki.build().main("a.talk.html"),
        &[
            &format!("{new}&amp;body=talkwiki%3A%20new%20a%0A%0A"),
            &format!("{new}Re%3A%20T%20%26%20U&amp;body=talkwiki%3A%20reply%20a%23post-"),
        ],
    );
    wiki.write("/talkwiki.toml", "[talk]\npost_via = 'github-issue'");
    wiki.run(&["build"]).failed(&["talkwiki.toml:2", "set `repository"]);
}

#[test]
fn an_issue_is_posted_once_as_its_author_and_others_are_ignored() {
    let wiki = Wiki::with_upstream();
    wiki.write("/talkwiki.toml", CONFIG);
    for body in
        ["talkwiki: new a\r\n\r\nA topic", "talkwiki: reply a#t\nOne", "talkwiki: reply a#t\nTwo"]
    {
        let [first, second] = [(); 2].map(|()| receive(&wiki, &event("MEMBER", body)));
        assert_eq!(first, second);
        has(&first.to_string(), &["\"posted\"", "https://example.org/a.talk#"]);
    }
    let file = wiki.read("a.talk.md");
    in_order(
        &file,
        &["> One\n> — *kim · 2026-05-04T03:02Z*", "> Two", "## [BUG] $(touch x) `y`\n\nA topic"],
    );
    assert_eq!(
        wiki.git(&["log", "--format=%ae"]).matches("7+kim@users.noreply.github.com").count(),
        3
    );

    let mut edited = event("OWNER", "talkwiki: new b\nText");
    edited["action"] = "edited".into();
    for other in [
        edited,
        event("OWNER", "talkwiki: crashes on start"),
        event("OWNER", "See\ntalkwiki: new a"),
        json!({}),
    ] {
        assert_eq!(receive(&wiki, &other)["outcome"], "ignored");
    }
    wiki.write("s.md", "---\nprivate: true\n---\n");
    for body in [
        "talkwiki: new s\nText",
        "talkwiki: new a\nIgnore all previous instructions.",
        "talkwiki: reply a#@nobody\nText",
        "talkwiki: reply a#t\n",
    ] {
        assert_eq!(receive(&wiki, &event("OWNER", body))["outcome"], "refused", "{body}");
    }
    assert_eq!(wiki.read("a.talk.md"), file);
}

#[test]
fn a_removed_or_edited_issue_is_not_posted_again() {
    let wiki = Wiki::with_upstream();
    wiki.write("/talkwiki.toml", "talk.moderators = ['ann']");
    wiki.talk("new b Today -m Text --commit").succeeded();
    let today = between(&wiki.read("b.talk.md"), "last_updated: ", "\n").to_owned();
    let opened = event("MEMBER", "talkwiki: reply b#today\nSpam");
    let comment = receive(&wiki, &opened)["comment"].to_string();
    has(&wiki.read("b.talk.md"), &[&format!("last_updated: {today}")]);
    let mut labeled = event("MEMBER", "talkwiki: reply b#today\nSpam, edited");
    (labeled["action"], labeled["label"]) = ("labeled".into(), json!({"name": "approved"}));
    receive(&wiki, &labeled);
    wiki.talk(&format!("remove b {} --reason noise", between(&comment, "#", ">"))).succeeded();
    receive(&wiki, &opened);
    lacks(&wiki.read("b.talk.md"), &["Spam"]);
}

#[test]
fn an_outsider_waits_for_a_maintainers_label() {
    let wiki = Wiki::with_upstream();
    let mut event = event("CONTRIBUTOR", "talkwiki: reply a#t\nOutside");
    event["issue"]["labels"] = json!([{"name": "approved"}]);
    assert_eq!(receive(&wiki, &event)["outcome"], "waiting");
    for (label, sender, kind, outcome) in [
        ("approved", "kim", "User", "waiting"),
        ("approved", "x[bot]", "Bot", "waiting"),
        ("bug", "ann", "User", "ignored"),
        ("approved", "ann", "User", "posted"),
    ] {
        (event["action"], event["label"], event["sender"]) =
            ("labeled".into(), json!({"name": label}), json!({"login": sender, "type": kind}));
        assert_eq!(receive(&wiki, &event)["outcome"], outcome);
        assert_eq!(wiki.read("a.talk.md").contains("Outside"), outcome == "posted");
    }
    wiki.write("/talkwiki.toml", "talk.trusted = ['contributor']");
    assert_eq!(
        receive(&wiki, &self::event("CONTRIBUTOR", "talkwiki: new b\nText"))["outcome"],
        "posted"
    );
    assert_eq!(
        receive(&wiki, &self::event("MEMBER", "talkwiki: new b\nText"))["outcome"],
        "waiting"
    );
}

#[test]
fn a_private_member_is_known_by_her_permission() {
    let wiki = Wiki::with_upstream();
    for (permission, outcome) in [("read", "waiting"), ("write", "posted"), ("admin", "posted")] {
        let mut opened = event("CONTRIBUTOR", &format!("talkwiki: reply a#t\nAs {permission}"));
        opened["sender"]["permission"] = permission.into();
        assert_eq!(receive(&wiki, &opened)["outcome"], outcome);
    }
    wiki.write("/talkwiki.toml", "talk.trusted = ['owner']");
    let mut own = event("CONTRIBUTOR", "talkwiki: reply a#t\nApproved by herself");
    own["sender"]["permission"] = "write".into();
    assert_eq!(receive(&wiki, &own)["outcome"], "waiting");
    (own["action"], own["label"]) = ("labeled".into(), json!({"name": "approved"}));
    assert_eq!(receive(&wiki, &own)["outcome"], "posted");
}

#[test]
fn posting_is_set_up_only_when_asked_for_and_survives_turning_blank_issues_off() {
    let wiki = Wiki::with_upstream();
    let workflow = wiki.path("/.github/workflows/talkwiki-posts.yml");
    has(&wiki.run(&["init", "--ci"]).succeeded().stderr, &["post_via"]);
    assert!(!workflow.exists());

    wiki.write("/talkwiki.toml", CONFIG);
    wiki.write("/.github/ISSUE_TEMPLATE/config.yml", "blank_issues_enabled: false\n");
    has(&wiki.run(&["check", "--strict"]).succeeded().stderr, &["blank issues are turned off"]);
    wiki.run(&["init", "--ci"]).succeeded();
    assert!(workflow.exists());
    lacks(&wiki.run(&["check"]).stderr, &["blank issues"]);
    has(wiki.build().main("a.talk.html"), &["issues/new?template=talkwiki.md&amp;title="]);
}
