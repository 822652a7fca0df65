//! Articles as HTML.

use crate::support::{Wiki, has, in_order, lacks, values};

pub fn html(markdown: &str) -> String {
    Wiki::new(&[("a.md", markdown)]).build().body("a.html").to_owned()
}

#[test]
fn github_flavoured_markdown_renders() {
    let body = html(
        "| a | b |\n|:-:|---|\n| 1 | ~~2~~ |\n\n- [x] done\n- [ ] open\n\n\
         See https://example.org/a_b?x=1&y=2, www.example.org or me@example.org; not a.rs or `https://no.example`.\n",
    );
    has(&body, &["<td style=\"text-align: center\">1</td>", "<del>2</del>", "disabled checked"]);
    assert_eq!(
        values(&body, "href"),
        ["https://example.org/a_b?x=1&amp;y=2", "http://www.example.org", "mailto:me@example.org"]
    );
}

#[test]
fn footnotes_are_numbered_by_use_and_gathered_at_the_end() {
    let body = html(
        "[^z]: Last.\n[^a]: First.\n[^unused]: Kept.\n\nOne[^A] two[^z] again[^a] none[^x].\n",
    );
    in_order(
        &body,
        &[
            "href=\"#fn:1\"",
            "href=\"#fn:2\"",
            "href=\"#fn:1\"",
            "none[^x]",
            "id=\"fn:1\"",
            "First.",
            "Last.",
            "Kept.",
        ],
    );
    assert_eq!(values(&body, "id"), ["fnref:1", "fnref:2", "fn:1", "fn:2"]);
}

#[test]
fn repeated_headings_get_ids_that_the_contents_list_uses() {
    let site = Wiki::new(&[(
        "a.md",
        "## Reply\n## Reply\n## Reply 1\n## tw:main\n## 🌊\n<a id=\"tw:main\"></a>",
    )])
    .build();
    let ids = ["reply", "reply-1", "reply-1-1", "twmain", "section"];
    assert_eq!(values(site.body("a.html"), "id"), ids);
    let contents = crate::support::between(site.text("a.html"), "class=\"toc\"", "</nav>");
    assert_eq!(values(contents, "href"), ids.map(|id| format!("#{id}")));
}

#[test]
fn callouts_take_any_type_a_title_and_a_fold() {
    has(
        &html("> [!WARNING]\n> Mind *this*."),
        &["data-callout=\"warning\"", ">Warning</p>", "<p>Mind <em>this</em>.</p>"],
    );
    has(
        &html("> [!recipe] Soup *du* jour\n> Stir."),
        &["data-callout=\"recipe\"", "Soup <em>du</em> jour</p>"],
    );
    has(
        &html("> [!faq]- Why?\n> > [!tip]+\n> > So."),
        &["data-callout=\"faq\"><summary", "data-callout=\"tip\" open>"],
    );
}

#[test]
fn labels_choose_a_grammar_and_unknown_ones_stay_plain() {
    for label in ["rs", "Rust", "rust,ignore", ".rs", "{rust}"] {
        has(
            &html(&format!("```{label}\nfn f() {{}} // <b>\n```")),
            &["hl-keyword\">fn", "hl-comment\">// &lt;b&gt;"],
        );
    }
    has(
        &html("```ts\nlet a: number = 1;\n```\n```toml\nkey = \"v\"\n```"),
        &["hl-constant\">1", "hl-property\">key"],
    );
    for label in ["nonesuch", "\"><script>"] {
        lacks(&html(&format!("```{label}\nfn <b>\n```")), &["<span", "<b>", "<script>"]);
    }
}

#[test]
fn the_highlighter_ends_on_any_input() {
    let transcript = "```js\n> let f = (a) => { ... }\n> f(1)\n{ ... \"k\": \"<b>\" }\n```\n";
    has(&html(transcript), &["&lt;b&gt;"]);
    let (site, run) = Wiki::new(&[("a.md", &format!("```js\n{}<b>\n```", "a=(".repeat(70_000)))])
        .build_warning(&["highlighting"]);
    has(&run.stderr, &["pages/a.md:1", "4 KiB"]);
    lacks(site.body("a.html"), &["<span", "<b>"]);
}

