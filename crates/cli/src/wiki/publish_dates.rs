//! Applies Hugo's `publishDate` and `expiryDate`, and the `date` of a page in a Jekyll collection.
//! They are all that a build reads the clock for.

use talkwiki_parser::{Code, Diagnostic, Document, FrontMatter, Time};

const EPOCH_VARIABLE: &str = "SOURCE_DATE_EPOCH";

/// The time of the build: that in `SOURCE_DATE_EPOCH`, as reproducible builds set it, or else now.
pub fn build_time() -> Result<Time, Diagnostic> {
    let typed = std::env::var_os(EPOCH_VARIABLE).filter(|typed| !typed.is_empty());
    let seconds = match &typed {
        Some(typed) => typed.to_str().and_then(|typed| typed.trim().parse().ok()),
        None => Some(jiff::Timestamp::now().as_second()),
    };
    seconds.and_then(Time::from_unix).ok_or_else(|| {
        let message = format!("`{EPOCH_VARIABLE}` is not a time");
        let hint = "set it to the seconds since 1970, as `git log -1 --format=%ct` prints them";
        Diagnostic::new(Code::Usage, "", message, hint)
    })
}

/// The field that holds a page back at the time `now`, if one does.
pub fn holding_field(
    fields: &FrontMatter,
    now: Time,
    waits_for_date: bool,
) -> Option<&'static str> {
    if waits_for_date && fields.date.is_some_and(|date| now < date) {
        return Some("date");
    }
    let is_early = time(fields, "publishDate").is_some_and(|start| now < start);
    let is_late = time(fields, "expiryDate").is_some_and(|end| end <= now);
    is_early.then_some("publishDate").or(is_late.then_some("expiryDate"))
}

/// Says that the clock holds a page back, or will.
pub fn note(document: &Document, now: Time, waits_for_date: bool) -> Option<Diagnostic> {
    let Document { front_matter, source, .. } = document;
    let (key, verb) = match holding_field(front_matter, now, waits_for_date) {
        Some(key) => (key, "holds"),
        None => time(front_matter, "expiryDate").map(|_| ("expiryDate", "will hold"))?,
    };
    Some(source.diagnostic(
        Code::HeldBack,
        front_matter.line_of(source, key),
        format!("`{key}` {verb} this page back, so the site depends on the time of its build"),
        format!("to fix that time, set `{EPOCH_VARIABLE}`"),
    ))
}

fn time(fields: &FrontMatter, key: &str) -> Option<Time> {
    let (_, value) = fields.extra.iter().find(|(name, _)| name.eq_ignore_ascii_case(key))?;
    Time::parse(value.as_str()?)
}
