//! Talk pages (`talk/v1`). `docs/talk-format.md` is the specification.
//!
//! [`append()`] and [`merge()`] write, and both read their result back to prove that no post has
//! changed.

pub use crate::append::{Addition, Appended, Place, add, append};
pub use crate::discussion::{
    Post, Signature, Status, Suspicion, Talk, Topic, Trailer, TrailerKind,
};
pub use crate::merge::{Merged, merge};
