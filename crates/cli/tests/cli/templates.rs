//! What templates can ask for: pages, topics, data and filters, and what is said of a mistake.

use crate::support::server::Server;
use crate::support::{ANN, BO, Wiki, has, in_order, lacks};

const OWN_TEMPLATE: (&str, &str) = ("probe.md", "---\ntemplate: own\nunlisted: true\n---\n");

fn runbooks() -> Wiki {
    let talk = format!(
        "## [BUG] Leak\n\nx\n{ANN}\n\n## [RFC] Valve\n\ny\n{ANN}\n\n{BO}\nDecided-by: bo\n"
    );
    Wiki::new(&[
        OWN_TEMPLATE,
        ("ops/index.md", "# Operations"),
        (
            "ops/pump.md",
            "---\ntitle: Pump\ntags: [Run Book, wet]\nOwner: Bo\nrank: 10\nlast_updated: 2026-03-04\n\
             date: 2025-01-02\n---\nIt <b>pumps</b>.",
        ),
        ("ops/pump.talk.md", &talk),
        (
            "ops/deep/gate.md",
            "---\ntitle: Gate\ntags: [run-book]\nowner: '[[Ann]]'\nrank: 9\n---\n",
        ),
        ("ann.md", "---\ntitle: Ann\ntags: [run book]\n---\n"),
        ("draft.md", "---\ntitle: Secret\ndraft: true\ntags: [run book]\n---\n"),
        ("draft.talk.md", &format!("## Secret\n\nx\n{ANN}\n")),
        ("quiet.md", "---\ntitle: Secret\nunlisted: true\ntags: [run book]\n---\n"),
        ("quiet.talk.md", &format!("## Secret\n\nx\n{ANN}\n")),
    ])
}

/// What each template prints in `wiki`, which must have [`OWN_TEMPLATE`].
#[track_caller]
fn prints(wiki: &Wiki, cases: &[(&str, &str)]) {
    let (templates, expected): (Vec<_>, Vec<_>) = cases.iter().copied().unzip();
    wiki.write("/theme/own.html", templates.join("¶"));
    assert_eq!(Vec::from_iter(wiki.build().text("probe.html").split('¶')), expected);
}

/// That each template stops the build, with its place and these words.
#[track_caller]
fn fails(wiki: &Wiki, cases: &[(&str, &str)]) {
    for (template, words) in cases {
        wiki.write("/theme/own.html", template);
        wiki.run(&["build"]).failed(&["theme/own.html:1:", words]);
    }
}

#[test]
fn queries_filter_sort_and_see_only_listed_pages() {
    let titles = |call: &str| format!("{{% for p in {call} %}}{{{{ p.title }}}};{{% endfor %}}");
    let cases = [
        ("get_pages()", "Ann;Gate;Operations;Pump;"),
        ("get_pages(tag='run book')", "Ann;Gate;Pump;"),
        ("get_pages(tag='Run-Book', section='ops')", "Gate;Pump;"),
        ("get_pages(section='Operations', limit=1, reverse=true)", "Pump;"),
        ("get_pages(section='ops/deep/')", "Gate;"),
        ("get_pages(tag='run book', sort='rank')", "Gate;Pump;Ann;"),
        ("get_pages(tag='run book', sort='rank', reverse=true)", "Pump;Gate;Ann;"),
        ("get_pages(sort='last_updated', reverse=true, limit=2)", "Pump;Ann;"),
        ("get_pages(owner='ann')", "Gate;"),
        ("get_pages(rank=10, date='2025-01')", "Pump;"),
        ("get_pages(featured=true)", ""),
        ("get_pages(owner=page.extra.owner)", ""),
        ("get_topics(status='open')", "Leak;"),
        ("get_topics(prefix='rfc')", "Valve;"),
        ("get_topics(prefix='BUG', status='decided')", ""),
        ("get_topics(limit=0)", ""),
    ]
    .map(|(call, expected)| (titles(call), expected));
    let mut cases = Vec::from_iter(cases.iter().map(|(call, expected)| (&**call, *expected)));
    cases.extend([
        (
            "{% set p = get_page(page='ops/pump.md') %}{{ p.url }} {{ p.summary }} {{ p.tags[1].url }} \
             {{ p.date.date }} {{ p.updated.iso }} {{ p.open_topics }} {{ p.extra.rank }}",
            "/ops/pump It pumps. /special/tags/wet 2 January 2025 2026-03-04T00:00:00Z 1 10",
        ),
        ("{% for q in get_pages(tag=p.tags[1]) %}{{ q.title }}{% endfor %}", "Pump"),
        ("{% set p = get_page(page='/ops/deep/gate') %}{{ p.title }}", "Gate"),
        ("{{ get_page(page='quiet', allow_missing=true) is none }}", "true"),
        ("{{ get_page(page='draft', allow_missing=true) is none }}", "true"),
        ("{{ get_topics() | length }}", "2"),
    ]);
    let wiki = runbooks();
    prints(&wiki, &cases);
    fails(
        &wiki,
        &[
            ("{{ get_page(page='pumb') }}", "did you mean `ops/pump`?"),
            ("{{ get_page(page='quiet') }}", "no listed article is called `quiet`"),
            ("{{ get_page(path='ann.md') }}", "it takes `page`"),
            ("{{ get_pages(limt=1) }}", "did you mean `limit`?"),
            ("{{ get_pages(sort='rnak') }}", "did you mean `rank`?"),
            ("{{ get_pages(limit=-1) }}", "whole number"),
            ("{{ get_topics(status='opne') }}", "did you mean `open`?"),
        ],
    );
}

