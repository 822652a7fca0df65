//! Unpacks the copy of a compressed body. The body itself passes through as it is.

use std::borrow::Cow;
use std::io::Read;

use axum::http::{HeaderMap, header};
use flate2::read::{DeflateDecoder, MultiGzDecoder, ZlibDecoder};

use super::MAX_RECORDED_BYTES;

const BROTLI_BUFFER_BYTES: usize = 4096;

/// A body as it was sent.
pub struct Encoded {
    /// Its `Content-Encoding`, in lower case.
    coding: String,
    bytes: Vec<u8>,
}

impl Encoded {
    pub fn new(headers: &HeaderMap) -> Self {
        let coding = headers.get(header::CONTENT_ENCODING).and_then(|value| value.to_str().ok());
        Self { coding: coding.unwrap_or_default().to_ascii_lowercase(), bytes: Vec::new() }
    }

    /// Adds the next `bytes`, as far as it takes to show that the body is over the limit.
    pub fn push(&mut self, bytes: &[u8]) {
        let room = MAX_RECORDED_BYTES + 1 - self.bytes.len();
        self.bytes.extend_from_slice(&bytes[..bytes.len().min(room)]);
    }

    /// The body, as far as it can be unpacked. The error says why it cannot be recorded.
    pub fn decode(&self) -> Result<Cow<'_, [u8]>, String> {
        let bytes = &self.bytes[..];
        let decoded = match &*self.coding {
            "" | "identity" => bytes.into(),
            "gzip" | "x-gzip" => read(MultiGzDecoder::new(bytes)),
            // Some servers leave out the zlib header, whose low four bits are 8.
            "deflate" if bytes.first().is_some_and(|byte| byte & 0xF == 8) => {
                read(ZlibDecoder::new(bytes))
            }
            "deflate" => read(DeflateDecoder::new(bytes)),
            "br" => read(brotli_decompressor::Decompressor::new(bytes, BROTLI_BUFFER_BYTES)),
            "zstd" => ruzstd::decoding::StreamingDecoder::new(bytes).map(read).unwrap_or_default(),
            _ => return Err("a body is compressed in a way that is not known".into()),
        };
        if bytes.len().max(decoded.len()) > MAX_RECORDED_BYTES {
            return Err(format!(
                "a body is larger than the limit of {} MiB",
                MAX_RECORDED_BYTES >> 20
            ));
        }
        Ok(decoded)
    }
}

fn read(decoder: impl Read) -> Cow<'static, [u8]> {
    let mut bytes = Vec::new();
    // A stream that is cut off ends in an error, and what came before that is kept.
    let _ = decoder.take(MAX_RECORDED_BYTES as u64 + 1).read_to_end(&mut bytes);
    bytes.into()
}
