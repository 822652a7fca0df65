//! Converts LaTeX with the KaTeX port, and adapts its output to MathML Core, which browsers
//! support.

use std::sync::LazyLock;

use katex::macros::MacroDefinition;
use katex::types::ParseErrorKind;
use katex::{KatexContext, OutputFormat, Settings, StrictMode, StrictSetting};
use talkwiki_parser::markdown::html::{Fragment, Tag};

use crate::text::escape;

/// Substrings of the commands that can drop text, or move it out of sight.
pub(super) const HIDING_COMMANDS: [&str; 16] = [
    "command",
    "def",
    "\\let",
    "\\futurelet",
    "Declare",
    "@",
    "choice",
    "TextOrMath",
    "kern",
    "skip",
    "hspace",
    "raisebox",
    "\\rule",
    "lap",
    "\\require",
    "\\message",
];
/// Limits macro expansion, which can make a short formula huge.
const MAX_EXPANSIONS: usize = 300;
const MAX_BYTES: usize = 512 << 10;
/// The largest size or space that a formula may ask for, in ems.
const MAX_LENGTH: f64 = 40.0;

/// Definitions of the commands that MathJax has and KaTeX lacks.
const MACROS: [(&str, &str); 9] = [
    ("\\DeclareMathOperator", "\\@ifstar\\tw@operator\\tw@operator"),
    ("\\tw@operator", "\\gdef#1{\\operatorname{#2}}"),
    ("\\tw@tag", "\\qquad\\text{(#1)}"),
    ("\\displaylines", "\\begin{gathered}#1\\end{gathered}"),
    ("\\eqref", "(\\text{#1})"),
    ("\\label", "\\@secondoftwo{#1}{}"),
    ("\\mbox", "\\text{#1}"),
    ("\\ref", "\\text{#1}"),
    ("\\require", "\\@secondoftwo{#1}{}"),
];

static CONTEXT: LazyLock<KatexContext> = LazyLock::new(KatexContext::default);

/// Converts one page's formulas. Its settings are made on first use, and keep the macros that the
/// page defines.
#[derive(Default)]
pub(super) struct Converter(Option<Box<Settings>>);

impl Converter {
    /// Whether the page has defined macros, and `formula` uses a macro.
    pub(super) fn has_macro_for(&self, formula: &str) -> bool {
        self.0.as_ref().is_some_and(|settings| {
            let macros = settings.macros.borrow();
            macros.len() > MACROS.len()
                && formula
                    .match_indices('\\')
                    .any(|(at, _)| macros.contains_key(command(&formula[at..])))
        })
    }

    pub(super) fn convert(&mut self, formula: &str, is_block: bool) -> Result<String, String> {
        let settings = self.0.get_or_insert_with(|| {
            let macros =
                MACROS.map(|(name, text)| (name.to_owned(), MacroDefinition::StaticStr(text)));
            let settings = Settings::builder()
                .output(OutputFormat::Mathml)
                .strict(StrictSetting::Mode(StrictMode::Ignore))
                .max_expand(MAX_EXPANSIONS)
                .max_size(MAX_LENGTH)
                .global_group(true)
                .macros(macros.into_iter().collect());
            settings.build().into()
        });
        settings.display_mode = is_block;
        let mut formula = with_lenient_definitions(formula);
        // KaTeX's MathML cannot show the tag of one row, so the tag is written as text.
        let has_rows = ["\\begin{align", "\\begin{gather", "\\begin{equation"]
            .iter()
            .any(|table| formula.contains(table));
        if has_rows || !is_block {
            formula = formula.replace("\\tag*", "\\qquad\\text").replace("\\tag", "\\tw@tag");
        }
        let convert =
            std::panic::AssertUnwindSafe(|| katex::render_to_string(&CONTEXT, &formula, settings));
        let converted = std::panic::catch_unwind(convert).map_err(|_| "it could not be read")?;
        let mathml = converted.map_err(|error| match *error.kind {
            ParseErrorKind::MacroTooManyExpansions => {
                format!("it is over the limit of {MAX_EXPANSIONS} uses of macros")
            }
            cause => cause.to_string(),
        })?;
        if mathml.len() > MAX_BYTES {
            Err("its macros make it too large".into())
        } else {
            Ok(to_mathml_core(&mathml))
        }
    }
}

/// The command that `text` starts with, backslash and all.
fn command(text: &str) -> &str {
    &text[..text.len() - text[1..].trim_start_matches(|c: char| c.is_ascii_alphabetic()).len()]
}

/// Lets `
/// ewcommand` and `\renewcommand` each define any name, as MathJax does. KaTeX insists on the right
/// one of the two.
fn with_lenient_definitions(formula: &str) -> String {
    let formula = formula.replace("\\renewcommand", "\\newcommand");
    let mut parts = formula.split("\\newcommand");
    let mut result = parts.next().unwrap_or_default().to_owned();
    for part in parts.map(|part| part.trim_start_matches('*')) {
        let name = Some(part.trim_start_matches(['{', ' '])).filter(|name| name.starts_with('\\'));
        result.extend(["\\def", name.map_or("", command), "{}\\renewcommand", part]);
    }
    result
}