#[test]
fn lists_in_articles_and_entries_of_lists_have_the_same_fields() {
    let wiki = runbooks();
    wiki.write("/theme/own.html", "");
    wiki.write(
        "list.md",
        "::: pages tag=\"run book\" columns=\"title, owner, last_updated, tags\" sort=\"owner\"\n\n\
         Between.\n\n::: topics status=\"open\"\n",
    );
    for theme in ["default", "plain"] {
        wiki.run(&["build", "--strict", "--theme", theme]).succeeded();
        let site = wiki.dist();
        in_order(
            site.body("list.html"),
            &[
                "<th>Title</th><th>Owner</th><th>Updated</th><th>Tags</th>",
                "<td><a href=\"/ops/deep/gate\">Gate</a></td><td><a href=\"/ann\">Ann</a></td><td></td>",
                "Pump</a></td><td>Bo</td><td>4 March 2026</td>",
                "Run Book</a>, <a href=\"/special/tags/wet\">wet</a>",
                "<a href=\"/ann\">Ann</a></td><td></td>",
                "Between.",
                "[BUG] Leak",
            ],
        );
        lacks(site.body("list.html"), &["Secret", "Valve", ":::"]);
    }
    let all = wiki.run(&["theme", "context", "special/tags/wet"]).succeeded().json();
    let entry = &all["list"]["entries"][0];
    assert_eq!((&entry["extra"]["rank"], &entry["open_topics"]), (&10.into(), &1.into()));

    wiki.write("list.md", "\n::: pages columns=\"title, ranc\"\n\n::: topics status=\"new\"");
    has(
        &wiki.build_warning(&["component"; 2]).1.stderr,
        &["list.md:2:", "did you mean `rank`?", "list.md:4:", "`new` is no status"],
    );
}

