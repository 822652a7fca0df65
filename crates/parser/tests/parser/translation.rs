//! Generated pages, against the rule that translation loses no word.

use proptest::prelude::*;

use talkwiki_parser::{Document, Tool};

/// The lines that open and close a block. Each `@` becomes a word of its own.
#[rustfmt::skip]
const MDX_BLOCKS: &[(&str, &str)] = &[
    ("<Note>", "</Note>"), ("<Aside type=\"tip\" title=\"@\">", "</Aside>"), ("<Steps>", "</Steps>"),
    ("<Step title='@'>", "</Step>"), ("<Card\ntitle=\"@\"\ncta={\"@\"}\n>", "</Card>"),
    ("<CardGroup>", "</CardGroup>"), ("<Card title=\"@\"\ndescription=\"@\" />", ""),
    ("<ParamField path=\"@\" type=\"@\">", "</ParamField>"), ("<Tabs>", "</Tabs>"),
    ("<Tab title=\"@\">", "</Tab>"), ("<Accordion title=\"@\" description=\"@\">", "</Accordion>"),
    ("<Frame caption=\"@\">", "</Frame>"), ("<CodeGroup>\n```sh @\n@\n```", "</CodeGroup>"),
    ("<Odd one=\"@\" list={[{a: '@'}, \"@\"]}>", "</Odd>"), ("@ <Odd tip=\"@\">@</Odd>", ""),
    ("<Link href=\"https://example.org\">", "</Link>"), ("<Update label=\"@\">", "</Update>"),
    ("<Badge text=\"@\">", "</Badge>"), ("<Code code={`@\n\n@`} />", ""), ("- @", ""),
];
#[rustfmt::skip]
const MKDOCS_BLOCKS: &[(&str, &str)] = &[
    ("/// tip | @", "///"), ("//// tab | @", "////"), ("/// details | @", "///"), ("/// caption", "///"),
    ("/// odd | @", "///"), ("!!! note \"@\"", ""), ("[@][a.b] ++a++", ""), ("- @\n@", ""),
    ("{{% card title=\"@\" %}}", "{{% /card %}}"), ("{{< odd a=\"@\" >}}", "{{< /odd >}}"),
    ("{% step %}", "{% endstep %}"),
];

/// Blocks in blocks, some of which are indented or never closed.
fn page(blocks: &'static [(&str, &str)]) -> impl Strategy<Value = String> {
    Just("@".to_owned()).prop_recursive(4, 16, 3, move |inner| {
        let layout =
            (prop::sample::select(&["\n", "\n\n"][..]), 0..3_usize, prop::bool::weighted(0.9));
        (prop::sample::select(blocks), prop::collection::vec(inner, 1..3), layout).prop_map(
            |((open, close), parts, (gap, indent, is_closed))| {
                let body = format!("{gap}{}", parts.join(gap));
                let body = body.replace('\n', &format!("\n{}", " ".repeat(indent)));
                format!("{open}{body}{gap}{}", if is_closed { close } else { "" })
            },
        )
    })
}

fn assert_keeps_words(template: &str, tool: Tool) {
    let parts = template.split('@').enumerate();
    let text = String::from_iter(parts.map(|(number, part)| match number {
        0 => part.to_owned(),
        _ => format!("w{number}w{part}"),
    }));
    let document =
        Document::parse_as("a.md", text.as_bytes(), Some(tool), "", &|_, _| Err(String::new()));
    let prose = document.article().unwrap();
    for number in 1..=template.matches('@').count() {
        let word = format!("w{number}w");
        // A fence's title is shown, and is no part of the outline.
        let is_kept = prose.outline().text.contains(&word)
            || prose.markdown().contains(&format!(" [{word}]"));
        assert!(is_kept, "{word} is lost from\n{text}\nin\n{}", prose.markdown());
    }
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(1000))]

    #[test]
    fn components_keep_every_word(template in page(MDX_BLOCKS)) {
        assert_keeps_words(&template, Tool::Mintlify);
    }

    #[test]
    fn blocks_and_shortcodes_keep_every_word(template in page(MKDOCS_BLOCKS)) {
        assert_keeps_words(&template, Tool::Mkdocs);
    }

    #[test]
    fn no_mixture_of_syntax_panics(
        parts in prop::collection::vec(prop::sample::select(&[
            "\n", "\n", "\n\n", " ", "é", "- ", "> ", "<", ">", "/>", "{", "}", "`", "\"", "'", "\\", "[", "]", "][", "[]",
            "<Card", "</Card>", "<Code", "</Code>", "<Link to=\"/é\">", "</Link>", "<p>", "</p>", " a=", "abc", "```", "///",
            " tab", "|", "::: a.b", "{* a.b", " ln[", " hl[", "0:", "*}", "{{< tab", ">}}", "{{< /tab", "import A from 'a.md'",
            "export const a = ", "<A", "{a}",
        ][..]), 1..24),
    ) {
        let text = parts.concat();
        for tool in [Tool::Mintlify, Tool::Mkdocs, Tool::Vitepress] {
            Document::parse_as("a.md", text.as_bytes(), Some(tool), "", &|_, _| Ok(("b.md".into(), text.clone())));
        }
    }
}
