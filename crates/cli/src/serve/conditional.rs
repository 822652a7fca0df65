//! Answers the requests that ask for less than a whole file: those with `If-None-Match` or `Range`.

use std::ops::Range;

use axum::http::{HeaderMap, StatusCode, header};

use super::access::text;

/// Cuts `body` to what `request` asks for, adds the `headers` that go with that, and gives the status.
pub fn answer(
    request: &HeaderMap,
    headers: &mut Vec<(String, String)>,
    body: &mut Vec<u8>,
) -> StatusCode {
    let tag = format!("\"{:016x}\"", xxhash_rust::xxh3::xxh3_64(body));
    headers.push(("ETag".into(), tag.clone()));
    headers.push(("Accept-Ranges".into(), "bytes".into()));

    // A proxy that compresses marks the tag as weak, and this header compares weakly (RFC 9110, 13.1.2).
    let lists =
        request.get_all(header::IF_NONE_MATCH).into_iter().filter_map(|list| list.to_str().ok());
    let mut known_tags = lists.flat_map(|list| list.split(',')).map(str::trim);
    if known_tags.any(|known| known == "*" || known.trim_start_matches("W/") == tag) {
        body.clear();
        return StatusCode::NOT_MODIFIED;
    }

    let length = body.len();
    let is_same_file = text(request, &header::IF_RANGE).is_none_or(|known| known == tag);
    let asked = text(request, &header::RANGE).filter(|_| is_same_file);
    let Some(range) = asked.and_then(|asked| byte_range(asked, length)) else {
        return StatusCode::OK;
    };
    if range.is_empty() {
        headers.push(("Content-Range".into(), format!("bytes */{length}")));
        body.clear();
        return StatusCode::RANGE_NOT_SATISFIABLE;
    }
    headers.push((
        "Content-Range".into(),
        format!("bytes {}-{}/{length}", range.start, range.end - 1),
    ));
    *body = body[range].to_vec();
    StatusCode::PARTIAL_CONTENT
}

/// The part of a file of `length` bytes that a `Range` header asks for, which is empty if it lies past
/// the end. `None` for several ranges or a malformed one, which a server may ignore.
fn byte_range(header: &str, length: usize) -> Option<Range<usize>> {
    let (unit, range) = header.split_once('=')?;
    let (first, last) =
        range.trim().split_once('-').filter(|_| unit.eq_ignore_ascii_case("bytes"))?;
    let number = |digits: &str| {
        let is_number = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
        is_number.then(|| digits.parse().unwrap_or(usize::MAX))
    };
    if first.is_empty() {
        return Some(length.saturating_sub(number(last)?)..length);
    }
    let (first, last) = (number(first)?, if last.is_empty() { usize::MAX } else { number(last)? });
    (first <= last).then(|| first..last.saturating_add(1).min(length))
}
