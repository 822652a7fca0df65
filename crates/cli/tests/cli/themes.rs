//! What theme authors can do.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::support::{ANN, BO, Files, Wiki, between, has, in_order, lacks, repository_file};

fn stylesheet(site: &Files) -> &str {
    site.text(site.0.keys().find(|path| path.ends_with(".css")).unwrap())
}

#[test]
fn one_file_overrides_one_file_and_may_extend_it() {
    let extend = |word: &str| {
        format!(
            "{{% extends \"base.html\" %}}{{% block footer %}}{word}{{{{ super() }}}}{{% endblock %}}"
        )
    };
    let wiki = Wiki::new(&[
        ("a.md", "Text"),
        ("/theme/base.html", &extend("wiki's")),
        ("/shared/base.html", &extend("folder's")),
        ("/theme/partials/header.html", "<p>{{ extra.motto }} since {{ extra.since }}</p>"),
        ("/talkwiki.toml", "theme = 'shared'\n[extra]\nmotto = '<wet>'\nsince = 2020-01-02"),
    ]);
    in_order(
        wiki.build().text("a.html"),
        &["<p>&lt;wet&gt; since 2020-01-02</p>", "<p>Text</p>", "wiki's", "folder's", "Built with"],
    );
}

#[test]
fn a_stylesheet_needs_no_template_and_its_files_are_hashed() {
    let wiki = Wiki::new(&[
        ("a.md", ""),
        ("/theme/mine.css", "a { background: url('assets/dot.png') }"),
        ("/theme/assets/dot.png", "1"),
    ]);
    let site = wiki.build();
    in_order(stylesheet(&site), &["--color-accent:", "@media print", "a { background"]);
    assert!(site.has(&format!("_talkwiki/assets/{}", between(stylesheet(&site), "url('./", "'"))));
    wiki.write("/theme/assets/dot.png", "2");
    assert_ne!(wiki.build().text("a.html"), site.text("a.html"));
}

#[test]
fn branding_comes_from_the_config_and_words_from_one_file() {
    let site = Wiki::new(&[
        ("a.md", "---\nlast_updated: 2026-03-04\n---\n> [!NOTE]\n> x"), ("/static/logo.png", ""),
        ("/talkwiki.toml", "base_url = '/w/'\nlogo = 'logo.png'\nfavicon = '/logo.png'\nlinks = [{ title = 'Chat', url = 'https://e.org' }]"),
        ("/theme/strings.toml", "talk = 'Diskussion'\ncallout_note = 'Hinweis'\ndate = '{day}.{month}.{year}'\nmonths = []"),
    ])
    .build();
    has(
        site.text("a.html"),
        &["<img src=\"/w/logo.png\"", "rel=\"icon\" href=\"/w/logo.png\"", "https://e.org\">Chat"],
    );
    has(site.text("a.html"), &["Diskussion", "Hinweis", "4.3.2026", ">Article<"]);
}

#[test]
fn front_matter_picks_a_template() {
    let wiki = Wiki::new(&[
        ("a.md", "---\ntemplate: bare\nMood: <calm>\n---\n*Text*"),
        ("b.md", "---\ntemplate: none\n---\n"),
        ("/theme/bare.html", "{{ page.extra.Mood }}{{ article.content }}"),
    ]);
    assert_eq!(
        wiki.build_warning(&["front-matter"]).0.text("a.html"),
        "&lt;calm&gt;<p><em>Text</em></p>\n"
    );
}

#[test]
fn a_template_error_is_shown_once_with_its_line_and_page() {
    let wiki = Wiki::new(&[
        ("a.md", ""),
        ("b.md", ""),
        ("/theme/partials/footer.html", "<p>\n{{ page.titel }}"),
    ]);
    let run =
        wiki.run(&["build"]).failed(&["theme/partials/footer.html:2:", "titel", "`pages/a.md`"]);
    assert_eq!(run.codes("error"), ["template"]);
    for (text, place) in [
        ("\n\n{{ 1 | nope }}", ":3:"),
        ("\n{% extends \"gone.html\" %}", ":2:"),
        ("{{ asset(name=\"x\") }}", ":1:"),
        ("{% if", ":1:"),
    ] {
        wiki.write("/theme/partials/footer.html", text);
        assert_eq!(
            wiki.run(&["build"])
                .failed(&[&format!("theme/partials/footer.html{place}")])
                .codes("error"),
            ["template"]
        );
    }
}

