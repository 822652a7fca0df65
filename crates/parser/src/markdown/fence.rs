//! What documentation tools let a block of code say about itself, on its fence and in comments.

use std::ops::RangeInclusive;

/// Each language's way to write a comment.
const COMMENTS: [(&str, &str); 7] =
    [("{/*", "*/}"), ("<!--", "-->"), ("/*", "*/"), ("//", ""), ("--", ""), ("#", ""), (";", "")];

/// A block of code in an article.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Fence {
    /// Often the name of a file.
    pub title: Option<String>,
    /// The number of the first line, if they are numbered.
    pub first_number: Option<usize>,
    /// The code, less the comments that only mark it.
    pub code: String,
    /// For each line: `marked`, `added`, `removed`, or nothing.
    pub marks: Vec<&'static str>,
}

impl Fence {
    /// Reads a block whose fence has `info` after it. `None` if it says nothing about itself.
    pub fn read(info: &str, code: &str) -> Option<Self> {
        // In Markdown about Markdown, these are examples.
        let has_comments = ["[!code ", "highlight-", ")!"].iter().any(|mark| code.contains(mark))
            && !matches!(
                info.trim_start_matches(['{', ' ', '.']).split([' ', '{']).next(),
                Some("" | "md" | "mdx" | "markdown" | "text" | "txt")
            );
        if !has_comments && !info.contains([' ', '{', ':', ',', '=']) {
            return None;
        }
        let bracketed = info
            .split_once(" [")
            .and_then(|(_, rest)| rest.rsplit_once(']'))
            .map(|(title, _)| title);
        let title = value(info, "title=")
            .or(value(info, "filename="))
            .or(bracketed)
            .filter(|title| !title.is_empty());
        let rest = title.map_or(info.to_owned(), |title| info.replacen(title, "", 1));
        let numbering = [
            "linenums",
            "showLineNumbers",
            ":line-numbers",
            "lineNumbers",
            "linenostart",
            "linenos",
        ]
        .into_iter()
        .find(|key| rest.contains(key));
        let first_number = numbering
            .map(|key| value(&rest, &format!("{key}=")))
            .filter(|first| *first != Some("false"));
        let braced = rest
            .split('{')
            .skip(1)
            .filter_map(|part| part.split(['}', ' ']).next())
            .chain(rest.split('{').nth(1).and_then(|part| part.split('}').next()));
        let ranges: Vec<_> = value(&rest, "hl_lines=")
            .into_iter()
            .chain(braced)
            .filter_map(ranges)
            .flatten()
            .take(256)
            .collect();

        let mut fence = Self {
            title: title.map(str::to_owned),
            first_number: first_number.map(|first| {
                first.and_then(|first| first.split(' ').next()?.parse::<u32>().ok()).unwrap_or(1)
                    as usize
            }),
            ..Self::default()
        };
        let (mut running, mut lines_left) = ("", 0_usize);
        for line in code.lines() {
            let (kept, comment) = if has_comments { split_comment(line) } else { (line, "") };
            let mut line = line.to_owned();
            if let Some((mark, count)) = order(comment) {
                (running, lines_left) = (mark, count);
                if kept.trim().is_empty() {
                    continue;
                }
                line = kept.trim_end().to_owned();
            } else if comment.ends_with(")!")
                && comment.starts_with('(')
                && comment[1..comment.len() - 2].parse::<u8>().is_ok()
            {
                // The number of a note in the list below.
                line = format!("{kept}{}", line[kept.len()..].replacen(")!", ")", 1));
            }
            let is_listed = ranges.iter().any(|range| range.contains(&(fence.marks.len() + 1)));
            fence.marks.push(if lines_left > 0 {
                running
            } else if is_listed {
                "marked"
            } else {
                ""
            });
            lines_left = lines_left.saturating_sub(1);
            fence.code.extend([&line, "\n"]);
        }
        let says_more = fence.title.is_some()
            || fence.first_number.is_some()
            || fence.marks.iter().any(|mark| !mark.is_empty());
        (says_more || fence.code != code).then_some(fence)
    }
}

fn value<'a>(info: &'a str, key: &str) -> Option<&'a str> {
    let rest = info.split_once(key)?.1;
    match rest.chars().next()? {
        quote @ ('"' | '\'') => rest[1..].split(quote).next(),
        '[' => rest[1..].split(']').next(),
        _ => rest.split([' ', ',', '}']).next(),
    }
}

/// Reads `1,3-5` and `1 3-5`.
fn ranges(list: &str) -> Option<Vec<RangeInclusive<usize>>> {
    let range = |part: &str| {
        let (first, last) = part.split_once('-').unwrap_or((part, part));
        Some(first.parse().ok()?..=last.parse().ok()?)
    };
    list.split([',', ' ', '"']).filter(|part| !part.is_empty()).map(range).collect()
}

/// What stands before the last comment on a line, and that comment's words.
fn split_comment(line: &str) -> (&str, &str) {
    let split = |&(open, close): &(&str, &str)| {
        let (kept, comment) = line.trim_end().strip_suffix(close)?.rsplit_once(open)?;
        Some((kept, comment.trim())).filter(|(_, comment)| comment.starts_with(['[', 'h', '(']))
    };
    COMMENTS.iter().find_map(split).unwrap_or((line, ""))
}

/// The mark that a comment asks for, and on how many lines.
fn order(comment: &str) -> Option<(&'static str, usize)> {
    match comment {
        "highlight-next-line" | "highlight-line" => return Some(("marked", 1)),
        "highlight-start" => return Some(("marked", usize::MAX)),
        "highlight-end" => return Some(("", 0)),
        _ => {}
    }
    let order = comment.strip_prefix("[!code ")?.strip_suffix(']')?;
    let (name, count) = order.split_once(':').unwrap_or((order, "1"));
    let mark = match name {
        "++" => "added",
        "--" | "error" => "removed",
        _ => "marked",
    };
    Some((mark, count.parse().unwrap_or(1)))
}
