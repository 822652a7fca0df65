//! Leaves the fields that are none, false or empty out of a page's variables.
//!
//! Tera hashes the name of every field that it is given. The built-in templates only ever test such a
//! field, and an absent one tests the same. A user's template may list or print it, and gets them all.

use std::cell::Cell;

thread_local! {
    /// serde can pass nothing but the field to [`omits`].
    static IS_SPARSE: Cell<bool> = const { Cell::new(false) };
}

/// Calls `convert`, in which serde leaves out the blank fields if `is_sparse`.
pub(crate) fn with_sparseness<T>(is_sparse: bool, convert: impl FnOnce() -> T) -> T {
    let before = IS_SPARSE.replace(is_sparse);
    let converted = convert();
    IS_SPARSE.set(before);
    converted
}

pub(crate) fn omits(field: &impl Blank) -> bool {
    field.is_blank() && IS_SPARSE.get()
}

pub(crate) trait Blank {
    fn is_blank(&self) -> bool;
}

impl<T> Blank for Option<T> {
    fn is_blank(&self) -> bool {
        self.is_none()
    }
}

impl<T> Blank for Vec<T> {
    fn is_blank(&self) -> bool {
        self.is_empty()
    }
}

impl Blank for bool {
    fn is_blank(&self) -> bool {
        !self
    }
}
