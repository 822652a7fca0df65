//! Corrects the parser's reading of `$`: it keeps a `$$` block of several lines together, and tells
//! formulas from prices and shell variables. It also gives a formula's text for excerpts.

use std::ops::Range;

use super::{code_ranges, is_inside};
use crate::source::has_mark;

/// The offsets of the line ends and quote marks inside `$$` blocks. With those masked, a block is
/// one line, and none of its lines can be taken for a heading or a list.
pub(super) fn line_breaks_in_blocks(text: &str) -> Vec<usize> {
    if !has_mark(text, "$$") {
        return Vec::new();
    }
    let is_mark =
        |&at: &usize| !text[..at].ends_with(['\\', '$']) && !text[at + 2..].starts_with('$');
    let marks: Vec<_> = memchr::memmem::find_iter(text.as_bytes(), "$$").filter(is_mark).collect();
    if !marks.windows(2).any(|pair| text[pair[0]..pair[1]].contains('\n')) {
        return Vec::new();
    }
    let (code, mut offsets, mut rest) = (code_ranges(text), Vec::new(), marks.as_slice());
    while let &[open, close, ..] = rest {
        let found =
            (!is_inside(&code, open)).then(|| line_breaks_between(text, open, close)).flatten();
        rest = &rest[1 + usize::from(found.is_some())..];
        offsets.extend(found.into_iter().flatten());
    }
    offsets
}

/// The offsets to mask between the `$$` at `open` and the one at `close`, or `None` if the two do
/// not hold a formula.
fn line_breaks_between(text: &str, open: usize, close: usize) -> Option<Vec<usize>> {
    let inside = &text[open + 2..close];
    let Some(((first_line, later_lines), (_, last_line))) =
        inside.split_once('\n').zip(inside.rsplit_once('\n'))
    else {
        return Some(Vec::new());
    };
    let before = text[..open].rsplit('\n').next()?;
    let after = text[close + 2..].split('\n').next()?.trim();
    let starts_line =
        before.bytes().all(|byte| byte.is_ascii_digit() || b" \t>-+*.)".contains(&byte));
    let is_blank = |line: &str| line.trim_start_matches([' ', '\t', '>']).is_empty();
    // `$$` also rates the price of a meal, so the marks must have their own lines or touch some
    // maths.
    let has_own_lines = is_blank(first_line) && is_blank(last_line);
    let touches_maths =
        !inside.starts_with([' ', ',', '.', ')', '\n']) && inside.contains(['=', '\\', '^', '_']);
    let is_followed_by_word = text[close + 2..].starts_with(char::is_alphanumeric)
        || !touches_maths && after.starts_with(char::is_alphanumeric);
    let is_formula = has_own_lines || (starts_line || touches_maths) && !is_followed_by_word;
    if !is_formula {
        return None;
    }
    let depth = before
        .bytes()
        .take_while(|byte| b" \t>".contains(byte))
        .filter(|&byte| byte == b'>')
        .count();
    let (mut offsets, mut start) = (Vec::new(), open + 2 + first_line.len());
    for line in later_lines.split('\n') {
        let margin = line.bytes().take_while(|byte| b" \t>".contains(byte)).zip(start + 1..);
        let quotes: Vec<_> =
            margin.filter(|&(byte, _)| byte == b'>').map(|(_, at)| at).take(depth).collect();
        let words = line.trim_start_matches([' ', '\t', '>']);
        let is_blank_line = words.is_empty() && start + 1 + line.len() < close;
        let may_have_blank_lines =
            starts_line && has_own_lines || first_line.trim_start().starts_with("\\begin");
        if is_blank_line && (quotes.len() < depth || !may_have_blank_lines)
            || ["```", "~~~", "## "].iter().any(|mark| words.starts_with(mark))
        {
            return None;
        }
        offsets.push(start);
        offsets.extend(quotes);
        start += line.len() + 1;
    }
    Some(offsets)
}

/// Whether the `formula` at `range` of `text` is only the text between two prices or variables.
pub(super) fn is_false_formula(text: &str, formula: &str, range: &Range<usize>) -> bool {
    let (before, after) = (&text[..range.start], &text[range.end..]);
    let is_digit = |c: char| c.is_ascii_digit();
    // In `($$) or ($$$)`, the marks are ratings.
    if formula.starts_with([')', ',', '）', '"', '”'])
        && formula.len() > 2
        && !formula.contains('\\')
    {
        return true;
    }
    if text[range.clone()].starts_with("$$") {
        return formula.is_empty() || after.starts_with('$') && !after.starts_with("$$");
    }
    // In `10$/month or 100$/year` the marks follow prices, but in `10$^3$` they do not.
    let follows_price = before.ends_with(is_digit)
        && formula.ends_with(is_digit)
        && !formula.contains(['\\', '^', '_', '{', '='])
        && formula.len() > 1;
    // `$5-$6` and `$HOME/$USER`: the second `$` opens something rather than closing.
    let is_unfinished = formula.ends_with(['/', ',', ':', '-', '=', '.', ';', '(', '"']);
    // In `A$AP and Ke$ha`, the marks are letters.
    let is_letter = |c: char| c.is_ascii_alphabetic();
    let joins_words = before.ends_with(is_letter)
        && after.starts_with(is_letter)
        && formula.contains(' ')
        && !formula.contains(['\\', '^', '_', '=']);
    follows_price
        || joins_words
        || before.ends_with("$$")
        || after.starts_with(|c: char| {
            is_digit(c) || is_unfinished && (c.is_alphabetic() || c == '{' || c == '(')
        })
}

/// Turns a formula into words and signs, for an excerpt: `\frac{\alpha}{2}` gives `α/2`.
pub(super) fn to_plain_text(formula: &str) -> String {
    /// Each command's name, followed by the sign that it stands for.
    const SIGNS: &str = "alphaα betaβ gammaγ deltaδ epsilonε thetaθ lambdaλ muμ piπ rhoρ sigmaσ tauτ phiφ omegaω \
        DeltaΔ SigmaΣ OmegaΩ sum∑ prod∏ int∫ sqrt√ infty∞ partial∂ nabla∇ times× cdot· pm± le≤ leq≤ ge≥ geq≥ ne≠ \
        neq≠ approx≈ in∈ to→ rightarrow→ dots… ldots… cdots…";
    /// The starts of the names of commands that only style their argument.
    const STYLE_COMMANDS: [&str; 9] =
        ["math", "text", "left", "right", "big", "Big", "operatorname", "display", "q"];
    let mut parts = formula.split('\\');
    let mut text = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let (name, rest) =
            part.split_at(part.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(part.len()));
        let sign = SIGNS
            .split(' ')
            .find_map(|pair| pair.strip_prefix(name).filter(|sign| sign.chars().count() == 1));
        match sign {
            Some(sign) => text.extend([sign, rest]),
            None if matches!(name, "begin" | "end") => {
                text += rest.split_once('}').map_or("", |(_, rest)| rest)
            }
            None if name.is_empty() => {
                text.extend([" ", rest.trim_start_matches([',', ';', '!', ':'])])
            }
            None if name.ends_with("frac")
                || STYLE_COMMANDS.iter().any(|start| name.starts_with(start)) =>
            {
                text += rest
            }
            None => text.extend([" ", name, " ", rest]),
        }
    }
    let text = text
        .replace("}{", if formula.contains("frac") { "/" } else { " " })
        .replace(['{', '}', '&', '`'], "");
    Vec::from_iter(text.split_whitespace()).join(" ")
}
