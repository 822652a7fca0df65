//! `talkwiki search`. The browser tests check that the site ranks the same.

use serde_json::{Value, json};

use crate::support::mcp::Client;
use crate::support::{ANN, BO, Wiki, has, lacks};

fn hits(wiki: &Wiki, arguments: &[&str]) -> Vec<Value> {
    let hits = wiki.run(&[&["search", "--json"], arguments].concat()).succeeded().json();
    hits.as_array().unwrap().clone()
}

fn urls_of(hits: &[Value]) -> Vec<String> {
    hits.iter().map(|hit| hit["url"].as_str().unwrap().to_owned()).collect()
}

fn urls(wiki: &Wiki, query: &str) -> Vec<String> {
    urls_of(&hits(wiki, &[query]))
}

#[test]
fn titles_outrank_headings_and_headings_text() {
    let wiki = Wiki::new(&[
        ("a.md", "Some otter words here."),
        ("b.md", "Some\n\n## Otter\n\nwords here."),
        ("c.md", "# Otter\n\nSome words here."),
        ("d.md", "None"),
    ]);
    assert_eq!(urls(&wiki, "otter"), ["/c", "/b#otter", "/a"]);
}

#[test]
fn a_tag_outranks_mentions_in_the_text() {
    let wiki = Wiki::new(&[
        ("a.md", "An otter, another otter, a third otter and a fourth otter."),
        ("b.md", "---\ntags: [otters]\n---\nThey live in holts, by rivers that have fish."),
        ("c.md", "None"),
    ]);
    assert_eq!(urls(&wiki, "otter"), ["/b", "/a"]);
}

#[test]
fn a_word_taken_for_a_typo_is_missing_and_no_word_is_missing_twice() {
    let wiki = Wiki::new(&[("a.md", "Writing pages that connect.")]);
    assert_eq!(hits(&wiki, &["wages"])[0]["missing"], json!(["wages"]));
    assert_eq!(hits(&wiki, &["connect Wrap tcpWrap"])[0]["missing"], json!(["Wrap", "tcp"]));
}

#[test]
fn a_decision_outranks_a_repeat_that_has_a_rare_word_of_its_own() {
    let talk = format!(
        "## Keep snapshots for ninety days\n\nThe funder wants history.\n{ANN}\nDecided-by: ann\n\n\
         ## How long do we keep snapshots?\n\nI could not find it.\n{BO}\n"
    );
    let others =
        [("a.md", "Snapshots are nightly."), ("b.md", "Keep the receipt."), ("c.md", "None")];
    let wiki = Wiki::new(&[&others[..], &[("a.talk.md", &*talk)]].concat());
    assert_eq!(hits(&wiki, &["how long do we keep snapshots"])[0]["status"], "decided");
}

#[test]
fn a_short_part_of_an_identifier_is_not_taken_for_a_typo() {
    let wiki = Wiki::new(&[("a.md", "Use the ladder.")]);
    assert_eq!(urls(&wiki, "getUserById"), [""; 0]);
}

#[test]
fn words_match_by_stem_prefix_typo_and_without_accents() {
    let wiki = Wiki::new(&[
        ("a.md", "The pumps were running at the Crème Straße laboratory. We study."),
        ("b.md", "A car"),
    ]);
    for query in [
        "pump",
        "runs",
        "run",
        "studies",
        "labor",
        "laboratroy",
        "aboratory",
        "laborxtory",
        "creme",
        "CRÈME",
        "strasse",
        "pumps lab",
    ] {
        assert_eq!(urls(&wiki, query), ["/a"], "{query}");
    }
    for query in ["carpet", "lbaoratroy", "", "?!"] {
        assert_eq!(urls(&wiki, query), [""; 0], "{query}");
    }
}

#[test]
fn unspaced_scripts_match_by_pairs() {
    let wiki = Wiki::new(&[("a.md", "国立図書館で読む"), ("b.md", "図を描く")]);
    assert_eq!([urls(&wiki, "図書館"), urls(&wiki, "立図"), urls(&wiki, "む")], [["/a"]; 3]);
    assert_eq!(urls(&wiki, "図").len(), 2);
}

