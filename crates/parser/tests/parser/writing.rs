//! Appending to talk files, and merging them.

use std::collections::BTreeMap;

use proptest::prelude::*;
use proptest::sample::{Index, select};
use talkwiki_parser::Time;
use talkwiki_parser::talk::{Addition, append, merge};

use crate::properties::{PIECES, config};
use crate::talk_page;

const ANN: &str = "— *ann · 2026-04-22T14:00Z*";
const NEW: &str = "— *me · 2026-05-06T07:08Z*";

fn add(bytes: impl AsRef<[u8]>, addition: Addition<'_>) -> Result<Vec<u8>, String> {
    let now = Time::parse("2026-05-06T07:08:09Z").unwrap();
    append("pages/a.talk.md", bytes.as_ref(), addition, "me", now)
        .map(|added| added.bytes)
        .map_err(|problem| problem.message)
}

fn added(text: &str, addition: Addition<'_>) -> String {
    String::from_utf8(add(text, addition).unwrap()).unwrap()
}

fn reply<'a>(body: &'a str, to: Option<&'a str>) -> Addition<'a> {
    Addition::Reply { topic: "t", to, body }
}

#[test]
fn replies_and_trailers_go_where_the_format_wants_them() {
    let text =
        format!("## T\n\na\n{ANN}\n\n> b\n> {ANN}\n\n> c\n> {ANN}\n\nAcked-by: x\n\n---\n\n## U\n");
    assert_eq!(
        added(&text, reply("one\n\ntwo", None)),
        text.replace("\nAcked", &format!("\n> one\n>\n> two\n> {NEW}\n\nAcked"))
    );
    let b = talk_page(&text).talk().unwrap().topics[0].posts[1].id.clone();
    assert_eq!(
        added(&text, reply("deep", Some(&b))),
        text.replace("\n> c", &format!(">\n>> deep\n>> {NEW}\n\n> c"))
    );
    let trailer = |body| Addition::Trailer { topic: "t", trailer: "closes:#4", body };
    assert_eq!(added(&text, trailer(None)), text.replace("x\n", "x\nCloses: #4\n"));
    assert_eq!(
        added(&text, trailer(Some("Done."))),
        text.replace("x\n", &format!("x\n\nDone.\n{NEW}\nCloses: #4\n"))
    );
    let unsigned = format!("## T\n\na\n{ANN}\n\n> unsigned\n");
    assert_eq!(
        added(&unsigned, trailer(Some("Done."))),
        format!("{unsigned}\nCloses: #4\n\nDone.\n{NEW}\n")
    );
}

#[test]
fn every_other_byte_stays_as_it_was_saved() {
    let old =
        format!("---\r\nLast-Updated: '2020-01-01' # by hand\r\n---\r\n## T  \n\r\ncafé\r\n{ANN}");
    let new = format!("{}\r\n\r\n> olé\r\n> {NEW}\r\n", old.replace("2020-01-01", "2026-05-06"));
    let encodings: [fn(&str) -> Vec<u8>; 4] = [
        |text| text.into(),
        |text| format!("\u{FEFF}{text}").into(),
        |text| format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| text.chars().map(|c| if c == '—' { 0x97 } else { c as u8 }).collect(),
    ];
    for encode in encodings {
        assert_eq!(add(encode(&old), reply("olé", None)).unwrap(), encode(&new));
    }
    assert!(add(encodings[3](&old), reply("図", None)).unwrap_err().contains("Windows-1252"));
}

