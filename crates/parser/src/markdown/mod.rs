//! The wiki's Markdown: CommonMark, GFM, and what Obsidian and Foam add.
//!
//! Every pass reads text through [`Prose::events`], so all agree on what it means. The events
//! are those of `pulldown-cmark`.

mod comments;
mod embeds;
mod emphasis;
mod events;
mod fence;
mod formulas;
pub mod html;
mod link;
mod marks;
mod mask;
mod mentions;
mod names;
mod notes;
mod outline;
mod prose;
mod syntax;

pub(crate) use comments::find_comments;
pub use events::{Dialect, Spanned};
pub(crate) use events::{code_ranges, is_inside, parser};
pub use fence::Fence;
pub use link::Link;
pub use marks::{Mark, marks};
pub(crate) use mask::hide_html_blocks;
pub(crate) use mentions::tags_in;
pub use mentions::{mentions, tags};
pub use names::{BlockName, block_names};
pub use outline::{Block, Heading, Outline};
pub use prose::Prose;
pub use syntax::{Callout, block_id, has_scheme};
pub(crate) use syntax::{is_plain_id, unescape};
