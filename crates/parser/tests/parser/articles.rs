use crate::{article, codes};

fn plain_text(markdown: &str) -> String {
    article(markdown).article().unwrap().outline().text.trim_end().to_owned()
}

fn links(markdown: &str) -> Vec<String> {
    let document = article(markdown);
    document.article().unwrap().outline().links.iter().map(|link| link.target.clone()).collect()
}

#[test]
fn anchors_are_those_of_github() {
    let document = article(
        "# A & B\n## Reply\n## Reply\n## Reply 1\n## Прилив\n## 🌊\n## `a_b()` [c](d)\n#\n",
    );
    let headings = &document.article().unwrap().outline().headings;
    let ids: Vec<_> = headings.iter().map(|heading| heading.id.as_str()).collect();
    assert_eq!(
        ids,
        ["a--b", "reply", "reply-1", "reply-1-1", "прилив", "section", "a_b-c", "section-1"]
    );
}

#[test]
fn only_a_leading_h1_is_a_title() {
    let opens_with_title = |text| article(text).article().unwrap().outline().opens_with_title;
    assert!(opens_with_title("<!-- note -->\n\nTitle\n=====\n"));
    assert!(!opens_with_title("Text\n\n# Title\n"));
    assert!(!opens_with_title("## Title\n"));
}

#[test]
fn what_only_looks_like_a_wikilink_is_none() {
    let text =
        "[[1]](https://x.org) [[2]][r] [[r]] `[[a]]` $[[b]]$\n\n    [[c]]\n\n[r]: https://y.org\n";
    assert_eq!(links(text), [""; 0]);
    assert_eq!(plain_text(text), "[1] [2] [r] [[a]] [[b]]\n[[c]]");
}

#[test]
fn pipes_in_tables_keep_wikilinks_whole() {
    let text = "| a | b |\n|---|---|\n| [[kelp\\|weed]] | 1 |\n| [[kelp|weed]] | 2 |\n";
    assert_eq!(links(text), ["kelp", "kelp"]);
    assert_eq!(codes(&article(text)), [""; 0]);
    assert_eq!(codes(&article("| a |\n|---|\n| x | lost |\n")), ["extra-cells"]);
}

#[test]
fn prices_and_variables_are_not_maths() {
    for text in ["$5 and $6", "$5-$6", "$HOME/$USER", "US$5,$10"] {
        assert_eq!(plain_text(text), text);
    }
    assert_eq!(plain_text("the $n$th"), "the nth");
}

#[test]
fn generics_and_placeholders_are_not_tags() {
    for text in ["Vec<T>", "Foo<A> and <Data>", "run <path> <input>", "<T as Trait>::f", "<T>"] {
        assert_eq!(plain_text(text), text);
    }
    assert_eq!(plain_text("<kbd>C</kbd><BR><B>x</B>"), "C x");
    assert_eq!(
        links("<img src=\"a.png\" srcset=\"b.png 1x, c.png 2x\">"),
        ["a.png", "b.png", "c.png"]
    );
}

#[test]
fn comments_are_cut_and_lines_keep_their_numbers() {
    let document = article("a %% one %% `%% b %%` 5%%\n%%\ntwo\n%%\n| a |\n|---|\n| x | y |\n");
    assert_eq!(document.source.text(), "a  `%% b %%` 5%%\n| a |\n|---|\n| x | y |\n");
    assert_eq!(document.diagnostics[0].location.as_ref().unwrap().line, 7);
    let unclosed = article("a\n\n%% secret\n\nmore\n");
    assert_eq!((unclosed.source.text(), codes(&unclosed)), ("a\n\n", vec!["unclosed-comment"]));
}

#[test]
fn markdown_inside_a_comment_cannot_hide_its_end() {
    for first in
        ["%% it`s to do %% Run `ls`.", "%%\n    a\n\n    b %%Run `ls`.", "%%\n```\n%%\nRun `ls`."]
    {
        let document = article(format!("{first}\n\nPublic\n\n%% secret %% `%%`\n"));
        assert_eq!(document.source.text().trim_start(), "Run `ls`.\n\nPublic\n\n `%%`\n");
    }
}

#[test]
fn tags_that_are_only_mentioned_stay_visible() {
    for text in ["Use <div> or <p> or <li> or <img> here", "<!-- never closed"] {
        assert_eq!(plain_text(text), text);
    }
    let text = plain_text("Box<a> and <a href=\"b\">b</a> <ul><li>c<li>d</ul>");
    assert_eq!(Vec::from_iter(text.split_whitespace()), ["Box<a>", "and", "b", "c", "d"]);
}

#[test]
fn plain_text_has_no_highlight_marks() {
    for (markdown, text) in
        [("A ==b c== and ==d==.", "A b c and d."), ("a==b, c == d", "a==b, c == d")]
    {
        assert_eq!(article(markdown).article().unwrap().outline().text.trim(), text);
    }
}
