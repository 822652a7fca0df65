//! Makes transcripts of the requests to an OpenAI-compatible server and its answers, for
//! `talkwiki record`. `docs/recording.md` states the rules.
//!
//! 1. [`Request`] reads a request, and with the answer's bytes gives an [`Exchange`].
//! 2. [`record`] finds the message that the exchange follows, since a request names no chat.
//! 3. The [`Transcript`] of that message gains what it lacks.

mod answer;
mod placement;
mod request;
mod transcript;

pub use placement::record;
pub use request::{Endpoint, Exchange, Request, text_key};
pub use transcript::Transcript;