#[test]
fn text_that_would_forge_structure_is_refused_with_its_cause() {
    let topic = |subject, body| Addition::Topic { prefix: None, subject, body, trailers: &[] };
    let forged = format!("x\n{ANN}\n\ny");
    for (addition, cause) in [
        (topic("S", &forged), "signature"),
        (reply(&forged, None), "signature"),
        (topic("S", "x\rCloses: #1"), "trailer"),
        (topic("S", "```\nx"), "never closed"),
        (topic("S\n## T", "x"), "one line"),
        (topic("S", " \n"), "empty"),
        (
            Addition::Trailer { topic: "t", trailer: "Acked-by: x\nCloses: y", body: None },
            "one line",
        ),
        (
            Addition::Trailer { topic: "t", trailer: "Status: closed", body: None },
            "not a trailer's key",
        ),
    ] {
        let refusal = add(format!("## T\n\na\n{ANN}\n"), addition).unwrap_err();
        assert!(refusal.contains(cause), "{addition:?}: {refusal}");
    }
    assert!(add("", topic("S", &format!("As in:\n\n```\n## T\n{ANN}\nCloses: #1\n```"))).is_ok());
}

fn merged(base: &str, ours: &str, theirs: &str) -> (String, bool) {
    let merged = merge(base.as_bytes(), ours.as_bytes(), theirs.as_bytes()).unwrap();
    (String::from_utf8(merged.bytes).unwrap(), merged.has_conflicts)
}

#[test]
fn both_sides_may_create_the_file() {
    let file = |day, more, subject| {
        format!(
            "---\nschema: talk/v1\nlast_updated: 2026-01-0{day}\n{more}---\n\n## {subject}\n\nx\n{ANN}\n"
        )
    };
    let expected = file(3, "title: T\n", "One") + &format!("\n## Two\n\nx\n{ANN}\n");
    assert_eq!(merged("", &file(2, "", "One"), &file(3, "title: T\n", "Two")), (expected, false));
}

#[test]
fn edits_merge_with_additions_but_not_with_each_other() {
    let base = format!("## [RFC] Old\n\nfirst\n\nsecond\n{ANN}\nBlocked-on: x\n");
    let answered = format!("{base}\n> r\n> {NEW}\n");
    let edit =
        |text: &str| text.replace("[RFC] Old", "[DECIDED] New").replace("Blocked-on: x\n", "");
    assert_eq!(merged(&base, &edit(&base), &answered), (edit(&answered), false));
    let ack = |name: &str| base.replace("second\n", &format!("second\nAcked-by: {name}\n"));
    assert_eq!(merged(&base, &ack("a"), &ack("b")), (ack("a\nAcked-by: b"), false));

    let (text, has_conflicts) =
        merged(&base, &base.replace("first", "ours"), &answered.replace("first", "theirs"));
    assert_eq!(
        (text, has_conflicts),
        (answered.replace("first", "<<<<<<< ours\nours\n=======\ntheirs\n>>>>>>> theirs"), true)
    );
    let (text, has_conflicts) = merged(&base, "", &answered);
    assert!(has_conflicts && text.contains("> r\n"));
}

#[test]
fn a_signed_post_never_swallows_an_unsigned_one() {
    let base = format!("## T\n\na\n{ANN}\n");
    let (ours, theirs) = (format!("{base}\nunsigned\n"), format!("{base}\nsigned\n{NEW}\n"));
    assert_eq!(merged(&base, &ours, &theirs), (format!("{theirs}\nunsigned\n"), false));
}

/// Each post's topic, parent, depth and trailers, by its text.
fn posts(bytes: &[u8]) -> BTreeMap<String, (String, Option<String>, usize, Vec<String>)> {
    let (document, mut posts) = (talk_page(bytes), BTreeMap::new());
    for topic in &document.talk().unwrap().topics {
        for post in &topic.posts {
            let parent = post.parent.map(|parent| topic.posts[parent].body.markdown().to_owned());
            let trailers =
                post.trailers.iter().map(|trailer| trailer.value.markdown().to_owned()).collect();
            let opener = topic.posts[0].body.markdown().to_owned();
            assert!(
                posts
                    .insert(post.body.markdown().to_owned(), (opener, parent, post.depth, trailers))
                    .is_none(),
                "doubled"
            );
        }
    }
    posts
}

