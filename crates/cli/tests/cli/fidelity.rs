//! Pages say what their authors wrote.

use crate::markdown::html;
use crate::support::{ANN, Wiki, between, has, in_order, lacks, values};

/// The cases are model-written, after public bug reports of other generators.
#[test]
fn reported_faults_stay_mended() {
    let cases: Vec<serde_json::Value> =
        serde_json::from_str(include_str!("reported-pages.json")).unwrap();
    for case in cases {
        let files = case["files"]
            .as_object()
            .unwrap()
            .iter()
            .map(|(path, text)| (&**path, text.as_str().unwrap()));
        let wiki = Wiki::new(&Vec::from_iter(files));
        let output = match case["search"].as_str() {
            Some(query) => wiki.run(&["search", query, "--json"]).succeeded().stdout,
            None => wiki.build().text(case["output"].as_str().unwrap()).to_owned(),
        };
        let parts = |key: &str| {
            Vec::from_iter(case[key].as_array().unwrap().iter().map(|part| part.as_str().unwrap()))
        };
        has(&output, &parts("must"));
        lacks(&output, &parts("must_not"));
    }
}

#[test]
fn a_formula_holds_any_line_and_prices_hold_none() {
    let body = html(
        "> [!note]\n> $$\n> a\n> =\n> b\n> > c\n> $$\n\n- $$\n  d\n\n  - e\n  $$\n\n```\n$$\n```\n## H\n$$x$$",
    );
    in_order(
        &body,
        &[
            "data-callout",
            "<mi>a</mi><mo>=</mo><mi>b</mi><mo>&gt;</mo><mi>c</mi>",
            "<mi>d</mi><mo>−</mo>",
            "<pre",
            "<h2",
        ],
    );
    for prices in [
        "Cheap ($), fair ($$) or dear ($$$).",
        "From $$ to $$$. 5$ and 10$",
        "10$/month or 100$/year",
    ] {
        assert_eq!(html(prices), format!("<p>{prices}</p>"));
    }
    assert_eq!(html("- Cafe $$\n- Diner $$").matches("<li>").count(), 2);
    assert_eq!(html("10$^3$ and 2$\\times$3 and $[0,1)$").matches("<math>").count(), 2);
}

#[test]
fn everyday_latex_is_read() {
    for (formula, part) in [
        (r"a \\ b", "</mtr><mtr>"),
        (r"a &= 1 \cr b &= 2", "</mtr><mtr>"),
        (r"\boxed{\mathbb{R}\mathbf{v}}", "class=\"box\""),
        (r"\dotsb \mathbb{R}\mathbf{v}", "ℝ"),
        (r"\begin{align}\boxed a\tag{A}\\b\end{align}", "(A)"),
        (r"\begin{alignedat}{1}a&b\end{alignedat}", "text-align:right"),
        (r"\textcolor{red}{x}", "color:red"),
        (r"\sum_{\substack{i\\j}} \widetilde{ab}", "<mover"),
        (r"\DeclareMathOperator*{\am}{am}\am x", ">am<"),
    ] {
        has(&html(&format!("$${formula}$$")), &[part]);
    }
    has(
        &html("$\\newcommand{\\R}{Q}\\renewcommand{\\vec}[1]{#1#1}$ then $\\vec x$ and $\\R$"),
        &["<mi>x</mi><mi>x</mi>", "<mi>Q</mi>"],
    );
    Wiki::new(&[("a.md", "$\\def\\a{\\a\\a}\\a$")]).build_warning(&["math"]);
    let post = format!("## T\n\n$\\newcommand{{\\x}}{{unseen words}}y$\n{ANN}\n");
    has(
        Wiki::new(&[("a.md", ""), ("a.talk.md", &post)])
            .build_warning(&["math"])
            .0
            .main("a.talk.html"),
        &["unseen words"],
    );
}

#[test]
fn any_block_takes_a_name_and_any_heading_a_link() {
    let source =
        "## Head ^h\n\n| a |\n|---|\n| one |\n^t\n\n> [!tip] T\n> Body ^c\n\n## In|out: a^2\n\nEnd";
    let site = Wiki::new(&[
        ("s.md", source),
        ("a.md", "![[s#^t]]\n\n![[s#^c]]\n\n[[s#^h]] [[s#In out a 2]]"),
    ])
    .build();
    in_order(
        site.body("a.html"),
        &["<td>one</td>", "data-callout=\"tip\"", "/s#block:h", "/s#inout-a2"],
    );
    assert_eq!(
        values(site.body("s.html"), "id"),
        ["head", "block:h", "block:t", "block:c", "inout-a2"]
    );
}

#[test]
fn images_and_links_are_told_apart() {
    let page = "[![[m_a_p.png|9]]](https://example.org) ![[m_a_p.png|https://example.org]] [[m_a_p.png|alt=A, b|width=30px]] \
        [[m_a_p.png]] [[Nope]](an aside) ![clip](https://youtu.be/a) ![](https://img.youtube.com/a/0.jpg)";
    let site = Wiki::new(&[("a.md", page), ("m_a_p.png", "")]).build();
    in_order(
        site.body("a.html"),
        &[
            "<a href=\"https://example.org\"><img src=\"/m_a_p.png\" alt=\"m_a_p\" width=\"9\"",
            "<img src=\"/m_a_p.png\" alt=\"https://example.org\"",
            "alt=\"A, b\" width=\"30\"",
            "<a href=\"/m_a_p.png\">",
            "[[Nope]](an aside) <a href=\"https://youtu.be/a\">clip</a> <img",
        ],
    );
}

