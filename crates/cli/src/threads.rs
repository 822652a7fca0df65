//! The stack size for every thread that renders pages.

/// Formulas and templates recurse, within limits that the default stack is too small for.
pub const STACK_BYTES: usize = 16 << 20;
