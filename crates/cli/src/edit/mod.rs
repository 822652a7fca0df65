//! Every change to a wiki. Whichever front end asks, a change takes the same lock and passes the
//! same checks.

mod disk;
pub mod merging;
mod post;
mod signer;

pub use disk::{Lock, append_line, create_new};
pub use post::{post, talk_path};
pub use signer::{author, now};