/// Replaces the MathML attributes that browsers lack with CSS and with Unicode's mathematical
/// letters.
fn to_mathml_core(mathml: &str) -> String {
    let end = mathml.rfind("<annotation").unwrap_or(mathml.len());
    let mut html = String::with_capacity(end);
    let mut from = 0;
    let mut variant = String::new();
    // For each open table: how its columns are aligned, and the number of the next.
    let mut tables: Vec<(Vec<String>, usize)> = Vec::new();
    for tag in Fragment::parse(&mathml[..end]).tags {
        let text = &mathml[from..tag.range.start];
        if text.contains('&') {
            html.push_str(text)
        } else {
            html.extend(text.chars().map(|letter| styled(letter, &variant)))
        }
        from = tag.range.end;
        variant = value(&tag, "mathvariant").to_owned();
        let name = if tag.name == "menclose" { "mrow" } else { &tag.name };
        let mut style = String::new();
        match (&*tag.name, tag.is_end, tables.last_mut()) {
            ("span" | "semantics", ..) => continue,
            ("mtable", true, _) => drop(tables.pop()),
            ("mtable", ..) => {
                tables
                    .push((value(&tag, "columnalign").split(' ').map(str::to_owned).collect(), 0));
                style.extend((value(&tag, "width") == "100%").then_some("width:100%"));
            }
            ("mtr", false, Some((_, column))) => *column = 0,
            ("mtd", false, Some((sides, column))) if value(&tag, "class").is_empty() => {
                style += match sides.get(*column).or(sides.last()).map(String::as_str) {
                    _ if value(&tag, "width") == "50%" => "width:50%",
                    Some("left") => "text-align:left;justify-items:start;padding-left:0",
                    Some("right") => "text-align:right;justify-items:end;padding-right:0",
                    _ => "",
                };
                *column += 1;
            }
            _ => {}
        }
        if tag.is_end {
            html.extend(["</", name, ">"]);
            continue;
        }
        html.extend(["<", name]);
        for (key, value) in &tag.attributes {
            match &**key {
                "notation" => html.extend([" class=\"", &escape(value), "\""]),
                "mathcolor" => style.extend([";color:", value]),
                "mathbackground" => style.extend([";background-color:", value]),
                "mathsize" => style.extend([";font-size:", value]),
                "style" => style.extend([";", value]),
                "mathvariant" if value != "normal" => {}
                "xmlns" | "class" => {}
                _ => html.extend([" ", key, "=\"", &escape(value), "\""]),
            }
        }
        if !style.is_empty() {
            html.extend([" style=\"", &escape(style.trim_start_matches(';')), "\""]);
        }
        html += if mathml[..from].ends_with("/>") { "/>" } else { ">" };
    }
    html + "</math>"
}

fn value<'a>(tag: &'a Tag, name: &str) -> &'a str {
    tag.attributes.iter().find(|(key, _)| key == name).map_or("", |(_, value)| value)
}

/// Unicode's mathematical form of `letter`.
fn styled(letter: char, variant: &str) -> char {
    // The code points where this style's Latin capitals, digits and Greek capitals start. Then
    // pairs of a letter and its styled form, for those that Unicode has outside that block.
    let (latin, digits, greek, exceptions) = match variant {
        "bold" => (0x1D400, 0x1D7CE, 0x1D6A8, ""),
        "italic" => (0x1D434, 0, 0x1D6E2, "hℎ"),
        "bold-italic" => (0x1D468, 0x1D7CE, 0x1D71C, ""),
        "script" => (0x1D49C, 0, 0, "BℬEℰFℱHℋIℐLℒMℳRℛeℯgℊoℴ"),
        "fraktur" => (0x1D504, 0, 0, "CℭHℌIℑRℜZℨ"),
        "double-struck" => (0x1D538, 0x1D7D8, 0, "CℂHℍNℕPℙQℚRℝZℤ"),
        "sans-serif" => (0x1D5A0, 0x1D7E2, 0, ""),
        "monospace" => (0x1D670, 0x1D7F6, 0, ""),
        _ => return letter,
    };
    let (start, first, skipped) = match letter {
        'A'..='Z' => (latin, 'A', 0),
        'a'..='z' => (latin, 'a', 26),
        '0'..='9' => (digits, '0', 0),
        'Α'..='Ω' => (greek, 'Α', 0),
        'α'..='ω' => (greek, 'α', 26),
        _ => return letter,
    };
    let usual =
        || char::from_u32(start + skipped + letter as u32 - first as u32).filter(|_| start > 0);
    exceptions
        .split_once(letter)
        .and_then(|(_, rest)| rest.chars().next())
        .or_else(usual)
        .unwrap_or(letter)
}