#[test]
fn eject_copies_files_that_build_the_same_site_and_never_overwrites() {
    let [_, wiki] = ["plain", "default"].map(|theme| {
        let wiki = Wiki::example("handbook");
        wiki.write("/talkwiki.toml", format!("theme = '{theme}'\n{}", wiki.read("/talkwiki.toml")));
        let before = wiki.build();
        wiki.run(&["theme", "eject"]).succeeded();
        assert!(wiki.build() == before);
        wiki
    });
    wiki.write("/theme/partials/footer.html", "{% broken");
    has(
        &wiki.run(&["theme", "eject", "footer.html"]).succeeded().stdout,
        &["kept theme/partials/footer.html"],
    );
    assert_eq!(wiki.read("/theme/partials/footer.html"), "{% broken");
    wiki.run(&["theme", "eject", "../base.htm"]).failed(&["no file"]);
    has(&wiki.run(&["theme", "list"]).succeeded().stdout, &["default", "plain"]);
}

/// The page that an article with the text `Kelp` gets from `template`.
fn page_from(template: &str) -> String {
    let wiki =
        Wiki::new(&[("a.md", "---\ntemplate: own\n---\nKelp"), ("/theme/own.html", template)]);
    wiki.build().text("a.html").to_owned()
}

#[test]
fn a_template_keeps_its_whitespace_unless_it_opens_with_unindent() {
    let body = "<p>\\\n  <b>a</b> \\\n\t<i>{{ \"  b\" }}</i>\n\n  c\\d</p>";
    assert_eq!(page_from(body), body.replace("{{ \"  b\" }}", "  b"));
    for opening in
        ["{% unindent %}\n", "\n{# One #}\n{#- Two -#}\n{%- unindent -%} \n", "{%unindent%}"]
    {
        let template = format!("{opening}{body}");
        for saved in [template.clone(), format!("\u{feff}{}", template.replace('\n', "\r\n"))] {
            assert_eq!(page_from(&saved), "<p><b>a</b> <i>  b</i>\n\nc\\d</p>", "{saved:?}");
        }
    }
}

#[test]
fn an_error_in_an_unindented_template_points_into_the_file() {
    let wiki = Wiki::new(&[("a.md", "")]);
    let opening =
        "{# é\n #}\n{% unindent %}\n{% extends 'base.html' %}\n{% block footer %}\n  <p>é \\\n";
    for (mistake, place) in [
        ("{{ nope }}", "7:8"),
        ("{{ 1 | nope }}", "7:12"),
        ("{% nope %}", "7:8"),
        ("{% include 'nope' %}", "7:16"),
    ] {
        wiki.write("/theme/base.html", format!("{opening}    {mistake}\n{{% endblock %}}"));
        wiki.run(&["build"]).failed(&[&format!("theme/base.html:{place}"), mistake]);
    }
    wiki.write("/theme/base.html", "{% extends 'base.html' %}\n{% unindent %}");
    wiki.run(&["build"]).failed(&["theme/base.html:2:4", "must be the first tag"]);
}

#[test]
fn built_in_templates_are_documented_and_short_lined() {
    let themes =
        talkwiki_themes::list().flat_map(|(name, _)| talkwiki_themes::files(name).unwrap());
    for (path, bytes) in themes.chain(talkwiki_themes::editing()) {
        let text = String::from_utf8_lossy(bytes);
        if path.ends_with(".html") {
            assert!(text.starts_with("{#"), "{path} should open with a comment");
            assert!(text.contains("#}\n{% unindent %}\n"), "{path} should be unindented");
            assert_eq!(text.lines().find(|line| line.chars().count() > 100), None, "{path}");
        }
    }
}

#[test]
fn only_unchanged_built_in_styles_and_scripts_are_minified() {
    let own = "/* Licence */\n  // kept\n";
    let wiki = Wiki::new(&[("a.md", ""), ("/theme/own.css", own), ("/theme/assets/tabs.js", own)]);
    let site = wiki.build();
    let built_in = stylesheet(&site).strip_suffix(own).unwrap();
    lacks(built_in, &["/*", "  "]);
    for path in site.0.keys().filter(|path| path.ends_with(".js")) {
        match path.contains("/tabs.") {
            true => assert_eq!(site.text(path), own),
            false => lacks(site.text(path), &["\n ", "\n//", "\n/*"]),
        }
    }
}