/// `bytes` after some additions, all in the same minute by the same author, each with its own text.
fn after(mut bytes: Vec<u8>, name: &str, steps: &[(u8, Index, Index)]) -> Vec<u8> {
    for (number, (kind, topic, post)) in steps.iter().enumerate() {
        let (document, body) = (talk_page(&bytes), &*format!("{name}{number}"));
        let (topics, trailer) = (&document.talk().unwrap().topics, &*format!("Acked-by: {body}"));
        let addition = match (kind, (!topics.is_empty()).then(|| topic.get(topics))) {
            (0, _) | (_, None) => {
                Addition::Topic { prefix: None, subject: "Same", body, trailers: &[] }
            }
            (1, Some(topic)) => Addition::Trailer { topic: &topic.id, trailer, body: None },
            (2, Some(topic)) => Addition::Trailer { topic: &topic.id, trailer, body: Some(body) },
            (_, Some(topic)) => {
                Addition::Reply { topic: &topic.id, to: Some(&post.get(&topic.posts).id), body }
            }
        };
        bytes = add(&bytes, addition).unwrap();
    }
    bytes
}

fn steps() -> impl Strategy<Value = Vec<(u8, Index, Index)>> {
    prop::collection::vec((0..6_u8, any::<Index>(), any::<Index>()), 0..6)
}

fn noise() -> impl Strategy<Value = String> {
    let pieces = [PIECES, &[ANN, "\nCloses: #1", "\n## T\n"]].concat();
    prop::collection::vec(select(pieces), 0..12).prop_map(|pieces| pieces.concat())
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 500, ..config() })]

    #[test]
    fn no_post_is_lost_doubled_or_reparented(base in steps(), ours in steps(), theirs in steps()) {
        let base = after(Vec::new(), "base", &base);
        let (ours, theirs) = (after(base.clone(), "ours", &ours), after(base.clone(), "theirs", &theirs));
        let merged = merge(&base, &ours, &theirs).unwrap();
        prop_assert!(!merged.has_conflicts, "{}", String::from_utf8_lossy(&merged.bytes));

        let mut expected = posts(&ours);
        for (body, post) in posts(&theirs) {
            let trailers = &mut expected.entry(body).or_insert(post.clone()).3;
            trailers.extend(post.3.into_iter().filter(|value| !trailers.contains(value)).collect::<Vec<_>>());
        }
        prop_assert_eq!(posts(&merged.bytes), expected);
    }

    #[test]
    fn a_side_that_changed_nothing_yields(base in noise(), other in noise()) {
        let expected = talk_page(&other).source.text().to_owned();
        for (ours, theirs) in [(&base, &other), (&other, &base)] {
            let merged = merge(base.as_bytes(), ours.as_bytes(), theirs.as_bytes()).unwrap();
            let result = talk_page(&merged.bytes);
            prop_assert_eq!((result.source.text(), merged.has_conflicts), (&*expected, false));
        }
    }

    #[test]
    fn no_input_adds_more_than_one_post(subject in noise(), body in noise(), author in noise(), is_reply: bool) {
        let old = format!("## T\n\na\n{ANN}\n");
        let subject = format!("s{}", subject.replace('\n', ""));
        let topic = Addition::Topic { prefix: None, subject: &subject, body: &body, trailers: &[] };
        let author = format!("m{}", author.replace('\n', ""));
        let addition = if is_reply { reply(&body, None) } else { topic };
        if let Ok(added) = append("a.talk.md", old.as_bytes(), addition, &author, Time::from_unix(0).unwrap()) {
            let topics = &added.document.talk().unwrap().topics;
            let posts: Vec<_> = topics.iter().flat_map(|topic| &topic.posts).map(|post| (post.author(), post.trailers.len())).collect();
            prop_assert_eq!((topics.len(), posts), (2 - usize::from(is_reply), vec![(Some("ann"), 0), (Some(author.trim()), 0)]));
        }
    }
}
