use serde_json::Value;

use crate::{codes, outline, talk_page};

const ANN: &str = "— *ann · 2026-04-22T14:00Z*";
const BO: &str = "— *bo · 2026-04-22T14:05Z*";

#[test]
fn the_specification_holds() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/talk-format.md");
    let specification = std::fs::read_to_string(path).unwrap() + include_str!("talk-corners.md");
    let mut lines = specification.lines();
    let (mut example, mut checked) = (String::new(), 0);
    while let Some(opening) = lines.find(|line| line.starts_with("```")) {
        let label = opening.trim_start_matches('`');
        let fence = opening.strip_suffix(label).unwrap();
        let block =
            lines.by_ref().take_while(|line| *line != fence).flat_map(|l| [l, "\n"]).collect();
        if label == "outline" {
            assert_eq!(outline(&talk_page(&example)), block, "for this example:\n{example}");
            checked += 1;
        }
        example = block;
    }
    assert_eq!(checked, specification.matches("```markdown").count());
}

/// The cases are model-written.
#[test]
fn sample_cases_parse_to_their_outlines() {
    let cases: Vec<Value> = serde_json::from_str(include_str!("talk-cases.json")).unwrap();
    assert!(!cases.is_empty());
    for case in cases {
        let document = talk_page(case["text"].as_str().unwrap());
        let topics = &document.talk().unwrap().topics;
        let expected = case["topics"].as_array().unwrap();
        assert_eq!(topics.len(), expected.len(), "{}", case["name"]);
        for (topic, expected) in topics.iter().zip(expected) {
            let posts = topic.posts.iter().map(|post| {
                let keys: Vec<_> = post.trailers.iter().map(|trailer| &trailer.key).collect();
                serde_json::json!({"depth": post.depth, "author": post.author(), "trailers": keys})
            });
            let found = serde_json::json!({
                "prefix": topic.prefix,
                "subject": topic.subject.markdown(),
                "status": topic.status().name(),
                "posts": posts.collect::<Vec<_>>(),
            });
            for (key, value) in expected.as_object().unwrap() {
                assert_eq!(&found[key], value, "{key} of {}", case["name"]);
            }
        }
    }
}

/// The posts of a topic with this text, without their times.
fn posts(text: &str) -> Vec<String> {
    let outline = outline(&talk_page(format!("## T\n\n{text}")));
    let without_time =
        |line: &str| line.replace(" 2026-04-22T14:00:00Z", "").replace(" 2026-04-22T14:05:00Z", "");
    outline.lines().skip(1).map(without_time).collect()
}

#[test]
fn ranges_point_at_the_source() {
    let document =
        talk_page(format!("Hi\n\n## [BUG] A ##\n\nx\n{ANN}\n\n> y\n> {BO}\n\nFixes: #4\n## B\n"));
    let text = document.source.text();
    let topic = &document.talk().unwrap().topics[0];
    assert_eq!(&text[topic.heading.clone()], "## [BUG] A ##\n");
    assert_eq!(&text[topic.range.end..], "## B\n");
    assert_eq!(&text[topic.posts[0].range.clone()], format!("x\n{ANN}\n"));
    assert_eq!(&text[topic.posts[0].trailers[0].range.clone()], "Fixes: #4\n");
    assert_eq!(&text[topic.posts[1].signature.as_ref().unwrap().range.clone()], BO);
    assert_eq!(&text[topic.posts[1].body.file_range(0..1)], "y");
}

#[test]
fn a_reply_answers_the_nearest_shallower_post() {
    let text = format!(
        "## T\na\n{ANN}\n>> b\n>> {BO}\n> c\n> {BO}\n>> d\n>> {ANN}\ne\n{BO}\n> f\n> {ANN}\n"
    );
    let document = talk_page(text);
    let parents: Vec<_> =
        document.talk().unwrap().topics[0].posts.iter().map(|p| p.parent).collect();
    assert_eq!(parents, [None, Some(0), Some(0), Some(2), None, Some(4)]);
}

#[test]
fn ids_survive_a_reply_inserted_above() {
    let ids = |text: String| -> Vec<String> {
        talk_page(text).talk().unwrap().topics[0].posts.iter().map(|p| p.id.clone()).collect()
    };
    let before = ids(format!("## [RFC] T\na\n{ANN}\n\nb\n{BO}\n\n> +1\n> {BO}\n"));
    let after = ids(format!(
        "## [DECIDED] T\na\n{ANN}\n\n> +1\n> {BO}\n\nb\n{BO}\nAcked-by: x\n\n> +1\n> {BO}\n"
    ));
    assert_eq!(before, [after[0].clone(), after[2].clone(), after[3].clone()]);
    assert!(!before.contains(&after[1]));
}