#[test]
fn a_renamed_partial_can_be_replaced_or_included_by_either_name() {
    let topics: String =
        (0..21).map(|n| format!("## T{n}\n\nx\n{ANN}\n\n{BO}\nCloses: #1\n\n")).collect();
    for (old, new, built_in_html) in [
        ("deeds", "trailer-summary", "closed this"),
        ("settled", "settled-topics", "class=\"part settled\""),
    ] {
        let wiki = |files: &[(&str, &str)]| {
            Wiki::new(&[&[("a.md", ""), ("a.talk.md", topics.as_str())], files].concat())
        };
        let talk_page = |wiki: &Wiki| wiki.build().text("a.talk.html").to_owned();
        for name in [old, new] {
            let replaced = talk_page(&wiki(&[(&format!("/theme/partials/{name}.html"), "Own")]));
            has(&replaced, &["Own"]);
            lacks(&replaced, &[built_in_html]);

            let including = format!(
                "{{% set post = talk.topics[0].posts[1] %}}{{% include 'partials/{name}.html' %}}"
            );
            has(&talk_page(&wiki(&[("/theme/talk.html", &including)])), &[built_in_html]);
        }
        let ejected = wiki(&[]);
        ejected.run(&["theme", "eject", &format!("{old}.html")]).succeeded();
        has(&talk_page(&ejected), &[built_in_html]);
    }
}

#[test]
fn the_plain_theme_has_no_script_but_the_forwarder() {
    let wiki = Wiki::example("handbook");
    wiki.run(&["build", "--strict", "--theme", "plain"]).succeeded();
    assert_eq!(wiki.dist().holding("<script"), ["talk.html"]);
}

#[test]
fn the_custom_theme_example_does_what_the_guide_says() {
    let site = Wiki::example("custom-theme").build();
    has(site.text("index.html"), &["Questions? Ask in", "Discussion"]);
    in_order(site.body("index.html"), &["tw-hero", "Soda bread", "Fish stew", "Teo cooks"]);
    lacks(site.body("index.html"), &["Serves", "Oatcakes"]);
    in_order(site.body("recipes.html"), &["Oatcakes", "Fish stew", "Soda bread", "yoghurt"]);
    has(site.text("recipes/soda-bread.html"), &["Serves 6", "<b>200 °C</b>"]);

    let example = Files::of(&repository_file("examples/custom-theme"));
    let guide = std::fs::read_to_string(repository_file("docs/components.md")).unwrap();
    let recipes = between(&guide, "## A landing page", "## Render hooks");
    for block in recipes.split("```").skip(1).step_by(2) {
        let code = block.split_once('\n').unwrap().1;
        assert!(!example.holding(&code.to_lowercase()).is_empty(), "the example lacks\n{code}");
    }
}

/// Adds the fields of `value`, which the guide says is of type `name`, as `Type.field`.
fn collect(value: &Value, name: &str, types: &[(String, String)], found: &mut BTreeSet<String>) {
    if let Some(item) = name.strip_prefix("list of ") {
        return value
            .as_array()
            .unwrap()
            .iter()
            .for_each(|value| collect(value, item, types, found));
    }
    let fits = match name.trim_end_matches('?') {
        _ if value.is_null() => name.ends_with('?'),
        "text" | "HTML" => value.is_string(),
        "number" => value.is_number(),
        "flag" => value.is_boolean(),
        "map" => value.is_object(),
        "lists" => value.is_array(),
        name => {
            for (key, inner) in value.as_object().unwrap_or_else(|| panic!("{value} is no {name}"))
            {
                let documented = |field: &str| types.iter().find(|(known, _)| known == field);
                let inherited =
                    || documented(&format!("TopicRow.{key}")).filter(|_| name == "Topic");
                let (field, kind) = documented(&format!("{name}.{key}"))
                    .or_else(inherited)
                    .unwrap_or_else(|| panic!("{name}.{key} is not in the guide"));
                found.insert(field.clone());
                collect(inner, kind, types, found);
            }
            true
        }
    };
    assert!(fits, "{value} is no {name}");
}

