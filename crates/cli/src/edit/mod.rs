//! Every change to a wiki. Whichever front end asks, a change takes the same lock and passes the
//! same checks.
//!
//! An [`Editor`] holds the lock. Its methods plan a [`Change`], which it then saves and may deliver.

mod article;
mod author;
mod checks;
mod delete;
pub mod delivery;
mod disk;
mod duplicates;
mod editor;
mod links;
pub mod merging;
mod message;
mod own_posts;
mod parts;
mod paths;
mod post;
mod promote;
mod relocate;
mod verbs;

pub use article::{read_article, revision};
pub use author::Author;
pub use checks::is_held_back;
pub use delete::{SAMPLE_AUTHOR, SavedFiles, pages_linking_to};
pub use delivery::Delivery;
pub use disk::{Lock, append_line, create_new, replace_file};
pub use editor::{Change, Editor};
pub use links::{relative_link, wikilink};
pub use message::summary_in;
pub use own_posts::revisable_post;
pub use parts::{ArticleParts, with_title};
pub use paths::page_name;
pub use post::{Draft, Target, talk_path};
pub use verbs::Verb;