#[test]
fn data_is_read_in_four_formats_and_only_from_its_folder() {
    let wiki = Wiki::new(&[
        OWN_TEMPLATE,
        ("/data/team.yaml", "- name: <Ann>\n- &bo { name: Bo }\n- *bo"),
        ("/data/deep/a.toml", "day = 2026-03-04"),
        ("/data/a.json", "\u{feff}{ \"z\": 1, \"a\": [true] }"),
        ("/data/a.csv", "\u{feff}sep=;\r\nname;\"a,b,c\";\r\n\"B;o\"; 1,5;\r\n ;\r\nAnn\r\n"),
        ("/data/bad.yaml", "a: 1\nb: [\n"),
        ("/data/wide.csv", "a\n1\n2,3"),
        ("/secret.json", "1"),
    ]);
    prints(
        &wiki,
        &[
            (
                "{% for m in load_data(path='team.yaml') %}{{ m.name }}{% endfor %}",
                "&lt;Ann&gt;BoBo",
            ),
            ("{% set a = load_data(path='data/deep/a.toml') %}{{ a.day | date }}", "4 March 2026"),
            ("{{ load_data(path='a.json') | keys | join(sep='') }}", "za"),
            (
                "{% set t = load_data(path='a.csv') %}{{ t.headers[1] }} {{ t.records[0][1] }}",
                "a,b,c 1,5",
            ),
            ("{% for row in t.rows %}{{ row.name }}.{% endfor %}", "B;o.Ann."),
        ],
    );
    assert_eq!(wiki.dist().holding("&bo"), [""; 0]);
    fails(
        &wiki,
        &[
            ("{{ load_data(path='../secret.json') }}", "only from `data/`"),
            ("{{ load_data(path='taem.yaml') }}", "did you mean `team.yaml`?"),
            ("{{ load_data(path='a.txt') }}", "YAML, TOML, JSON and CSV"),
            ("{{ load_data(url='a.json') }}", "it takes `path`"),
            ("{{ load_data(path='bad.yaml') }}", "`data/bad.yaml:"),
            ("{{ load_data(path='wide.csv') }}", "`data/wide.csv:3`"),
        ],
    );
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink("../secret.json", wiki.path("/data/link.json")).unwrap();
        fails(&wiki, &[("{{ load_data(path='link.json') }}", "no file `data/link.json`")]);
    }
}

#[test]
fn filters_give_what_the_guide_says() {
    let wiki = Wiki::new(&[OWN_TEMPLATE, ("kelp.md", ""), ("/talkwiki.toml", "trust_html = true")]);
    prints(
        &wiki,
        &[
            (
                "{{ '2026-03-04T05:06:00+01:00' | date(format='%d %B %Y %H:%M %%B') }}",
                "04 March 2026 04:06 %B",
            ),
            ("{{ 86400 | date(format='%F') }}", "1970-01-02"),
            (
                "{{ '*a* [[kelp]] <script>b</script>' | markdown(inline=true) }}",
                "<em>a</em> <a href=\"/kelp\">kelp</a> ",
            ),
            ("{{ 'a' | markdown }}", "<p>a</p>\n"),
            ("{{ 'Crème brûlée!' | slugify }}", "creme-brulee"),
            ("{{ 'a b/c&d' | urlencode }}", "a%20b/c%26d"),
            ("{{ ['</script>'] | json_encode | safe }}", "[\"\\u003c/script>\"]"),
            ("{{ '**a** & \"b\"' | markdown | striptags }}", "a &amp; &quot;b&quot;\n"),
            ("{{ 'a12' | regex_replace(pattern='[0-9]+', rep='<$0>') }}", "a&lt;12&gt;"),
            (
                "{{ 'Fish & chips' | markdown | striptags | truncate(length=50) }}",
                "Fish &amp; chips\n",
            ),
            ("{{ '<b>&lt;i&gt;</b> &eacute;' | striptags }}", "&lt;i&gt; é"),
            ("{{ page.extra.absent | safe }}{{ extra.absent|safe }}", ""),
        ],
    );
    fails(
        &wiki,
        &[
            ("{{ 'soon' | date }}", "got `soon`"),
            ("{{ nosuch | safe }}", "not defined"),
            ("{{ page.nosuch | markdown }}", "not defined"),
            ("{{ page.content | safe }}", "`article.content`"),
        ],
    );
}

#[test]
fn safe_fails_only_for_a_name_that_no_page_has() {
    let wiki = Wiki::new(&[OWN_TEMPLATE, ("/theme/partials/banner.html", "{{ x | safe }}")]);
    prints(
        &wiki,
        &[
            ("{{ talk?.introduction | safe }}{{ talk.introduction | safe }}", ""),
            ("{% set x = page.extra.banner %}{{ x | safe }}", ""),
            ("{% include 'partials/banner.html' %}", ""),
            ("{% for item in [page.extra] %}{{ item.bio | safe }}{% endfor %}", ""),
            ("{{ page.extra['a'] | safe }}{{ page.summary | safe }}", ""),
            ("{{ nosuch | default(value='') | safe }}", ""),
            ("fast | safe {% raw %}{{ a | safe }}{% endraw %}", "fast | safe {{ a | safe }}"),
        ],
    );
    let cure = "`| default(value=\"\")`";
    fails(&wiki, &[("{{ nosuch | safe }}", cure), ("{{ article.contnet | safe }}", cure)]);
}

