//! Parses the wiki's Markdown: CommonMark, GFM, and what Obsidian and Foam add.
//!
//! [`Prose::events`] gives the events of `pulldown-cmark`, corrected where that parser reads text
//! otherwise than authors mean it. Every pass reads text through it, so all agree on what the text
//! means. [`Outline`] is what the index keeps of those events.

mod block_names;
mod cjk_emphasis;
mod comments;
mod component;
mod events;
mod fence;
mod formulas;
mod highlights;
pub mod html;
mod inline_footnotes;
mod link;
mod linked_embeds;
mod mask;
mod mentions;
mod outline;
mod prose;
mod syntax;

pub use block_names::{BlockName, block_names};
pub(crate) use comments::find_comments;
#[doc(hidden)]
pub use component::ComponentCall;
pub(crate) use component::{is_callout_name, is_setting, is_words};
pub use events::{Dialect, Spanned};
pub(crate) use events::{EXTENSIONS, code_ranges, is_inside, parser};
pub use fence::Fence;
pub use highlights::{Mark, marks};
pub use link::Link;
pub(crate) use mask::hide_html_blocks;
pub(crate) use mentions::tags_in;
pub use mentions::{mention_of, mentions, names_in_mention, tags};
pub use outline::{Block, Heading, Outline};
pub(crate) use prose::GENERATED_MARKER;
pub use prose::Prose;
pub use syntax::{Callout, block_id, has_scheme};
pub(crate) use syntax::{is_plain_id, unescape};
