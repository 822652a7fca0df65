//! Seeded, so that a failure repeats.

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};
use talkwiki_parser::Document;

use crate::{article, talk_page};

const SIGNATURE: &str = "— *ann · 2026-04-22T14:00Z*";

/// `W` stands for a word that occurs nowhere else.
const LINES: &[&str] = &[
    "",
    "",
    "W",
    "W W",
    "## [BUG] W",
    "## W",
    "### W",
    "---",
    "===",
    "***",
    "- W",
    "  W",
    "    W",
    "1. W",
    "Closes: W",
    "Acked-by: W",
    "Seen-by: W",
    "Status: W",
    "Fixes:",
    "— *W · 2026-04-22*",
    "— *W · 2026-04-22*",
    "- _W, 2026-04-22_",
    "— *W · W*",
    "[!NOTE] W",
    "<!-- W",
    "<div>W",
    "`W",
    "| W |",
    "|---|",
    "[W]: W",
    "[a]: W",
    "[^W]: W",
    "[[W",
    "$W",
    "\tW",
];
const FENCES: &[&str] = &["```", "~~~", "```W"];
const MARKS: &[&str] = &["", "", "", "> ", "> ", ">> ", "> > ", ">", " > "];
pub const PIECES: &[&str] = &[
    "\n",
    "\n\n",
    "---\n",
    "+++\n",
    "## ",
    "> ",
    "[[",
    "]]",
    "![[",
    "](",
    ")",
    "|",
    "\\|",
    "$",
    "$$",
    "%%",
    "```",
    "`",
    "<",
    ">",
    "<a href=\"",
    "</a>",
    "*",
    "_",
    "— *",
    " · ",
    "2026-04-22",
    "é",
    "语",
    "\r",
    "\0",
    "\t",
    " ",
    "a",
    ": ",
    "title",
    "Closes",
    "^",
    "[!",
    "#",
    "&a ",
    "*a",
    "|-|\n",
    "[^",
    "- ",
    "\u{1}",
];

pub fn config() -> Config {
    Config {
        cases: 3000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    }
}

fn page(lines: Vec<&'static str>) -> impl Strategy<Value = String> {
    prop::collection::vec((select(MARKS), select(lines)), 0..24).prop_map(|lines| {
        let text: String =
            lines.into_iter().flat_map(|(marks, line)| [marks, line, "\n"]).collect();
        let mut numbered = String::from("## Start\n");
        for (index, part) in text.split('W').enumerate() {
            numbered += &if index == 0 { part.to_owned() } else { format!("w{index}w{part}") };
        }
        numbered
    })
}

fn words(text: &str) -> Vec<String> {
    let is_word = |word: &&str| word.starts_with('w') && word.ends_with('w');
    let mut words: Vec<_> =
        text.split(|c: char| !c.is_alphanumeric()).filter(is_word).map(str::to_owned).collect();
    words.sort();
    words
}

fn signed_posts(document: &Document) -> Vec<String> {
    let posts = document.talk().unwrap().topics.iter().flat_map(|topic| {
        topic.posts.iter().filter(|post| post.signature.is_some()).map(move |post| {
            let trailers: Vec<_> =
                post.trailers.iter().map(|t| (&t.key, t.value.markdown())).collect();
            format!(
                "{:?}",
                (&topic.id, &post.id, post.depth, post.parent, post.body.markdown(), trailers)
            )
        })
    });
    posts.collect()
}

fn exercise(bytes: &[u8]) {
    let article = article(bytes);
    let outline = article.article().unwrap().outline();
    assert!(
        outline.headings.iter().all(|heading| outline.text.get(heading.text.clone()).is_some())
    );
    assert!(outline.text.get(outline.lead.clone()).is_some());
    let document = talk_page(bytes);
    let talk = document.talk().unwrap();
    for (prose, _, post) in talk.prose() {
        assert!(
            prose.events().iter().all(|(_, range)| prose.markdown().get(range.clone()).is_some())
        );
        assert!(post.is_none_or(|post| document.source.text().get(post.range.clone()).is_some()));
    }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn any_bytes_parse(bytes in prop::collection::vec(any::<u8>(), 0..200)) {
        exercise(&bytes);
    }

    #[test]
    fn any_syntax_parses(pieces in prop::collection::vec(select(PIECES), 0..40)) {
        exercise(pieces.concat().as_bytes());
    }

    #[test]
    fn no_text_is_lost_or_doubled(text in page([LINES, FENCES].concat())) {
        let document = talk_page(&text);
        let talk = document.talk().unwrap();
        let mut kept: Vec<_> = talk.prose().map(|(prose, ..)| prose.markdown()).collect();
        let prefixes: Vec<_> = talk.topics.iter().flat_map(|t| &t.prefix).map(|p| p.to_lowercase()).collect();
        kept.extend(prefixes.iter().map(String::as_str));
        for signature in talk.topics.iter().flat_map(|t| &t.posts).flat_map(|post| &post.signature) {
            kept.extend([signature.author.as_str(), &signature.time_text]);
        }
        prop_assert_eq!(words(&kept.join("\n")), words(&text));
    }

    #[test]
    fn appending_changes_no_earlier_post(
        text in page(LINES.to_vec()),
        opening in select(&["\n", "\n## [RFC] New\n\n", "\n> ", "\n>> "][..]),
        body in select(&["More", "- item", "`x`", "Fixes: it, I think.\nOr not", "Done\nCloses: #1", "--- x"][..]),
    ) {
        let marks = opening.rsplit('\n').next().unwrap();
        let post = format!("{body}\n{SIGNATURE}").replace('\n', &format!("\n{marks}"));
        let before = signed_posts(&talk_page(&text));
        let after = signed_posts(&talk_page(format!("{text}{opening}{post}\n")));
        prop_assert_eq!(&after[..after.len().min(before.len())], &before[..]);
        prop_assert_eq!(after.len(), before.len() + 1);
    }
}