#[test]
fn a_call_that_would_do_nothing_is_reported() {
    let wiki = runbooks();
    wiki.write("/theme/own.html", "");
    wiki.write("/theme/components/tile.html", "{% for key, value in args %}{{ key }}{% endfor %}");
    wiki.write(
        "a.md",
        "::: pages tag=\"unheard-of\" :::\n\n::: tile any=\"a\" :::\n\n::: cards cols=2 :::\n\n\
         {{ tile(title=\"a\") }} `{{ card() }}` {{ other() }}\n\n```\n{{ card() }}\n```\n",
    );
    let notes = wiki.run(&["build", "--strict"]).succeeded().stderr;
    has(&notes, &["the argument `cols`", "a.md:7:1", "write `::: tile "]);
    lacks(&notes, &["`any`", "`card`", "`other`", "unheard-of"]);

    wiki.write(
        "a.md",
        "::: pages tag=\"run bok\" section=\"opz\" :::\n\n::: card titel=\"Typo\" :::\n\n## A\n\n## B",
    );
    has(&wiki.build_warning(&["component"; 3]).1.stderr, &["`run-book`?", "`ops`?", "`title`?"]);

    wiki.write("a.md", "## A\n\n## B");
    wiki.write("/theme/render/heading.html", "<h2>{{ body }}</h2>");
    has(&wiki.build_warning(&["theme-slip"]).1.stderr, &["theme/render/heading.html", "`id`"]);
    wiki.write("/theme/render/heading.html", "<h2 id='{{ id }}'>{{ body }}</h2>");
    wiki.build();
}

#[test]
fn an_idiom_of_another_generator_gets_a_hint_that_works() {
    let wiki = Wiki::new(&[OWN_TEMPLATE]);
    let cases = [
        (
            "{% macro a(b) %}{% endmacro %}",
            "{{ <name a={1} /> }}",
            "{% component name(a) %}{{ a }}{% endcomponent name %}{{ <name a={1} /> }}",
            "1",
        ),
        ("{% import 'm.html' as m %}", "with no import", "", ""),
        ("{{ m::a(b=1) }}", "with no import", "", ""),
        ("{{ [] | map(attribute='a') }}", "for item in list]", "{{ [n + 1 for n in [1]] }}", "[2]"),
        (
            "{{ [] | filter(attribute='a') }}",
            "list if",
            "{{ [n for n in [1, 2] if n == 2] }}",
            "[2]",
        ),
        ("{{ [] | concat(with=1) }}", "[...list, item]", "{{ [...[1], 2] }}", "[1, 2]"),
        ("{{ [] | slice(end=1) }}", "list[1:3]", "{{ [1, 2][1:3] }}", "[2]"),
        (
            "{{ '' | trim_end_matches(pat='a') }}",
            "trim_end(pat=",
            "{{ 'ba' | trim_end(pat='a') }}",
            "b",
        ),
        ("{{ 4 is divisibleby }}", "(divisor=2)", "{{ 4 is divisible_by(divisor=2) }}", "true"),
        ("{{ 'a' is containing('a') }}", "(pat=", "{{ 'a' is containing(pat='a') }}", "true"),
        ("{{ site.links.0 }}", "list[0]", "", ""),
        ("{{ get_page(page='a').url }}", "name the result first", "", ""),
        ("{{ now() }}", "reads no clock", "", ""),
        ("{{ get_section(path='a') }}", "get_pages(section=", "", ""),
        ("{{ config.title }}", "`site` and `extra`", "", ""),
        ("{{ .Title }}", "not Go", "", ""),
    ];
    fails(&wiki, &cases.map(|(old, hint, ..)| (old, hint)));
    prints(&wiki, &cases.map(|(.., new, output)| (new, output)));
}

#[test]
fn a_component_that_fails_names_its_line_and_its_caller() {
    let wiki = Wiki::new(&[
        ("a.md", "Text\n\n::: tile :::"),
        ("/theme/components/tile.html", "\n{{ args.title }}"),
    ]);
    wiki.run(&["build"]).failed(&["theme/components/tile.html:2:", "called from `pages/a.md:3`"]);
}