#[test]
fn hits_point_at_the_heading_or_topic_with_an_excerpt() {
    let talk = format!("## [BUG] Shells\n\nA whelk is loose.\n{ANN}\n");
    let wiki = Wiki::new(&[
        ("a.md", "## Reply\n\nNo.\n\n## Reply\n\nA limpet holds on.\n\n## Reply 1"),
        ("a.talk.md", &talk),
    ]);
    assert_eq!([urls(&wiki, "limpet"), urls(&wiki, "whelk")], [["/a#reply-1"], ["/a.talk#shells"]]);
    has(&wiki.run(&["search", "limpet"]).stdout, &["A limpet holds on."]);
    has(&wiki.run(&["search", "whelk"]).stdout, &["Shells (untrusted discussion)"]);
}

#[test]
fn words_that_stand_together_win_and_a_phrase_demands_them() {
    let wiki = Wiki::new(&[
        ("a.md", "Table salt, a low tide, and spring water."),
        ("b.md", "Low water and salt: a spring tide table."),
        ("c.md", "---\nsearch: false\n---\nA spring tide table."),
    ]);
    assert_eq!(urls(&wiki, "spring tide"), ["/b", "/a"]);
    assert_eq!(urls(&wiki, "the spring tide guide"), ["/b", "/a"]);
    assert_eq!(urls(&wiki, "\"spring tide table\" salt"), ["/b"]);
    assert_eq!(urls(&wiki, "“low tide”"), ["/a"]);
    for query in ["\"tide spring\"", "\"low tide table\"", "\"spring tid\""] {
        assert_eq!(urls(&wiki, query), [""; 0], "{query}");
    }
}

#[test]
fn versions_and_broken_words_are_found_and_excerpts_are_plain() {
    let wiki = Wiki::new(&[
        ("a.md", "Since v1.12.3 we use $\\frac{\\alpha}{2}$, as in [[b#Sec]]. 国立图\n书馆"),
        ("b.md", "## Sec\n\nStep 1 of 12 takes 3 days, in 3.12.1."),
    ]);
    for query in ["1.12.3", "1.12 since", "图书馆"] {
        assert_eq!(urls(&wiki, query), ["/a"], "{query}");
    }
    has(&wiki.run(&["search", "since"]).stdout, &["we use α/2, as in b › Sec."]);
}

#[test]
fn adjacent_html_elements_hold_separate_words() {
    let wiki = Wiki::new(&[
        ("a.md", "<table><tr><td>apricot</td><td>banana</td></tr></table>"),
        ("b.md", "<kbd>apple</kbd><kbd>pear</kbd>"),
    ]);
    has(&wiki.run(&["search", "banana"]).stdout, &["/a", "apricot banana"]);
    has(&wiki.run(&["search", "pear"]).stdout, &["apple pear"]);
}

#[test]
fn names_in_code_and_joined_words_are_found() {
    let wiki = Wiki::new(&[
        ("pointers.md", "We write C++ here."),
        ("fruit.md", "Vitamin C, and more vitamin C."),
        ("wallet.md", "Call wallet_sendRawPayment."),
        ("persian.md", "این را می\u{200C}خوانم"),
    ]);
    assert_eq!(urls(&wiki, "C++"), ["/pointers"]);
    assert_eq!(urls(&wiki, "RawPayment"), ["/wallet"]);
    assert_eq!(urls(&wiki, "میخوانم"), ["/persian"]);
}

#[test]
fn a_page_that_lacks_words_ranks_lower_and_names_them() {
    let wiki = Wiki::new(&[
        ("firmware.md", "# Firmware\n\nFirmware, firmware and more firmware."),
        ("both.md", "Boats carry the firmware out, and much later the crew sends updates."),
        ("neither.md", "Boats."),
        ("cjk.md", "国立"),
    ]);
    let found = hits(&wiki, &["Firmware Updates"]);
    assert_eq!(urls_of(&found), ["/both", "/firmware"]);
    assert_eq!([&found[0]["missing"], &found[1]["missing"]], [&json!([]), &json!(["Updates"])]);
    has(&wiki.run(&["search", "firmware updates"]).stdout, &["Missing: updates"]);
    assert_eq!(hits(&wiki, &["国立図書館"])[0]["missing"], json!(["立図書館"]));
}

