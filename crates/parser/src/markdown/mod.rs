//! The wiki's Markdown: CommonMark, GFM, and what Obsidian and Foam add.
//!
//! Every pass reads text through [`Prose::events`], so all agree on what it means. The events
//! are those of `pulldown-cmark`.

mod comments;
mod events;
mod fence;
pub mod html;
mod marks;
mod mask;
mod mentions;
mod outline;
mod prose;
mod syntax;

pub(crate) use comments::find_comments;
pub use events::{Dialect, Spanned};
pub(crate) use events::{code_ranges, is_inside, parser};
pub use fence::Fence;
pub use marks::{Mark, marks};
pub(crate) use mask::hide_html_blocks;
pub use mentions::mentions;
pub use outline::{Block, Heading, Link, Outline};
pub use prose::Prose;
pub(crate) use syntax::is_plain_id;
pub use syntax::{Callout, block_id, has_scheme};