#[test]
fn line_ends_and_encodings_do_not_change_the_site() {
    let text = "---\ntitle: Kelp é\n---\n~~~rust\n/* a\nb */\n~~~\n";
    let clean = Wiki::new(&[("a.md", text)]).build();
    let wiki = Wiki::new(&[]);
    let windows = format!("\u{FEFF}{}", text.replace('\n', "\r\n"));
    wiki.write("a.md", windows.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    assert!(wiki.build() == clean);
}

const RISKY: &str = "<details open onclick=\"x()\"><summary>More</summary>\n\n<kbd>K</kbd> Vec<T> [a](javascript:x())\n\n</details>\n\n\
    <script>alert(1)</script>\n\n<div style=\"position:fixed;color:red\"><a href=\"JaVa&#9;script:x()\">b</a><Foo>\n\n</div></div></article>";

#[test]
fn raw_html_is_cleaned_and_balanced() {
    let (site, _) = Wiki::new(&[("a.md", RISKY)]).build_warning(&["removed-html", "missing-page"]);
    let body = site.body("a.html");
    has(
        body,
        &["<details open=\"\"><summary>", "<kbd>K</kbd> Vec&lt;T&gt;", "color:red", "&lt;Foo&gt;"],
    );
    lacks(body, &["onclick", "<script", "alert", "position", "href"]);
    assert_eq!(body.matches("<div").count(), body.matches("</div>").count());
}

#[test]
fn cleaning_keeps_what_the_renderer_wrote() {
    let text = "## H\n\n> [!tip]- T\n> ==x== $\\frac{a}{b}$[^n]\n\n```rs\nfn\n```\n\n| a |\n|--:|\n\n[^n]: N\n";
    let (plain, cleaned) = (html(text), html(&format!("{text}\n<br>")));
    for attribute in ["class", "id", "href", "tabindex", "data-callout", "aria-label"] {
        assert_eq!(values(&plain, attribute), values(&cleaned, attribute));
    }
    has(&cleaned, &["<mfrac>", "<mark>", "text-align:right"]);
}

#[test]
fn trusted_html_is_left_alone() {
    let (site, _) = Wiki::new(&[("a.md", RISKY), ("/talkwiki.toml", "trust_html = true")])
        .build_warning(&["missing-page"]);
    has(site.body("a.html"), &["onclick", "<script>alert(1)</script>", "Vec&lt;T&gt;"]);
}

#[test]
fn page_text_is_neither_template_nor_markup() {
    let site = Wiki::new(&[("a.md", "---\ntitle: '<i>\"{{ 6 * 7 }}'\ntags: ['<i>']\nsummary: '\"><i>'\n---\n{{ 6 * 7 }} {% oops %}")]).build();
    has(site.body("a.html"), &["{{ 6 * 7 }} {% oops %}"]);
    assert!(
        site.holding("<i>").iter().all(|path| !path.ends_with(".html") && !path.ends_with(".xml"))
    );
}

#[test]
fn marks_pair_but_comparisons_do_not() {
    assert_eq!(html("==a *b*== c"), "<p><mark>a <em>b</em></mark> c</p>");
    lacks(&html("a == b and c == d, x==y or z==w, `==c==` ===\n\n==one\n\ntwo=="), &["<mark>"]);
}

#[test]
fn maths_becomes_mathml_and_prices_stay_text() {
    has(
        &html("$x^2$\n\n$$a \\over b$$\n\n```math\n\\sqrt 2\n```"),
        &["<math><msup>", "display=\"block\"", "<msqrt>"],
    );
    assert_eq!(html("It is $5 and $6, or $5-$6."), "<p>It is $5 and $6, or $5-$6.</p>");
    let deep = format!("$\\nope{{<}}$ ${}x$ ${}x$", "\\sqrt".repeat(3000), "\\not ".repeat(3000));
    let (site, _) = Wiki::new(&[("a.md", &deep)]).build_warning(&["math"; 3]);
    has(site.body("a.html"), &["$\\nope{&lt;}$"]);
}

#[test]
fn media_embeds_take_sizes() {
    let text = "![[Sea Map.PNG|300]] ![[sea map.png|300x200]] ![a map|120](img/Sea%20Map.PNG) ![[clip.mp4]] ![[doc.pdf]]";
    let site =
        Wiki::new(&[("a.md", text), ("img/Sea Map.PNG", ""), ("clip.mp4", ""), ("doc.pdf", "")])
            .build();
    let body = site.body("a.html");
    assert_eq!(
        values(body, "src"),
        ["/img/Sea%20Map.PNG", "/img/Sea%20Map.PNG", "/img/Sea%20Map.PNG", "/clip.mp4"]
    );
    assert_eq!(
        (values(body, "width"), values(body, "height")),
        (vec!["300", "300", "120"], vec!["200"])
    );
    has(body, &["alt=\"a map\"", "<video", "<a href=\"/doc.pdf\">doc.pdf</a>"]);
}

#[test]
fn pages_sections_and_blocks_embed() {
    let source = "# Kelp\n\nIntro ![](k.png)\n\n## Growth\n\nFast[^n] [ref]\n\n### Spring\n\nFaster ^quick\n\n## Death\n\n- slow ^item\n\n[^n]: Note\n\n[ref]: https://example.org\n";
    let site = Wiki::new(&[
        ("sea/kelp.md", source),
        ("sea/k.png", ""),
        ("whole.md", "![[kelp]]"),
        ("part.md", "Before ![[kelp#Growth]] after"),
        ("block.md", "![[kelp#^quick]]\n\n![[kelp#^item]]\n\n[[kelp#^quick]]"),
    ])
    .build();
    in_order(site.body("whole.html"), &["Intro", "src=\"/sea/k.png\"", "Growth", "slow"]);
    in_order(
        site.body("part.html"),
        &["Before </p>", "Growth", "https://example.org", "Faster", "Note", "<p> after"],
    );
    lacks(site.body("part.html"), &["Intro", "Death", "^quick", "id=\"growth\""]);
    in_order(
        site.body("block.html"),
        &["Faster", "<ul>", "slow", "href=\"/sea/kelp#block:quick\""],
    );
    has(site.body("sea/kelp.html"), &["id=\"block:quick\""]);
}

#[test]
fn embeds_stop_at_cycles_depth_and_size() {
    let (site, _) =
        Wiki::new(&[("a.md", "A ![[b]]"), ("b.md", "B ![[a]]")]).build_warning(&["embed"; 2]);
    has(site.body("a.html"), &["B <a href=\"/a\">a</a>"]);

    let wiki = Wiki::new(&[("p6.md", "end")]);
    (0..6).for_each(|level| wiki.write(&format!("p{level}.md"), format!("![[p{}]]", level + 1)));
    assert_eq!(
        wiki.build_warning(&["embed"; 2]).0.body("p0.html").matches("class=\"embed\"").count(),
        4
    );

    let wiki = Wiki::new(&[("big.md", &"x".repeat(6 << 20)), ("a.md", &"![[big]]\n\n".repeat(3))]);
    has(&wiki.build_warning(&["embed"]).1.stderr, &["16 MiB"]);
}