#[test]
fn question_words_carry_no_weight_and_nonsense_finds_nothing() {
    let wiki = Wiki::new(&[
        ("rota.md", "# On call\n\nThe rota changes weekly."),
        ("api.md", "# API\n\nYou call it."),
        ("faq.md", "# Who is who\n\nWho is on what, and when is it, and how? IT knows."),
    ]);
    let found = hits(&wiki, &["who is on call?"]);
    assert_eq!(urls_of(&found), ["/rota", "/api"]);
    assert_eq!(found[0]["missing"], json!([]));
    assert_eq!(hits(&wiki, &["how often should the rota change"])[0]["missing"], json!([]));
    assert_eq!(urls(&wiki, "who is who"), ["/faq"]);
    assert_eq!(urls(&wiki, "where is IT").len(), 2);
    for query in ["zxqv wvut", "who is on the zxqv", "zxqv docs"] {
        assert_eq!(urls(&wiki, query), [""; 0], "{query}");
    }
}

#[test]
fn a_short_word_of_a_question_is_not_taken_for_a_typo() {
    let wiki = Wiki::new(&[("a.md", "The limit is sixty."), ("b.md", "A late snapshot.")]);
    assert_eq!(urls(&wiki, "what is the rate limit"), ["/a"]);
    assert_eq!(urls(&wiki, "where is the snaqshot kept"), ["/b"]);
}

