//! Removes from an article's HTML all that is not on an allow-list.
//!
//! A whole article is cleaned at once, since only then can its tags be balanced. So the list also
//! holds what the renderer itself writes.

use std::sync::LazyLock;

const HTML: &str = "a abbr acronym address article aside audio b bdi bdo big blockquote br caption \
    center cite code col colgroup data dd del details dfn div dl dt em figcaption figure font footer \
    h1 h2 h3 h4 h5 h6 header hgroup hr i img input ins kbd li mark meter nobr ol p picture pre \
    progress q rp rt ruby s samp section small source span strike strong sub summary sup table \
    tbody td tfoot th thead time tr track tt u ul var video wbr";
const MATHML: &str = "math menclose merror mfrac mi mmultiscripts mn mo mover mpadded mphantom \
    mprescripts mroot mrow ms mspace msqrt mstyle msub msubsup msup mtable mtd mtext mtr munder \
    munderover";
const SVG: &str = "svg g path circle ellipse line polyline polygon rect text tspan clipPath defs \
    linearGradient marker radialGradient stop";
/// These tags are removed with a warning. Any other tag that is not allowed is taken for prose, and
/// shown.
const REMOVED_TAGS: &str =
    "script style iframe object embed form link meta base button select textarea";

const ATTRIBUTES: &str = "abbr align alt aria-hidden aria-label border cellpadding cellspacing \
    checked class color colspan controls data-callout data-line datetime dir face headers height id kind label \
    lang loading loop max media min muted open playsinline preload reversed role rowspan scope size \
    sizes span srclang start style tabindex title type valign value width \
    accent accentunder columnspan depth display displaystyle fence form largeop linethickness \
    lspace mathvariant maxsize minsize movablelimits notation rspace scriptlevel separator stretchy \
    symmetric voffset \
    cx cy d fill fill-rule font-size points r rx ry stroke stroke-linecap stroke-linejoin \
    stroke-width text-anchor transform viewBox x x1 x2 y y1 y2 \
    clip-path clip-rule fill-opacity gradientTransform gradientUnits marker-end marker-start \
    markerHeight markerWidth offset orient refX refY stop-color stop-opacity stroke-dasharray";
/// The CSS properties allowed. None of them can load a file, or move an element out of the article.
const STYLES: &str = "background-color border border-bottom border-collapse border-left \
    border-radius border-right border-top clear color display float font-family font-size font-style \
    font-variant font-weight height justify-items line-height list-style-type margin-bottom \
    margin-left margin-right margin-top math-depth math-shift math-style max-height max-width \
    min-width padding padding-bottom padding-left padding-right padding-top text-align \
    text-decoration vertical-align white-space width";
/// These are allowed besides ammonia's own, such as `https`.
const SCHEMES: &str = "data file git obsidian slack vscode vscode-insiders zotero";

/// A link with one of these schemes runs code.
const SCRIPT_SCHEMES: &str = "javascript vbscript";

static CLEANER: LazyLock<ammonia::Builder<'static>> = LazyLock::new(cleaner);

fn cleaner<'a>() -> ammonia::Builder<'a> {
    let words = str::split_whitespace;
    let mut cleaner = ammonia::Builder::new();
    cleaner
        .tags([HTML, MATHML, SVG].into_iter().flat_map(words).collect())
        .add_generic_attributes(words(ATTRIBUTES))
        .add_tag_attributes("a", ["name", "rel"])
        .set_tag_attribute_value("input", "type", "checkbox")
        .set_tag_attribute_value("input", "disabled", "")
        .filter_style_properties(words(STYLES).collect())
        .add_url_schemes(words(SCHEMES))
        .attribute_filter(|_, attribute, value| {
            let is_data = value
                .trim_start()
                .get(..5)
                .is_some_and(|start| start.eq_ignore_ascii_case("data:"));
            (attribute != "href" || !is_data).then_some(value.into())
        })
        .link_rel(None);
    for tag in ["audio", "img", "source", "track", "video"] {
        cleaner.add_tag_attributes(tag, ["src", "srcset", "poster"]);
    }
    cleaner
}

/// Cleans `html`, in which addresses may also have the `other_schemes`, unless those run code.
pub(super) fn clean(html: &str, other_schemes: &[String]) -> String {
    if other_schemes.is_empty() {
        return CLEANER.clean(html).to_string();
    }
    let schemes = other_schemes.iter().filter(|scheme| !contains_word(SCRIPT_SCHEMES, scheme));
    cleaner().add_url_schemes(schemes.map(String::as_str)).clean(html).to_string()
}

/// Whether `tag` is kept. Outside an `<svg>`, SVG's elements would be dropped with all that they hold.
pub(super) fn allows(tag: &str, is_in_svg: bool) -> bool {
    contains_word(HTML, tag)
        || contains_word(MATHML, tag)
        || tag == "svg"
        || is_in_svg && is_svg(tag)
}

pub(super) fn removes(tag: &str) -> bool {
    contains_word(REMOVED_TAGS, tag)
}

/// Whether `tag` is of MathML or SVG, where `/>` ends an element.
pub(super) fn is_mathml_or_svg(tag: &str) -> bool {
    contains_word(MATHML, tag) || is_svg(tag)
}

fn is_svg(tag: &str) -> bool {
    SVG.split_whitespace().any(|known| known.eq_ignore_ascii_case(tag))
}

/// Whether `name` is one of the space-separated `names`.
pub(super) fn contains_word(names: &str, name: &str) -> bool {
    names.split_whitespace().any(|known| known == name)
}
