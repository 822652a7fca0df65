//! Hints for templates that were written for Tera 1, Zola or Hugo.

const COMPONENT: &str = "Tera 2 has components in place of macros: define \
    `{% component name(a) %}…{% endcomponent name %}` in any template, and call it as \
    `{{ <name a={1} /> }}`, with no import";
const GO_TEMPLATE: &str = "templates are written in Tera 2, not Go: `{{ page.title }}`, \
    `{% for a in list %}`, `{% include \"partials/a.html\" %}`";

/// What to write for each filter, test or function that Tera reports as unknown.
const UNKNOWN_NAMES: &[(&str, &str)] = &[
    ("filter `map`", "write `[item.title for item in list]`"),
    ("filter `filter`", "write `[item for item in list if item.kind == \"a\"]`"),
    ("filter `concat`", "write `[...list, item]`"),
    ("filter `slice`", "write `list[1:3]`"),
    ("filter `as_str`", "write `str`"),
    ("filter `linebreaksbr`", "write `newlines_to_br`"),
    ("filter `trim_start_matches`", "write `trim_start(pat=\"…\")`"),
    ("filter `trim_end_matches`", "write `trim_end(pat=\"…\")`"),
    ("filter `addslashes`", "write `json_encode`, which also adds the quotes"),
    ("filter `spaceless`", "open the template with `{% unindent %}`"),
    ("filter `markdownify`", "write `markdown`"),
    ("test `divisibleby`", "write `is divisible_by(divisor=2)`"),
    ("test `object`", "write `is map`"),
    ("function `now`", "a build reads no clock; use `page.updated`, or a date in `[extra]`"),
    ("function `get_random`", "a build always gives the same bytes; choose in a script"),
    ("function `get_env`", "a template reads no environment; put the value in `[extra]`"),
    (
        "function `get_url`",
        "write `asset(name=\"a.js\")`, `site.url ~ \"a.png\"`, or the `url` of a `get_page(page=\"a\")`",
    ),
    ("function `get_section`", "write `get_pages(section=\"guides\")`"),
    ("function `get_taxonomy`", "write `get_pages(tag=\"tides\")`"),
    ("function `get_taxonomy_url`", "each of `article.tags` has its `url`"),
    ("function `trans`", "write `t.key`, for a key of `strings.toml`"),
];

/// What to write for a tag or an expression that starts with this.
const OPENINGS: &[(&str, &str)] = &[
    ("macro ", COMPONENT),
    ("import ", COMPONENT),
    (".", GO_TEMPLATE),
    ("range ", GO_TEMPLATE),
    ("partial ", GO_TEMPLATE),
    ("define ", GO_TEMPLATE),
];

/// What to write for a tag or an expression that has this word.
const WORDS: &[(&str, &str)] = &[
    ("page.content", "an article's text is `article.content`"),
    ("section.content", "an article's text is `article.content`"),
    ("page.toc", "write `article.toc`"),
    ("page.taxonomies", "write `article.tags`"),
    ("page.permalink", "write `page.url`, or `page.canonical_url`"),
    ("current_url", "write `page.url`, or `page.canonical_url`"),
    ("current_path", "write `page.url`"),
    ("page.description", "write `page.summary`"),
    ("section.pages", "write `list.entries`, or `get_pages(section=\"guides\")`"),
    ("config.extra", "write `extra`"),
    ("config.base_url", "write `site.url`"),
    ("config", "the config's values are in `site` and `extra`"),
    ("ignore", "Tera 2 has no `ignore missing`; add an empty template of that name"),
];

/// The hint for the error `message` at `offset` of a template's `text`, if an idiom explains it.
pub(super) fn hint(message: &str, text: &str, offset: usize) -> Option<&'static str> {
    if let Some(name) = message.strip_prefix("Unknown ").filter(|name| name.contains('`')) {
        return UNKNOWN_NAMES.iter().find(|(known, _)| name.starts_with(known)).map(|row| row.1);
    }
    let code = tag_around(text, offset)?;
    let by_opening = OPENINGS.iter().find(|(opening, _)| code.starts_with(opening));
    // What stands in quotes is no code.
    let unquoted = || code.split(['"', '\'']).step_by(2);
    let paths = || unquoted().flat_map(|part| part.split(|c| !is_in_path(c)));
    let has_word = |word: &str| {
        let mut rests = paths().filter_map(|path| path.strip_prefix(word));
        rests.any(|rest| rest.is_empty() || rest.starts_with('.'))
    };
    let by_word = || WORDS.iter().find(|(word, _)| has_word(word));
    let has_dotted_index = |path: &str| {
        path.starts_with(char::is_alphabetic)
            && path.split('.').any(|key| key.parse::<u32>().is_ok())
    };
    if let Some((_, hint)) = by_opening.or_else(by_word) {
        Some(hint)
    } else if unquoted().any(|part| part.contains("::")) {
        Some(COMPONENT)
    } else if unquoted().any(|part| part.contains(").")) {
        Some("name the result first: `{% set found = get_page(page=\"a\") %}{{ found.title }}`")
    } else if paths().any(has_dotted_index) {
        Some("write an index in brackets: `list[0]`")
    } else if code.contains(" is ") && code.contains('(') && !code.contains('=') {
        Some("a test's arguments have names: `is containing(pat=\"a\")`")
    } else {
        None
    }
}

fn is_in_path(character: char) -> bool {
    character.is_alphanumeric() || "._".contains(character)
}

/// The code between the delimiters of the tag or expression that `offset` is in.
fn tag_around(text: &str, offset: usize) -> Option<&str> {
    let before = &text[..text.floor_char_boundary(offset + 2)];
    let rest = &text[before.rfind("{{").max(before.rfind("{%"))? + 2..];
    let end = [rest.find("}}"), rest.find("%}")].into_iter().flatten().min();
    Some(rest[..end.unwrap_or(rest.len())].trim_start_matches('-').trim())
}
