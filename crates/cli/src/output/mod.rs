//! Renders a whole site, and writes it to a folder.

mod contents;
mod folder;
mod guard;
mod lfs;
mod limits;
mod manifest;
mod render;

pub use folder::{Changes, OutputFolder};
pub use render::render_all;

/// The folder in the output that holds the manifest, the lock and the staging folder.
const STATE_FOLDER: &str = ".talkwiki";
