//! Reads and writes talk pages (`talk/v1`). `docs/talk-format.md` is the specification.
//!
//! [`append()`] and [`merge()`] both parse their own result, to prove that no other post has
//! changed.

pub use crate::append::{Addition, Appended, Place, add, append};
pub use crate::discussion::{
    Post, Signature, Status, Suspicion, Talk, Topic, Trailer, TrailerKind,
};
pub use crate::merge::{Merged, merge};
