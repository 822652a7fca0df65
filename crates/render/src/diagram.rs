//! Draws Mermaid source as an SVG image, within limits on size and work.

use std::collections::VecDeque;
use std::sync::{LazyLock, Mutex, PoisonError};
use std::time::Duration;

use merman::svg::{
    DeterministicTextMeasurer, MeasurementProfileId, RenderResourcePolicy, ResourceLimitId,
    RootBackgroundPostprocessor, SvgPipeline, TextMeasurementPolicy, TextMeasurementProfile,
    TextMeasurementProfileIdentity, TextStyle,
};
use merman::{
    Engine, MermaidConfig, OperationControl, ParseOptions, RenderError, RenderOutput,
    RenderRequest, Renderer, SvgEnvironment, SvgRequest,
};

const MAX_SOURCE_BYTES: usize = 32 << 10;
const MAX_SVG_BYTES: usize = 2 << 20;
const MAX_REMEMBERED: usize = 32;
const MAX_LAYOUT_STEPS: usize = 2_000_000;
/// Stops work that merman does not count. It is a last resort, because only the other limits give
/// the same result on every machine.
const DEADLINE: Duration = Duration::from_secs(20);
const TOO_LARGE: &str = "it is past the limit on size or work";

/// Nearly every system has one of these fonts, and their characters have the same widths.
const FONT: &str = "Arial, Helvetica, Liberation Sans, Arimo, sans-serif";
/// The widths of the characters from the space to `~` in [`FONT`], in thousandths of the font size.
const WIDTHS: [u16; 95] = [
    278, 278, 355, 556, 556, 889, 667, 191, 333, 333, 389, 584, 278, 333, 278, 278, 556, 556, 556,
    556, 556, 556, 556, 556, 556, 556, 278, 278, 584, 584, 584, 556, 1015, 667, 667, 722, 722, 667,
    611, 778, 722, 278, 500, 667, 556, 833, 722, 778, 667, 778, 722, 667, 611, 722, 667, 944, 667,
    667, 611, 278, 278, 278, 469, 556, 333, 556, 556, 500, 556, 556, 278, 556, 556, 222, 222, 500,
    222, 833, 556, 556, 556, 556, 333, 500, 278, 556, 500, 722, 500, 500, 500, 334, 260, 334, 584,
];

static RENDERER: LazyLock<Renderer> = LazyLock::new(|| {
    let config = MermaidConfig::from_value(serde_json::json!({
        "layout": "dagre",
        "state": {"layout": "dagre"},
        "theme": "default",
        "look": "classic",
        "fontFamily": FONT,
        "themeVariables": {"fontFamily": FONT},
        // A diagram may not change these. The theme's dark scheme inverts a light picture.
        "secure": ["secure", "securityLevel", "maxTextSize", "maxEdges", "layout", "fontFamily",
            "theme", "darkMode", "themeCSS"],
    }));
    Renderer::new()
        .with_engine(Engine::new().with_site_config(config))
        .with_parse_options(ParseOptions::strict())
});

/// The picture that `source` describes, or why there is none.
pub(crate) fn draw(source: &str) -> Result<String, String> {
    /// A server renders a page anew for each request, and drawing takes most of that time.
    static RECENT: Mutex<VecDeque<(String, String)>> = Mutex::new(VecDeque::new());
    let recent = || RECENT.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some((_, svg)) = recent().iter().find(|(known, _)| known == source) {
        return Ok(svg.clone());
    }
    let svg = draw_anew(source)?;
    let mut recent = recent();
    recent.truncate(MAX_REMEMBERED - 1);
    recent.push_front((source.to_owned(), svg.clone()));
    Ok(svg)
}