#[test]
fn a_wikilink_in_front_matter_follows_a_move_and_never_warns() {
    let wiki = Wiki::new(&[
        ("a.md", "---\nup: \"[[clay]]\"\ngrid: [[1, 2]]\nto: \"[[nowhere]]\"\n---\n"),
        ("clay.md", ""),
    ]);
    wiki.run(&["move", "clay", "mud"]).succeeded();
    has(&wiki.read("a.md"), &["up: \"[[mud]]\""]);
    has(between(wiki.build().text("mud.html"), "backlinks", "</section>"), &["href=\"/a\""]);
}

#[test]
fn text_in_any_script_keeps_its_marks_apart() {
    assert_eq!(
        html("**注意：**请先**备份**。**[链接](https://a.org)**的 价格*(1+税)*数量 `**：**请`"),
        "<p><strong>注意：</strong>请先<strong>备份</strong>。<strong><a href=\"https://a.org\">链接</a></strong>的 价格*(1+税)*数量 <code>**：**请</code></p>"
    );
    let addresses =
        html("“https://a.org/1” «https://a.org/2» _see https://a.org/3_ https://a.org/_4_/x");
    assert_eq!(
        values(&addresses, "href"),
        ["1", "2", "3", "_4_/x"].map(|path| format!("https://a.org/{path}"))
    );
    assert_eq!(html("\\==a\\== =\\=b=\\= ==c=="), "<p>==a== ==b== <mark>c</mark></p>");
    assert_eq!(values(&html("- אחד\n\n1. one\n\n> שני"), "dir"), ["rtl", "ltr", "rtl"]);
}

#[test]
fn a_vault_has_notes_tasks_tags_and_line_breaks() {
    let page = "a^[One *b* [c]] ^[a-z]+ #sea/kelp #1 `#code` \\#no\nnext\n\n- [b] saved\n\n> [!note|wide] T";
    let wiki = Wiki::new(&[("a.md", page), (".obsidian/app.json", "{}")]);
    let site = wiki.build();
    in_order(
        site.body("a.html"),
        &[
            "#fn:1",
            "^[a-z]+",
            "#sea/kelp</a> #1",
            "#no<br",
            "class=\"task\"",
            "data-callout=\"note\"",
            "One <em>b</em> [c]",
        ],
    );
    assert_eq!(site.json("pages.json")["pages"][0]["tags"], serde_json::json!(["sea/kelp"]));
    wiki.write(".obsidian/app.json", r#"{"strictLineBreaks": true}"#);
    lacks(wiki.build().body("a.html"), &["<br"]);
    lacks(&html(page), &["<br", "special/tags", "class=\"task\""]);
}

#[test]
fn code_pages_are_guessed_and_the_language_tips_the_guess() {
    let wiki = Wiki::new(&[]);
    let read = |bytes: &[u8]| {
        wiki.write("a.md", bytes);
        wiki.build_warning(&["encoding"]).0.body("a.html").to_owned()
    };
    let russian = b"\xcf\xf0\xe8\xe2\xe5\xf2, \xec\xe8\xf0\n";
    assert_eq!(read(&[&russian[..], "— да".as_bytes()].concat()), "<p>Привет, мир\n— да</p>");
    assert_eq!(read(b"\xc4\xe3\xba\xc3\xa3\xac\xca\xc0\xbd\xe7\xa1\xa3"), "<p>你好，世界。</p>");
    assert_eq!(
        read(b"\x82\xb1\x82\xf1\x82\xc9\x82\xbf\x82\xcd\x90\xa2\x8aE"),
        "<p>こんにちは世界</p>"
    );
    assert_eq!(read(b"\xbe\xc8\xb3\xe7\xc7\xcf\xbc\xbc\xbf\xe4"), "<p>안녕하세요</p>");
    assert_eq!(read(b"\xcd\xe5\xf2"), "<p>Íåò</p>");
    assert_eq!(read(b"---\nlang: ru\n---\n\xcd\xe5\xf2"), "<p>Нет</p>");
    wiki.write("/talkwiki.toml", "lang = 'ru'");
    assert_eq!(read(b"\xcd\xe5\xf2"), "<p>Нет</p>");
}

#[test]
fn more_of_the_same_kinds_come_out_right() {
    for (markdown, part) in [
        (r"$$\begin{aligned}a\\[4pt]b\end{aligned}$$", "<mi>b</mi>"),
        (r"$\text{if $x>0$}$", "<mo>&gt;</mo>"),
        (r"$$\begin{eqnarray}a&=&b\end{eqnarray}$$", "<mtable"),
        ("So $$a\n=\nb$$ done", "<mi>a</mi><mo>=</mo><mi>b</mi>"),
        (
            "Ratings: $, $$, $$$, $$$$ for A$AP and Ke$ha",
            "Ratings: $, $$, $$$, $$$$ for A$AP and Ke$ha",
        ),
        ("https://e.org/o?$filter=a&$top=1", ">https://e.org/o?$filter=a&amp;$top=1</a>"),
        ("https://e.org/a*b*c", ">https://e.org/a*b*c</a>"),
        ("| שם |\n|---|\n| א |", r#"tabindex="0" dir="rtl""#),
    ] {
        let body = html(markdown);
        has(&body, &[part]);
        lacks(&body, &["4pt]", "<mo>[</mo>", "<h2"]);
    }
    let wiki = Wiki::new(&[
        ("clay.md", "<kbd>apple</kbd><kbd>pear</kbd>"),
        ("a.md", "[[Clay]](1920) [[Clay]](粘土)"),
    ]);
    has(wiki.build().body("a.html"), &["Clay</a>(1920)", "Clay</a>(粘土)"]);
    has(&wiki.run(&["search", "pear"]).stdout, &["apple pear"]);
}
