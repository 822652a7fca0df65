//! Reads what documentation tools let a code block say about itself: a title, line numbers and
//! marked lines. These are given in the fence's info string, or in comments in the code.

use std::ops::RangeInclusive;

/// The delimiters of a comment in common languages. One that runs to the end of its line has no
/// closing one.
const COMMENT_DELIMITERS: [(&str, &str); 7] =
    [("{/*", "*/}"), ("<!--", "-->"), ("/*", "*/"), ("//", ""), ("--", ""), ("#", ""), (";", "")];

/// A block of code in an article.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Fence {
    /// The block's title, which is often the name of a file.
    pub title: Option<String>,
    /// The number of the first line, if they are numbered.
    pub first_number: Option<usize>,
    /// The code, less the comments that only mark it.
    pub code: String,
    /// For each line: `marked`, `added`, `removed`, or nothing.
    pub marks: Vec<&'static str>,
}

impl Fence {
    /// Reads a block whose fence has the info string `info`. Returns `None` if the block is plain code.
    pub fn read(info: &str, code: &str) -> Option<Self> {
        let has_comments = may_have_marking_comments(info, code);
        if !has_comments && !info.contains([' ', '{', ':', ',', '=']) {
            return None;
        }
        let title = title(info);
        let options = title.map_or(info.to_owned(), |title| info.replacen(title, "", 1));
        let mut fence = Self {
            title: title.map(str::to_owned),
            first_number: first_line_number(&options),
            ..Self::default()
        };
        fence.add_lines(code, &listed_lines(&options), has_comments);

        let has_options = fence.title.is_some()
            || fence.first_number.is_some()
            || fence.marks.iter().any(|mark| !mark.is_empty());
        (has_options || fence.code != code).then_some(fence)
    }

    /// Adds the lines of `code` with their marks, and without the comments that ask for those.
    fn add_lines(&mut self, code: &str, listed: &[RangeInclusive<usize>], has_comments: bool) {
        let (mut requested_mark, mut lines_left) = ("", 0_usize);
        for line in code.lines() {
            let (before_comment, comment) =
                if has_comments { split_comment(line) } else { (line, "") };
            if let Some(request) = marking_comment(comment) {
                (requested_mark, lines_left) = request;
                if before_comment.trim().is_empty() {
                    continue;
                }
                self.code += before_comment.trim_end();
            } else if is_annotation(comment) {
                self.code += before_comment;
                self.code += &line[before_comment.len()..].replacen(")!", ")", 1);
            } else {
                self.code += line;
            }
            self.code.push('\n');

            let line_number = self.marks.len() + 1;
            let is_listed = listed.iter().any(|range| range.contains(&line_number));
            self.marks.push(match lines_left {
                0 if is_listed => "marked",
                0 => "",
                _ => requested_mark,
            });
            lines_left = lines_left.saturating_sub(1);
        }
    }
}

/// Whether `code` may have comments that mark its lines. In Markdown or plain text they are examples.
fn may_have_marking_comments(info: &str, code: &str) -> bool {
    let language = info.trim_start_matches(['{', ' ', '.']).split([' ', '{']).next();
    ["[!code ", "highlight-", ")!"].iter().any(|marker| code.contains(marker))
        && !matches!(language, Some("" | "md" | "mdx" | "markdown" | "text" | "txt"))
}

/// Whether a comment is `(1)!`, which in Material for MkDocs points at a note in the list below.
fn is_annotation(comment: &str) -> bool {
    let number = comment.strip_prefix('(').and_then(|rest| rest.strip_suffix(")!"));
    number.is_some_and(|number| number.parse::<u8>().is_ok())
}

/// The title in `title="…"`, `filename="…"` or `[…]`.
fn title(info: &str) -> Option<&str> {
    let bracketed = info.split_once(" [").and_then(|(_, rest)| Some(rest.rsplit_once(']')?.0));
    option_value(info, "title=")
        .or(option_value(info, "filename="))
        .or(bracketed)
        .filter(|title| !title.is_empty())
}

/// The number of the first line, if `options` ask for line numbers in any tool's way.
fn first_line_number(options: &str) -> Option<usize> {
    const KEYS: [&str; 6] =
        ["linenums", "showLineNumbers", ":line-numbers", "lineNumbers", "linenostart", "linenos"];
    let key = KEYS.into_iter().find(|key| options.contains(key))?;
    let value = option_value(options, &format!("{key}="));
    let first = value.and_then(|value| value.split(' ').next()?.parse::<u32>().ok());
    (value != Some("false")).then_some(first.unwrap_or(1) as usize)
}

/// The lines that `options` list as marked, in `hl_lines="1 3-5"` or in `{1,3-5}`.
fn listed_lines(options: &str) -> Vec<RangeInclusive<usize>> {
    const MAX_RANGES: usize = 256;
    // Braces may hold a list with other words after it, or a list with spaces in it.
    let first_words = options.split('{').skip(1).filter_map(|rest| rest.split(['}', ' ']).next());
    let first_braces = options.split('{').nth(1).and_then(|rest| rest.split('}').next());
    let lists =
        option_value(options, "hl_lines=").into_iter().chain(first_words).chain(first_braces);
    lists.filter_map(parse_line_ranges).flatten().take(MAX_RANGES).collect()
}

/// The value that follows `key` in an info string, without its quotes or brackets.
fn option_value<'a>(info: &'a str, key: &str) -> Option<&'a str> {
    let rest = info.split_once(key)?.1;
    match rest.chars().next()? {
        quote @ ('"' | '\'') => rest[1..].split(quote).next(),
        '[' => rest[1..].split(']').next(),
        _ => rest.split([' ', ',', '}']).next(),
    }
}

/// Parses a list of lines such as `1,3-5` or `1 3-5`.
fn parse_line_ranges(list: &str) -> Option<Vec<RangeInclusive<usize>>> {
    let range = |part: &str| {
        let (first, last) = part.split_once('-').unwrap_or((part, part));
        Some(first.parse().ok()?..=last.parse().ok()?)
    };
    list.split([',', ' ', '"']).filter(|part| !part.is_empty()).map(range).collect()
}

/// Splits a line into its code and the text of a last comment that could mark it.
fn split_comment(line: &str) -> (&str, &str) {
    let split = |&(open, close): &(&str, &str)| {
        let (kept, comment) = line.trim_end().strip_suffix(close)?.rsplit_once(open)?;
        Some((kept, comment.trim())).filter(|(_, comment)| comment.starts_with(['[', 'h', '(']))
    };
    COMMENT_DELIMITERS.iter().find_map(split).unwrap_or((line, ""))
}

/// The mark that a comment such as `[!code ++]` asks for, and the number of lines that get it.
fn marking_comment(comment: &str) -> Option<(&'static str, usize)> {
    match comment {
        "highlight-next-line" | "highlight-line" => return Some(("marked", 1)),
        "highlight-start" => return Some(("marked", usize::MAX)),
        "highlight-end" => return Some(("", 0)),
        _ => {}
    }
    let request = comment.strip_prefix("[!code ")?.strip_suffix(']')?;
    let (name, count) = request.split_once(':').unwrap_or((request, "1"));
    let mark = match name {
        "++" => "added",
        "--" | "error" => "removed",
        _ => "marked",
    };
    Some((mark, count.parse().unwrap_or(1)))
}
