//! Where the parser and a reader disagree about `$`.

use std::ops::Range;

use super::{code_ranges, is_inside};

/// The line ends and quote marks inside `$$` blocks. With those masked, a block is one line, and
/// none of its lines can be taken for a heading or a list.
pub(super) fn block_seams(text: &str) -> Vec<usize> {
    let is_mark =
        |&at: &usize| !text[..at].ends_with(['\\', '$']) && !text[at + 2..].starts_with('$');
    let marks: Vec<_> = memchr::memmem::find_iter(text.as_bytes(), "$$").filter(is_mark).collect();
    if !marks.windows(2).any(|pair| text[pair[0]..pair[1]].contains('\n')) {
        return Vec::new();
    }
    let (code, mut seams, mut rest) = (code_ranges(text), Vec::new(), marks.as_slice());
    while let &[open, close, ..] = rest {
        let found = (!is_inside(&code, open)).then(|| seams_between(text, open, close)).flatten();
        rest = &rest[1 + usize::from(found.is_some())..];
        seams.extend(found.into_iter().flatten());
    }
    seams
}

/// `None` unless the two marks hold a formula.
fn seams_between(text: &str, open: usize, close: usize) -> Option<Vec<usize>> {
    let inside = &text[open + 2..close];
    let Some((first, last)) = inside.split_once('\n').zip(inside.rsplit_once('\n')) else {
        return Some(Vec::new());
    };
    let before = text[..open].rsplit('\n').next()?;
    let after = text[close + 2..].split('\n').next()?.trim();
    let starts_line =
        before.bytes().all(|byte| byte.is_ascii_digit() || b" \t>-+*.)".contains(&byte));
    let is_blank = |line: &str| line.trim_start_matches([' ', '\t', '>']).is_empty();
    // `$$` also rates the price of a meal, at either end of a line.
    let is_fenced = is_blank(first.0) && is_blank(last.1);
    let hugs =
        !inside.starts_with([' ', ',', '.', ')', '\n']) && inside.contains(['=', '\\', '^', '_']);
    if !is_fenced
        && (!starts_line && !hugs
            || text[close + 2..].starts_with(char::is_alphanumeric)
            || !hugs && after.starts_with(char::is_alphanumeric))
    {
        return None;
    }
    let depth = before
        .bytes()
        .take_while(|byte| b" \t>".contains(byte))
        .filter(|&byte| byte == b'>')
        .count();
    let (mut seams, mut start) = (Vec::new(), open + 2 + first.0.len());
    for line in first.1.split('\n') {
        let margin = line.bytes().take_while(|byte| b" \t>".contains(byte)).zip(start + 1..);
        let quotes: Vec<_> =
            margin.filter(|&(byte, _)| byte == b'>').map(|(_, at)| at).take(depth).collect();
        let words = line.trim_start_matches([' ', '\t', '>']);
        let is_gap = words.is_empty() && start + 1 + line.len() < close;
        let may_have_gaps = starts_line && is_fenced || first.0.trim_start().starts_with("\\begin");
        if is_gap && (quotes.len() < depth || !may_have_gaps)
            || ["```", "~~~", "## "].iter().any(|mark| words.starts_with(mark))
        {
            return None;
        }
        seams.push(start);
        seams.extend(quotes);
        start += line.len() + 1;
    }
    Some(seams)
}

/// Whether the `formula` at `range` of `text` is only what stands between two prices or variables.
pub(super) fn is_no_formula(text: &str, formula: &str, range: &Range<usize>) -> bool {
    let (before, after) = (&text[..range.start], &text[range.end..]);
    let is_digit = |c: char| c.is_ascii_digit();
    // `($$) or ($$$)`.
    if formula.starts_with([')', ',', '）', '"', '”'])
        && formula.len() > 2
        && !formula.contains('\\')
    {
        return true;
    }
    if text[range.clone()].starts_with("$$") {
        return formula.is_empty() || after.starts_with('$') && !after.starts_with("$$");
    }
    // `10$/month or 100$/year`, but not `10$^3$`.
    let follows_price = before.ends_with(is_digit)
        && formula.ends_with(is_digit)
        && !formula.contains(['\\', '^', '_', '{', '='])
        && formula.len() > 1;
    // `$5-$6` and `$HOME/$USER`: the second `$` opens something rather than closing.
    let is_unfinished = formula.ends_with(['/', ',', ':', '-', '=', '.', ';', '(', '"']);
    // `A$AP and Ke$ha`.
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

/// A formula as words and signs, for an excerpt: `\frac{\alpha}{2}` gives `α/2`.
pub(super) fn plain(formula: &str) -> String {
    const SIGNS: &str = "alphaα betaβ gammaγ deltaδ epsilonε thetaθ lambdaλ muμ piπ rhoρ sigmaσ tauτ phiφ omegaω \
        DeltaΔ SigmaΣ OmegaΩ sum∑ prod∏ int∫ sqrt√ infty∞ partial∂ nabla∇ times× cdot· pm± le≤ leq≤ ge≥ geq≥ ne≠ \
        neq≠ approx≈ in∈ to→ rightarrow→ dots… ldots… cdots…";
    const LAYOUT: [&str; 9] =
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
                || LAYOUT.iter().any(|start| name.starts_with(start)) =>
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
