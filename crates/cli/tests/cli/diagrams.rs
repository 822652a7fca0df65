//! Mermaid.

use crate::support::{ANN, Wiki, between, has, lacks, values};

fn fence(source: &str) -> String {
    format!("```mermaid\n{source}\n```\n")
}

#[test]
fn each_family_is_drawn_with_its_labels_as_the_description() {
    let sources = [
        "graph LR\n a[Tide] --> b",
        "sequenceDiagram\n Tide->>b: go",
        "classDiagram\n Tide <|-- b",
        "stateDiagram-v2\n [*] --> Tide",
        "erDiagram\n Tide ||--o{ b : has",
        "gantt\n dateFormat YYYY-MM-DD\n Tide :2026-01-01, 3d",
        "pie\n \"Tide\" : 1",
        "gitGraph\n commit id: \"Tide\"",
        "journey\n section S\n  Tide: 3: Me",
        "timeline\n 2020 : Tide",
        "mindmap\n root\n  Tide",
        "quadrantChart\n Tide: [0.3, 0.6]",
        "xychart-beta\n title Tide\n bar [1, 2]",
    ];
    // Raw HTML has the whole article cleaned.
    let page = String::from("<br>\n\n") + &sources.map(fence).concat();
    let site = Wiki::new(&[("a.md", &page)]).build();
    let descriptions = values(site.body("a.html"), "alt");
    assert_eq!(values(site.body("a.html"), "data-diagram").len(), sources.len());
    assert!(descriptions.iter().all(|text| text.contains("Tide")), "{descriptions:?}");
}

#[test]
fn a_diagram_in_a_post_is_only_an_image() {
    let source = "%%{init: {'themeCSS': 'body{display:none}', 'securityLevel': 'loose'}}%%\ngraph TD\n\
        accTitle: Two \"boxes\"\n a[\"<img src=x onerror=f()>\"] --> b\n click b \"javascript:f()\"";
    let site =
        Wiki::new(&[("a.md", ""), ("a.talk.md", &format!("## T\n\n{}{ANN}\n", fence(source)))])
            .build();
    let figure = between(site.main("a.talk.html"), "<figure", "</figure>");
    has(
        figure,
        &["src=\"data:image/svg+xml,", "alt=\"Diagram: Two &quot;boxes&quot;\"", "<details open>"],
    );
    lacks(figure, &["<svg", "<style", "<a ", "<img src=x"]);
}

#[test]
fn one_that_fails_or_is_too_large_stays_code() {
    let many = String::from_iter((0..4000).map(|n| format!("n{n} --> m{n}\n")));
    let page = ["Intro\n\n", &fence("graph TD\n a -->>> ["), &fence(&format!("graph TD\n{many}"))]
        .concat();
    let (site, run) = Wiki::new(&[("a.md", &page)]).build_warning(&["diagram"; 2]);
    has(&run.stderr, &["pages/a.md:3:1", "pages/a.md:7:1", "32 KiB"]);
    assert_eq!(values(site.body("a.html"), "class"), ["language-mermaid"; 2]);
}

#[test]
fn a_label_keeps_its_angle_brackets_and_colons_open_a_diagram_too() {
    let site =
        Wiki::new(&[("a.md", "::: mermaid\ngraph LR\n a[\"List<String><br>x\"] --> b\n:::\n")])
            .build();
    has(values(site.body("a.html"), "alt")[0], &["List&lt;String&gt;"]);
}