#[test]
fn components_work_in_the_sidebar_and_in_embeds_but_not_in_transcripts() {
    let transcript =
        include_str!("fixtures/transcript.md").replacen("\n---\n", "\n---\n\n::: tile :::\n", 1);
    let site = Wiki::new(&[
        ("_Sidebar.md", "::: tile :::"),
        ("a.md", "![[b]]"),
        ("b.md", "::: tile :::"),
        ("chat.md", &format!("{transcript}\n::: tile :::\n")),
        (
            "/theme/components/tile.html",
            "<i>{{ site.title }} {{ page.title }} {{ get_pages() | length }}</i>",
        ),
    ])
    .build();
    has(site.text("b.html"), &["<i>Wiki _Sidebar 3</i>"]);
    has(site.body("a.html"), &["<i>Wiki a 3</i>"]);
    lacks(site.body("chat.html"), &["<i>"]);
}

#[test]
fn moving_a_page_rewrites_the_arguments_that_lead_to_it() {
    let wiki = Wiki::new(&[
        ("a.md", "::: card title=\"b.md\" href=\"b.md#top\"\n:::\n\n::: card href=\"[[b]]\" :::\n"),
        ("b.md", "## Top"),
    ]);
    wiki.run(&["move", "b", "deep/c"]).succeeded();
    has(&wiki.read("a.md"), &["title=\"b.md\" href=\"deep/c.md#top\"", "href=\"[[deep/c]]\""]);
}

#[test]
fn the_server_follows_data_parents_and_queried_pages() {
    let wiki = Wiki::new(&[
        ("a.md", "::: pages columns=\"title, summary\""),
        ("b.md", "Kelp"),
        ("/theme/theme.toml", "parent = '../base'"),
        ("/base/partials/footer.html", "No data"),
    ]);
    let server = Server::start(&wiki, &["--watch"]);
    server.shows("/a", "<td>Kelp</td>");
    wiki.write("b.md", "Moss");
    server.shows("/a", "<td>Moss</td>");
    wiki.write("/base/partials/footer.html", "Says {{ load_data(path='a.json') }}");
    server.logs("no file `data/a.json`");
    for number in ["1", "2"] {
        wiki.write("/data/a.json", number);
        server.shows("/a", &format!("Says {number}"));
    }
    wiki.write("/base/theme.toml", "parent = '../root'");
    server.logs("no theme or folder `../root`");
    wiki.write("/root/partials/header.html", "Rooted");
    server.shows("/a", "Rooted");
}

#[test]
fn a_string_prints_the_same_whether_or_not_it_is_put_in_ahead_of_time() {
    let values =
        ["plain", "<a & 'b'>", " padded ", "", "{{ 1 }}", "% x %}", "# y #}", "two\\nlines"];
    let strings = String::from_iter(
        values.iter().enumerate().map(|(n, value)| format!("k{n} = \"{value}\"\n")),
    );
    let uses = [
        "a {{ @ }} b",
        "a {{- @ -}} {{- @ }} b",
        "{ {{- @ }}",
        "{% if true -%} {{ @ }} {%- endif %}",
        "{% filter upper %}{{ @ }}{% endfilter %}",
        "{# {{ @ }} #}",
    ];
    let page = |spelling: fn(usize) -> String, opening: &str| {
        let lines =
            (0..values.len()).flat_map(|n| uses.map(|line| line.replace('@', &spelling(n))));
        let template = opening.to_owned() + &Vec::from_iter(lines).join("|");
        let files =
            [("a.md", ""), ("/theme/strings.toml", &*strings), ("/theme/article.html", &*template)];
        Wiki::new(&files).build().text("a.html").to_owned()
    };
    let looked_up = page(|n| format!("t['k{n}']"), "");
    has(&looked_up, &["a &lt;a &amp; ", "a plain b|aplainplain b"]);
    assert_eq!(page(|n| format!("t.k{n}"), ""), looked_up);
    has(&page(|_| "t.k0".into(), "{% set t = {'k0': 'mine'} %}"), &["a mine b"]);
}

#[test]
fn an_error_after_a_string_points_at_its_own_place() {
    let template = "{% unindent %}\n  {{- t.skip_to_content -}}\n  {{ t.home }} {{ nope }}";
    let wiki = Wiki::new(&[("a.md", ""), ("/theme/article.html", template)]);
    wiki.run(&["build"]).failed(&["theme/article.html:3:19"]);
}
