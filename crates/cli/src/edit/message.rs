//! Commit messages. They quote users' text, and git hosts obey certain words in them.

/// `AREA(SLUG): SUMMARY` on one line.
pub(super) fn commit_message(area: &str, slug: &str, summary: &str) -> String {
    let summary =
        Vec::from_iter(summary.split_whitespace()).join(" ").replace(char::is_control, "");
    inert_for_hosts(&format!("{area}({slug}): {summary}"))
}

/// What the `subject` of a commit says beyond the page and the kind of change, if anything.
pub fn summary_in(subject: &str) -> Option<&str> {
    let own =
        ["wiki(", "talk("].iter().find_map(|start| subject.strip_prefix(start)?.split_once("): "));
    let Some((_, summary)) = own else { return Some(subject) };
    let is_default =
        matches!(summary, "create" | "edit" | "delete") || summary.starts_with("move from ");
    (!is_default).then_some(summary)
}

/// `text` respelt so that it skips no build, closes no issue and notifies nobody.
pub(super) fn inert_for_hosts(text: &str) -> String {
    let mut inert = String::new();
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        let is_word_start = !inert.ends_with(char::is_alphanumeric);
        let (length, replacement) =
            respelling(rest, is_word_start).unwrap_or((first.len_utf8(), first.to_string()));
        inert += &replacement;
        rest = &rest[length..];
    }
    inert
}

/// If `text` starts with something that a host obeys: its length, and what to write instead.
fn respelling(text: &str, is_word_start: bool) -> Option<(usize, String)> {
    let after = |start: &str| {
        let (own, rest) = text.split_at_checked(start.len())?;
        own.eq_ignore_ascii_case(start).then_some(rest)
    };
    let is_number = |rest: &&str| rest.starts_with(|c: char| c.is_ascii_digit());
    if let Some((inside, _)) = after("[").and_then(|rest| rest.split_once(']')) {
        // `[skip ci]`, `[no ci]`, `[CF-Pages-Skip]` and the like.
        let mut words = inside.split(|c: char| !c.is_alphanumeric());
        let skips =
            words.any(|word| ["skip", "ci"].iter().any(|known| word.eq_ignore_ascii_case(known)));
        return skips.then(|| (inside.len() + 2, format!("({})", inert_for_hosts(inside))));
    }
    if after("#").filter(is_number).is_some() {
        return Some((1, "# ".to_owned()));
    }
    if after("NO_CI").is_some() {
        return Some((3, format!("{} ", &text[..2])));
    }
    if is_word_start && after("GH-").filter(is_number).is_some() {
        return Some((3, format!("{} ", &text[..2])));
    }
    // Without its scheme, an issue's address is no reference to it.
    let dropped = ["https://", "http://", "www.", "@"]
        .into_iter()
        .find(|start| is_word_start && after(start).is_some());
    dropped.map(|start| (start.len(), String::new()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_a_host_obeys_is_respelt_and_other_text_is_kept() {
        for (typed, committed) in [
            ("fix #12, closes o/r#3", "fix # 12, closes o/r# 3"),
            ("Resolves gh-7", "Resolves gh 7"),
            ("fixes https://github.com/o/r/issues/5", "fixes github.com/o/r/issues/5"),
            ("[Skip CI] [[no ci]] [CF-Pages-Skip]", "(Skip CI) ([no ci)] (CF-Pages-Skip)"),
            ("[skip #1] ***NO_CI***", "(skip # 1) ***NO CI***"),
            ("ask @ann or @@bo", "ask ann or bo"),
            (
                "[BUG] C# for ann@example.org, high-5, x[bot]",
                "[BUG] C# for ann@example.org, high-5, x[bot]",
            ),
        ] {
            assert_eq!(inert_for_hosts(typed), committed);
        }
    }
}