#[test]
fn the_guide_lists_exactly_the_real_context() {
    let guide = std::fs::read_to_string(repository_file("docs/context.md")).unwrap();
    let mut types = Vec::new();
    for section in guide.split("\n## ").skip(1) {
        let name = section.lines().next().unwrap();
        // An item is "- `field`, `field` (type): words", and its last two parts are optional.
        for item in section.lines().filter_map(|line| line.strip_prefix("- ")) {
            let head = item.split(": ").next().unwrap().trim_end_matches(')');
            let (fields, kind) = head.split_once(" (").unwrap_or((head, "text"));
            for field in fields.split(", ") {
                types.push((format!("{name}.{}", field.trim_matches('`')), kind.to_owned()));
            }
        }
    }

    let wiki = Wiki::example("handbook");
    wiki.write("glossary.talk.md", format!("## T\n\nx\n{ANN}\n\n> y\n\n> z\n> {BO}\n"));
    wiki.write("chat.md", include_str!("fixtures/transcript.md"));
    let mut found = BTreeSet::new();
    for page in [
        "/",
        "engineering",
        "Architecture",
        "architecture.talk",
        "glossary.talk",
        "office-move",
        "chat",
        "special/topics",
        "special/recent",
        "special/tags",
        "special/authors/ines",
        "special/search",
        "talk",
        "404",
    ] {
        collect(
            &wiki.run(&["theme", "context", page]).succeeded().json(),
            "Context",
            &types,
            &mut found,
        );
    }
    assert_eq!(found, types.into_iter().map(|(field, _)| field).collect());
}

#[test]
fn slips_that_would_do_nothing_are_reported() {
    let wiki = Wiki::new(&[
        ("index.md", ""),
        ("/theme/strings.toml", "tlak = 'x'\nmine = 'y'"),
        ("/theme/artcle.html", ""),
        ("/theme/recipe.html", ""),
        ("/theme/a.css", "@import 'b.css';"),
    ]);
    has(
        &wiki.build_warning(&["theme-slip"; 3]).1.stderr,
        &["did you mean `talk`?", "did you mean `article`?", "theme/a.css:1:1"],
    );
    let line = "{% extends 'base.html' %}{% block footer %}{{ nope }}{% endblock %}";
    wiki.write("/theme/base.html", line);
    wiki.run(&["build"]).failed(&[line, "theme/base.html:1:47"]);
}

#[test]
fn a_theme_names_its_parent() {
    let base = "<title>Mini</title><link href=\"{{ asset(name=\"style.css\") }}\">{% block content %}{% endblock %}";
    let wiki = Wiki::new(&[
        ("a.md", "Kelp"),
        ("/talkwiki.toml", "theme = 'mini'"),
        ("/mini/base.html", base),
        ("/mini/own.css", "p{}"),
    ]);
    let styles = |parent: &str| {
        wiki.write("/mini/theme.toml", format!("parent = '{parent}'"));
        let site = wiki.build();
        has(site.text("a.html"), &["<title>Mini", "Kelp"]);
        site.text(&crate::support::values(site.text("a.html"), "href")[0][1..]).to_owned()
    };
    assert_eq!(styles("none"), "p{}\n");
    has(&styles("plain"), &["100ch"]);
    wiki.write("/mini/base.html", "<title>Mini</title><link href=\"{{ asset(name=\"style.css\") }}\">{% if article %}{{ article.content }}{% endif %}");
    assert_eq!(styles("none"), "p{}\n");
    wiki.write("/mini/theme.toml", "parent = 'bare'");
    wiki.run(&["build"]).failed(&["mini/theme.toml:1", "\"none\""]);
}

#[test]
fn blocks_with_nothing_to_extend_draw_a_warning() {
    let wiki = Wiki::new(&[
        ("a.md", ""),
        ("/theme/article.html", "{# Mine #}\n{% block body %}Hello{% endblock %}\n"),
    ]);
    has(
        &wiki.build_warning(&["theme-slip"]).1.stderr,
        &["theme/article.html:2", "{% extends \"article.html\" %}"],
    );
}

#[test]
fn a_parent_may_be_a_folder_and_give_defaults() {
    let wiki = Wiki::new(&[
        ("a.md", ""),
        ("/talkwiki.toml", "theme = 'themes/child'\n[extra.brand]\nname = 'Config'"),
        (
            "/themes/base/theme.toml",
            "parent = 'plain'\n[extra]\na = 1\nb = 1\nbrand = { name = 'Base', hue = 9 }",
        ),
        (
            "/themes/base/base.html",
            "{% extends 'base.html' %}{% block footer %}{{ extra.a }}{{ extra.b }} {{ extra.brand.name }}{{ extra.brand.hue }}{% endblock %}",
        ),
        ("/themes/child/theme.toml", "parent = '../base'\nextra.b = 2"),
        (
            "/themes/child/base.html",
            "{% extends 'base.html' %}{% block footer %}Child {{ super() }}{% endblock %}",
        ),
    ]);
    let site = wiki.build();
    has(site.text("a.html"), &["Child 12 Config9"]);
    has(stylesheet(&site), &["100ch"]);
    wiki.run(&["build", "--out", "themes/base/out"]).failed(&["lies inside"]);
    wiki.write("/themes/base/theme.toml", "parent = '../child'");
    wiki.run(&["build"]).failed(&["themes/base/theme.toml:1:", "built on it"]);
}

