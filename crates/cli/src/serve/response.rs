//! Builds an HTTP response from its parts.

use axum::body::Body;
use axum::http::{HeaderName, HeaderValue, StatusCode};
use axum::response::{IntoResponse, Response};

/// A header that HTTP cannot carry is left out, since users write some of them in `_headers`.
pub fn response(status: StatusCode, headers: Vec<(String, String)>, body: Vec<u8>) -> Response {
    let mut response = (status, Body::from(body)).into_response();
    let valid = |(name, value): (String, String)| {
        Some((HeaderName::try_from(name).ok()?, HeaderValue::try_from(value).ok()?))
    };
    response.headers_mut().extend(headers.into_iter().filter_map(valid));
    response
}