#[test]
fn code_hides_structure_at_any_depth() {
    let reply = format!("a\n{ANN}\n\n> ```\n> {ANN}\n>\n> > x\n> ```\n> {BO}\n");
    assert_eq!(posts(&reply)[1], format!("> bo {:?}", format!("```\n{ANN}\n\n> x\n```")));
    let indented = format!("a\n\n    {BO}\n    Closes: #1\n{ANN}\n");
    assert_eq!(posts(&indented), [format!("ann {:?}", format!("a\n\n    {BO}\n    Closes: #1"))]);
}

#[test]
fn nothing_open_in_a_post_reaches_the_next() {
    for open in ["`tick", "<pre>", "<div>", "<!--", "[a]:", "| a |\n|---|", "1. item", "[^n]: note"]
    {
        let expected = [format!("ann {open:?}"), r#"bo "b`""#.to_owned()];
        assert_eq!(posts(&format!("{open}\n{ANN}\nb`\n{BO}\n")), expected);
    }
}

#[test]
fn a_signature_in_a_callout_is_its_text() {
    let text = format!("> [!TIP]\n> x\n> {BO}\n\n{ANN}\n");
    assert_eq!(posts(&text), [format!("ann {:?}", format!("> [!TIP]\n> x\n> {BO}"))]);
}

#[test]
fn an_underlined_heading_is_a_topic() {
    assert_eq!(outline(&talk_page("[BUG] Late\n---\n")), "#late [BUG] Late (open)\n");
    assert_eq!(posts(&format!("a\nFixes: #1\n---\n{ANN}\n")), [r#"ann "a" Fixes=#1"#]);
}

#[test]
fn trailers_go_to_the_post_they_touch() {
    assert_eq!(
        posts(&format!("a\n{ANN}\n\nCloses: #1\n{BO}\n")),
        [r#"ann "a""#, r#"bo "" Closes=#1"#]
    );
    assert_eq!(
        posts(&format!("a\n{ANN}\n> b\n> {BO}\n> Acked-by: x\nc\n{ANN}\n")),
        [r#"ann "a""#, r#"> bo "b" Acked-by=x"#, r#"ann "c""#]
    );
    assert_eq!(
        posts(&format!("a\n{ANN}\n\n> b\nCloses: #1\n\nc\n{BO}\n"))[..3],
        [r#"ann "a" Closes=#1"#, r#"> unsigned "b""#, r#"bo "c""#]
    );
}

#[test]
fn near_trailers_stay_prose() {
    assert_eq!(posts(&format!("Fixes:\n{ANN}\n")), [r#"ann "Fixes:""#]);
    assert_eq!(posts(&format!("Stand-by: me\n{ANN}\n")), [r#"ann "Stand-by: me""#]);
    assert_eq!(posts(&format!("- a\n  Fixes: b\n{ANN}\n")), [r#"ann "- a\n  Fixes: b""#]);
}

#[test]
fn misspelt_trailers_are_reported() {
    for (line, meant) in
        [("Close: #1", "Closes"), ("Acked by: x", "Acked-by"), ("Blocked-by: x", "Blocked-on")]
    {
        let document = talk_page(format!("## T\na\n\n{line}\n{ANN}\n"));
        assert_eq!(codes(&document), ["misspelt-trailer"]);
        assert_eq!(document.diagnostics[0].hint, format!("did you mean `{meant}:`?"));
    }
    for prose in ["Files: a.rs", "Note: x", "Close: the door\nplease", "Status: 404\nis what I got"]
    {
        assert_eq!(codes(&talk_page(format!("## T\n{prose}\n{ANN}\n"))), [""; 0], "{prose}");
    }
}

#[test]
fn a_fence_closed_by_a_later_post_is_an_error() {
    let text = format!("## A\n```\nx\n{ANN}\n\n## B\n```sh\ny\n```\n{BO}\n");
    assert_eq!(codes(&talk_page(text)), ["unclosed-fence"]);
}

#[test]
fn depth_stops_at_the_limit() {
    let marks = ">".repeat(500);
    let document = talk_page(format!("## T\na\n{ANN}\n\n{marks} b\n{marks} {BO}\n"));
    let reply = &document.talk().unwrap().topics[0].posts[1];
    assert_eq!((reply.depth, reply.body.markdown()), (32, "b"));
    assert!(document.diagnostics[0].message.contains("depth 32"));
}

#[test]
fn a_fence_that_swallows_no_topic_is_only_a_warning() {
    let text = format!("a\n{ANN}\n\n> ```\n> x\n> {BO}\n\n## Next\n");
    assert!(posts(&text).contains(&"warning unclosed-fence, line 6".to_owned()));
}

#[test]
fn what_only_looks_like_a_topic_or_a_post_is_reported() {
    let page = "Agreed.\n— *ann · 2026-04-22*\n\n##\u{A0}One\n\n##[BUG] Two\n\n```\n##code\n```\n";
    assert_eq!(
        codes(&talk_page(page)),
        ["stray-signature", "misspelt-heading", "misspelt-heading"]
    );
}