fn policy(site: &Files) -> &str {
    between(site.text("_headers"), "Content-Security-Policy: ", "\n")
}

#[test]
fn what_the_policy_will_block_is_reported_until_it_is_allowed() {
    let head = r#"{% extends "base.html" %}{% block head %}{# <script>a</script> #}
        <script type="application/ld+json">{}</script><script src="{{ asset(name="page.js") }}"></script>
        <script defer src="https://stats.example.org/{{ page.lang }}.js"></script>
        <link rel="stylesheet" href="//fonts.example.org/a.css">
        <iframe src="/a"></iframe>{% endblock %}"#;
    let wiki = Wiki::new(&[
        ("a.md", ""),
        ("/theme/base.html", head),
        ("/theme/a.css", "@font-face { src: url(https://a.cdn.example.org/a.woff2) }"),
    ]);
    let (site, run) = wiki.build_warning(&["theme-slip"; 4]);
    has(
        &run.stderr,
        &["base.html:3:9", "`script-src = [\"https://stats.example.org\"]`", "a.css:1:"],
    );
    let usual = policy(&site).to_owned();

    let table = "[csp]\nscript-src = ['https://stats.example.org']\nstyle-src = ['fonts.example.org']\n\
        font-src = ['https://*.cdn.example.org']\nframe-src = [\"'self'\"]\nworker-src = ['blob:']";
    wiki.write("/talkwiki.toml", table);
    let expected = usual
        .replace("script-src 'self'", "script-src 'self' https://stats.example.org")
        .replace("style-src 'self'", "style-src 'self' fonts.example.org")
        .replace("font-src 'self'", "font-src 'self' https://*.cdn.example.org")
        + "; frame-src 'self'; worker-src 'self' https://stats.example.org blob:";
    assert_eq!(policy(&wiki.build()), expected);

    wiki.write(
        "/theme/partials/footer.html",
        "<script>a()</script><style></style><a onclick='a()'>",
    );
    wiki.build_warning(&["theme-slip"; 3]);
    wiki.write("/static/_headers", "/*\n  Content-Security-Policy: default-src * 'unsafe-inline'");
    has(&wiki.build_warning(&["host-rule"]).1.stderr, &["replaces the policy"]);
    wiki.write("/talkwiki.toml", "");
    wiki.build();

    for (line, words) in [
        ("scirpt-src = []", "did you mean `script-src`?"),
        ("script-src = ['self']", "with both quotes"),
        ("script-src = [\"a\\nX: b\"]", "not one source"),
        ("script-src = ['a; img-src *']", "not one source"),
        ("script-src = 'a'", "square brackets"),
    ] {
        wiki.write("/talkwiki.toml", format!("[csp]\n{line}"));
        wiki.run(&["build"]).failed(&["talkwiki.toml:2:", words]);
    }
}

#[test]
fn the_policy_is_checked_against_what_templates_print() {
    let footer = r#"{% if extra.stats %}<script src="https://s.example.org/a.js"></script>{% endif %}
        {% if extra.u %}<script src="{{ extra.u }}"></script>{% endif %}
        {{ extra.html | safe }}<!-- <script>a()</script> -->"#;
    let authored =
        "<script src='https://own.example.org/a.js'></script>\n\n![](http://example.org/a.png)";
    let wiki = Wiki::new(&[
        ("a.md", authored),
        ("_Sidebar.md", "<script>own()</script>"),
        ("/talkwiki.toml", "trust_html = true"),
        ("/theme/partials/footer.html", footer),
        ("/theme/render/image.html", "<img class='own' src='{{ url }}'>"),
        ("/theme/components/map.html", "<iframe src='{{ args.at }}'></iframe>"),
    ]);
    wiki.build();
    for (extra, words) in [
        ("stats = true", ["footer.html:1:", "https://s.example.org"]),
        ("u = 'https://dyn.example.org/a.js'", ["footer.html:2:", "https://dyn.example.org"]),
        ("html = '<script>a()</script>'", ["footer.html:3:", "inline script"]),
    ] {
        wiki.write("/talkwiki.toml", format!("trust_html = true\n[extra]\n{extra}"));
        has(&wiki.build_warning(&["theme-slip"]).1.stderr, &words);
    }
    wiki.write("/talkwiki.toml", "trust_html = true");
    wiki.write("b.md", "::: map at=\"http://map.example.org\" :::");
    has(&wiki.build_warning(&["theme-slip"]).1.stderr, &["map.html:1:", "frame-src"]);
}