fn draw_anew(source: &str) -> Result<String, String> {
    if source.len() > MAX_SOURCE_BYTES {
        return Err("it is over the limit of 32 KiB".into());
    }
    let drawn = std::panic::catch_unwind(|| {
        let request = SvgRequest {
            environment: environment().unwrap_or_else(SvgEnvironment::deterministic),
            // This pipeline writes labels as plain SVG text, so that no box clips them.
            pipeline: Some(
                SvgPipeline::resvg_safe()
                    .with_postprocessor(RootBackgroundPostprocessor::new("transparent")),
            ),
            ..SvgRequest::default()
        };
        let control = OperationControl::new().with_deadline(DEADLINE);
        match RENDERER.render(RenderRequest::svg(&escape_angle_brackets(source), control, request))
        {
            Ok(RenderOutput::Svg(Some(svg))) => Ok(svg.into_parts().0),
            Ok(_) | Err(RenderError::NoDiagram) => {
                Err("its first line names no kind of diagram".into())
            }
            Err(RenderError::ResourceLimitExceeded(_) | RenderError::Cancelled(_)) => {
                Err(TOO_LARGE.into())
            }
            // The advice to enable a cargo feature is of no use to an author.
            Err(error) => Err(crate::text::shorten(
                error.to_string().split("; enable").next().unwrap_or_default(),
                200,
            )),
        }
    });
    drawn.unwrap_or_else(|_| Err("drawing it failed".into()))
}

/// Escapes `<` in a flowchart's quoted labels. Mermaid would otherwise drop `<String>` as an
/// unknown HTML tag.
fn escape_angle_brackets(source: &str) -> String {
    const TAGS: [&str; 14] = [
        "a", "b", "br", "code", "div", "em", "hr", "i", "p", "small", "span", "strong", "sub",
        "sup",
    ];
    let is_tag = |rest: &str| {
        let name = rest
            .trim_start_matches('/')
            .split(|c: char| !c.is_ascii_alphanumeric())
            .next()
            .unwrap_or_default();
        TAGS.iter().any(|tag| tag.eq_ignore_ascii_case(name))
    };
    let in_line = |line: &str| {
        let parts = line.split('"').enumerate().map(|(number, part)| match number % 2 {
            0 => part.to_owned(),
            _ => {
                let mut pieces = part.split('<');
                let first = pieces.next().unwrap_or_default().to_owned();
                pieces
                    .fold(first, |kept, rest| kept + if is_tag(rest) { "<" } else { "#lt;" } + rest)
            }
        });
        Vec::from_iter(parts).join("\"")
    };
    let is_flowchart = source
        .lines()
        .any(|line| ["graph", "flowchart"].iter().any(|kind| line.trim_start().starts_with(kind)));
    if is_flowchart {
        source.split_inclusive('\n').map(in_line).collect()
    } else {
        source.to_owned()
    }
}

/// The text measurer and the resource limits for one diagram.
fn environment() -> Option<SvgEnvironment> {
    let measurer = DeterministicTextMeasurer::default().with_width_callback(width);
    let identity =
        TextMeasurementProfileIdentity::new(MeasurementProfileId::new("arial").ok()?, "1");
    let profile = TextMeasurementProfile::new(identity.ok()?, measurer);
    let limits = RenderResourcePolicy::constrained()
        .with_limit(ResourceLimitId::MaxSvgBytes, MAX_SVG_BYTES)
        .and_then(|limits| {
            limits.with_limit(ResourceLimitId::MaxLayoutWorkUnits, MAX_LAYOUT_STEPS)
        });
    Some(
        SvgEnvironment::deterministic()
            .with_text_measurement_policy(TextMeasurementPolicy::uniform(profile))
            .with_resource_policy(limits.ok()?),
    )
}

/// The width of `text` in pixels. merman's own estimate is too narrow, so labels would overflow
/// their boxes.
fn width(text: &str, style: &TextStyle) -> f64 {
    let thousandths = text.chars().map(|character| match character {
        ' '..='~' => f64::from(WIDTHS[character as usize - 32]),
        '\u{1F000}'..='\u{1FFFF}' | '\u{2600}'..='\u{27BF}' => 1250.0,
        '\u{2000}'.. => 1000.0,
        _ => 640.0,
    });
    let is_bold = matches!(
        style.font_weight.as_deref(),
        Some("bold" | "bolder" | "600" | "700" | "800" | "900")
    );
    thousandths.sum::<f64>() * style.font_size / 1000.0 * if is_bold { 1.12 } else { 1.03 }
}