#[test]
fn long_questions_and_pasted_errors_find_their_page() {
    let wiki = Wiki::new(&[
        ("disk.md", "If you see `could not extend file: No space left on device`, prune the log."),
        ("other.md", "A file has a name, and the device has a light."),
    ]);
    let preamble = String::from_iter((0..60).map(|number| format!("w{number}x ")));
    assert_eq!(urls(&wiki, &format!("{preamble} how do I prune"))[0], "/disk");
    let found =
        hits(&wiki, &[r#"ERROR: could not extend file "base/16384": No space left on device"#]);
    assert_eq!(found[0]["url"], "/disk");
    assert_eq!(found[0]["missing"], json!(["ERROR", "base/16384"]));
    assert_eq!(urls(&wiki, r#"space left on device "has a light""#), ["/other"]);
}

#[test]
fn an_identifier_matches_in_either_case_style() {
    let wiki = Wiki::new(&[
        ("camel.md", "Set `maxRetryCount`."),
        ("snake.md", "Set `MAX_RETRY_COUNT`."),
        ("apart.md", "Count each retry, up to the max."),
        ("joined.md", "A rollback."),
    ]);
    for query in ["maxRetryCount", "max_retry_count", "MaxRetryCount", "retry_count"] {
        let mut found = urls(&wiki, query);
        found.sort();
        assert_eq!(found, ["/camel", "/snake"], "{query}");
    }
    assert_eq!(hits(&wiki, &["apart_banana"])[0]["url"], "/apart");
    assert_eq!(urls(&wiki, "how do I roll back"), ["/joined"]);
}

#[test]
fn a_leading_dot_is_part_of_a_name() {
    let wiki = Wiki::new(&[
        ("a.md", "The client is for .NET and C#."),
        ("b.md", "Built on ASP.NET."),
        ("net.md", "# Net\n\nA fishing net, from example.net, on the network."),
    ]);
    for query in [".NET", ".net"] {
        let mut found = urls(&wiki, query);
        found.sort();
        assert_eq!(found, ["/a", "/b"], "{query}");
    }
    assert_eq!(urls(&wiki, "net").len(), 3);
}

#[test]
fn another_language_has_its_own_question_words_and_endings() {
    let wiki = Wiki::new(&[
        ("/talkwiki.toml", "lang = 'de'"),
        ("a.md", "Jede Sicherung bleibt neunzig Tage."),
        ("b.md", "Welche Frage? Wie und wo, welche und warum."),
    ]);
    assert_eq!(urls(&wiki, "Welche Sicherungen gibt es?"), ["/a"]);
}

#[test]
fn a_hit_opens_at_the_best_section_and_quotes_the_passage() {
    let filler = "Nothing to note here. ".repeat(30);
    let page = format!(
        "# Pumps\n\nPumps have a seal.\n\n## Parts\n\nA seal. {filler} Replace the fuse.\n\n\
         ## Care\n\nThe seal is black. {filler} Replace the seal every spring. {filler}\n\n\
         ## Flow\n\n```mermaid\ngraph LR\n  inlet --> impeller\n```\n\nWater goes one way.\n"
    );
    let wiki =
        Wiki::new(&[("a.md", &page), ("b.md", "```mermaid\ngraph LR\n  weir --> sluice\n```")]);
    let hit = &hits(&wiki, &["when do we replace the seal of a pump"])[0];
    assert_eq!([&hit["url"], &hit["heading"]], ["/a#care", "Care"]);
    has(hit["excerpt"].as_str().unwrap(), &["Replace the seal every spring."]);
    let hit = &hits(&wiki, &["impeller"])[0];
    assert_eq!([&hit["url"], &hit["excerpt"]], ["/a#flow", "Water goes one way."]);
    lacks(&wiki.run(&["search", "sluice"]).stdout, &["graph", "-->"]);
}

fn wiki_with_topics() -> Wiki {
    let talk = format!(
        "## Storage engine\n\nWhich database suits the queue?\n{ANN}\n\n\
         We use Postgres as the database.\n{BO}\nDecided-by: bo\n\n\
         ## Which database for the queue?\n\nA database for the queue, anyone?\n{BO}\n\n\
         ## Lunch\n\nSoup?\n{ANN}\n"
    );
    Wiki::new(&[
        ("Back End/queue.md", "---\ntags: [On Call]\n---\nThe database holds jobs."),
        ("Back End/queue.talk.md", &talk),
        ("Back End/deep/cache.md", "No database here."),
        ("people.md", "---\ntags: [staff]\n---\nA database of staff."),
    ])
}

#[test]
fn a_decision_shows_its_terms_and_outranks_an_open_repeat() {
    let wiki = wiki_with_topics();
    let mut topics = hits(&wiki, &["Which database for the queue?"]);
    topics.retain(|hit| hit["talk"] == true);
    assert_eq!(
        [&topics[0]["status"], &topics[0]["date"], &topics[0]["decision"]],
        ["decided", "2026-04-23T09:05:00Z", "We use Postgres as the database."]
    );
    assert_eq!([&topics[1]["status"], &topics[1]["decision"]], [&json!("open"), &Value::Null]);
    has(&wiki.run(&["search", "postgres"]).stdout, &["decided 2026-04-23: We use Postgres"]);
    // An open topic about something else stays first.
    assert_eq!(urls(&wiki, "soup for lunch with postgres")[0], "/back-end/queue.talk#lunch");
}

#[test]
fn filters_and_a_limit_narrow_the_results() {
    let wiki = wiki_with_topics();
    let count = |arguments: &[&str]| hits(&wiki, &[&["database"], arguments].concat()).len();
    assert_eq!([count(&[]), count(&["--limit", "2"])], [5, 2]);
    for section in ["Back End", "back-end", "back-end/"] {
        assert_eq!(count(&["--section", section]), 4, "{section}");
    }
    assert_eq!(count(&["--section", "back-end/deep"]), 1);
    assert_eq!([count(&["--tag", "on-call"]), count(&["--tag", "#Staff"])], [3, 1]);
    assert_eq!(count(&["--status", "decided", "--tag", "on call"]), 1);
    assert_eq!(count(&["--status", "accepted", "--tag", "on call"]), 1);
    has(&wiki.run(&["search", "database", "--tag", "none"]).stderr, &["left out 5 results"]);
    assert_eq!(wiki.run(&["search", "database", "--limit", "0"]).code, 2);

    let mut client = Client::start(&mut wiki.command(&["mcp"]));
    let arguments =
        json!({"query": "database zebra", "section": "back-end", "tag": "on-call", "limit": 2});
    let found = client.call("search", arguments).unwrap();
    assert_eq!([&found["total"], &found["next_offset"]], [3, 2]);
    assert_eq!(found["results"][0]["missing"], json!(["zebra"]));
    let refusal = client.call("search", json!({"query": "a", "status": "done"})).unwrap_err();
    has(&refusal, &["open, blocked, decided or closed"]);
}