#[test]
fn a_url_in_a_stylesheet_keeps_its_query_and_must_name_a_file() {
    let css = "a { b: url(assets/a.svg?v=4#c), url('/logo.png'), url(../../logo.png), url(#d) }";
    let wiki = Wiki::new(&[
        ("a.md", ""),
        ("/static/logo.png", ""),
        ("/theme/assets/a.svg", ""),
        ("/theme/a.css", css),
    ]);
    let site = wiki.build();
    let name = between(stylesheet(&site), "b: url(./", "?v=4#c)");
    assert!(site.has(&format!("_talkwiki/assets/{name}")));
    wiki.write("/theme/a.css", "a { b: url(a.svg) }\nb { c: url('/gone.png?a') }");
    has(&wiki.build_warning(&["theme-slip"; 2]).1.stderr, &["a.css:1:12", "no file `/gone.png`"]);
}

#[test]
fn a_template_in_another_generators_folder_is_reported_unless_it_is_used() {
    let wiki = Wiki::new(&[
        ("a.md", "---\ntemplate: layouts/chosen\n---\n"),
        ("/theme/layouts/chosen.html", "{% include 'templates/part.html' %}"),
        ("/theme/templates/part.html", ""),
        ("/theme/partials/left-over.html", ""),
        ("/theme/components/cart.html", ""),
    ]);
    wiki.build();
    for path in ["templates/base.html", "templates/shortcodes/tile.html", "render/links.html"] {
        wiki.write(&format!("/theme/{path}"), "");
    }
    has(
        &wiki.build_warning(&["theme-slip"; 3]).1.stderr,
        &["to `base.html`", "to `components/tile.html`", "`render/link.html`"],
    );
}

#[test]
fn a_placeholder_that_nothing_fills_is_reported() {
    let wiki = Wiki::new(&[
        ("a.md", ""),
        ("/theme/strings.toml", "talk_title = '{name}!'\nmine = '{who}'\nscript = '{any}'"),
        ("/theme/partials/footer.html", "{{ t.mine | fill(who=1) }}"),
    ]);
    wiki.build();
    let strings = "talk_title = '{title}'\nmine = '{woh}'\ndate = '{dd}'\n\
        reply_count = { one = '{count}', other = '{n}' }\ntopic_count = { few = '', other = '' }";
    wiki.write("/theme/strings.toml", strings);
    has(
        &wiki.build_warning(&["theme-slip"; 5]).1.stderr,
        &[
            "strings.toml:1:1",
            "`talk_title` has `{name}`",
            "`{woh}`",
            "`{count}`",
            "`few` is no plural",
        ],
    );
}

/// The built-in templates are given fewer variables, unless there is a template of the user's.
#[test]
fn an_unused_template_changes_no_page() {
    let talk = format!(
        "Intro\n\n## \n\nUnsigned\n\n## [RFC] B\n\n{ANN}\nBlocked-on: bo\n\n> Text\n> — *bo · soon*\n\n\
         ## C\n\nText\n{ANN}\nDecided-by: ann\nAcked-by: bo\nSuperseded-by: B\n\n## D\n\n{BO}\nDecided-by: bo\n"
    );
    for theme in ["default", "plain"] {
        let wiki = Wiki::example("handbook");
        wiki.write("/talkwiki.toml", format!("theme = '{theme}'"));
        wiki.write("bare.md", "");
        wiki.write("bare.talk.md", &talk);
        wiki.write(
            "adr/1-undated.md",
            "# A\n\n## Status\n\nAccepted\n\n## Decision\n\n[[wanted]]\n",
        );
        wiki.run(&["build", "--private"]).succeeded();
        let before = wiki.dist();
        wiki.write("/theme/partials/unused.html", "Unused");
        wiki.run(&["build", "--private"]).succeeded();
        for (path, bytes) in &wiki.dist().0 {
            assert!(before.0[path] == *bytes, "{theme}: {path}");
        }
    }
}
