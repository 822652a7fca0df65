//! Renders a whole site, and writes it to a folder.

mod folder;
mod guard;
mod ledger;
mod limits;
mod render;

pub use folder::{Changes, OutputFolder};
pub use render::render_all;

/// talkwiki's own corner of the output: the list, the lock and the staging folder.
const STATE: &str = ".talkwiki";
