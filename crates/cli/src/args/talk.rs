//! The arguments of `talk`.

use clap::{Args, Subcommand};
use talkwiki_parser::Time;
use talkwiki_parser::talk::Status;

use crate::edit::Delivery;
use crate::talk::filter::{parse_since, parse_status};

#[derive(Subcommand)]
pub enum Talk {
    /// Print a page's discussion, or one topic of it
    #[command(after_help = "Examples:
  talkwiki talk show guides/backups
  talkwiki talk show backups 'how long' --json")]
    Show {
        /// The page: its slug, path, file name, alias or title
        page: String,
        /// The topic: its id, or a unique part of its subject
        topic: Option<String>,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// List topics, the most recently active first
    #[command(after_help = "Examples:
  talkwiki talk list --status blocked
  talkwiki talk list --author lin --since 7d --json")]
    List(TalkList),
    /// List the topics that await someone
    #[command(after_help = "Examples:
  talkwiki talk inbox
  talkwiki talk inbox --author lin --since 7d --json")]
    Inbox(TalkInbox),
    /// Start a topic
    #[command(after_help = "Examples:
  talkwiki talk new backups 'How long do we keep them?' --prefix QUESTION -m 'It does not say.'
  talkwiki talk new backups 'Restore fails' --prefix BUG --trailer 'Reported-by: lin' < post.md")]
    New {
        /// The page: its slug, path, file name, alias or title
        page: String,
        /// The subject
        subject: String,
        /// QUESTION, PROPOSAL, BUG, TODO, DECIDED, RFC, or another word
        #[arg(long, value_name = "P")]
        prefix: Option<String>,
        /// The heading of the article that the topic is about
        #[arg(long, value_name = "HEADING")]
        section: Option<String>,
        /// A trailer for the post; may repeat
        #[arg(long = "trailer", value_name = "KEY: VALUE")]
        trailers: Vec<String>,
        #[command(flatten)]
        post: PostOptions,
    },
    /// Reply in a topic
    #[command(after_help = "Examples:
  talkwiki talk reply backups 'how long' -m 'Ninety days.'
  talkwiki talk reply backups 'how long' --to post-1a2b3c4d")]
    Reply {
        /// The page
        page: String,
        /// The topic: its id, or a unique part of its subject
        topic: String,
        /// The id of the post to answer [default: the last that is no reply]
        #[arg(long, value_name = "POST")]
        to: Option<String>,
        /// A trailer for the post; may repeat. With one that sets a status, the post is a follow-up
        #[arg(long = "trailer", value_name = "KEY: VALUE")]
        trailers: Vec<String>,
        #[command(flatten)]
        post: PostOptions,
    },
    /// Decide a topic; VALUE is who decided [default: the author]
    #[command(after_help = "Examples:
  talkwiki talk decide backups hourly -m 'Hourly, from Monday.' --push
  talkwiki talk decide backups hourly --applies-to 'ops/backup/**'")]
    Decide {
        #[command(flatten)]
        options: VerbOptions,
        /// The files that the decision covers, from the repository's top; may repeat [default: those of its page]
        #[arg(long, value_name = "GLOB")]
        applies_to: Vec<String>,
    },
    /// Close a topic; VALUE is what settled it
    #[command(after_help = "Examples:
  talkwiki talk close backups 'restore fails' '#31'")]
    Close(VerbOptions),
    /// Say that a topic waits; VALUE is for what or whom
    #[command(after_help = "Examples:
  talkwiki talk block backups hourly '@lin, for the disk order'")]
    Block(VerbOptions),
    /// Lift a topic's blocks
    #[command(after_help = "Examples:
  talkwiki talk unblock backups hourly -m 'The disks are in.'")]
    Unblock(VerbOptions),
    /// Make a topic open again
    #[command(after_help = "Examples:
  talkwiki talk reopen backups hourly -m 'It fills the disks.'")]
    Reopen(VerbOptions),
    /// Say that another topic replaces this one; VALUE is TOPIC or PAGE#TOPIC
    #[command(after_help = "Examples:
  talkwiki talk supersede backups '30 days' '90 days'")]
    Supersede(VerbOptions),
    /// Agree with a post; VALUE is who agrees [default: the author]
    #[command(after_help = "Examples:
  talkwiki talk ack backups hourly
  talkwiki talk ack backups hourly --to post-1a2b3c4d")]
    Ack {
        #[command(flatten)]
        options: VerbOptions,
        /// The id of the post to agree with [default: the opening one]
        #[arg(long, value_name = "POST")]
        to: Option<String>,
    },
    /// Start an article from a topic, and link each to the other
    #[command(after_help = "Examples:
  talkwiki talk promote backups 'restore drill' guides/restore-drill")]
    Promote {
        /// The page
        page: String,
        /// The topic: its id, or a unique part of its subject
        topic: String,
        /// The article's path under pages/
        new_page: String,
        #[command(flatten)]
        writer: Writer,
    },
    /// Put a signed note in the place of a post, and keep its replies
    #[command(after_help = "Examples:
  talkwiki talk remove backups post-1a2b3c4d --reason Spam")]
    Remove {
        /// The page
        page: String,
        /// The id of the post
        post: String,
        /// Why, for the note
        #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
        reason: String,
        #[command(flatten)]
        writer: Writer,
    },
    /// Add a trailer to a topic; with -m, on a signed follow-up
    #[command(after_help = "Examples:
  talkwiki talk trailer backups 'how long' 'Resolves: #31'
  talkwiki talk trailer backups hourly 'Decided-by: lin' -m 'From Monday.'")]
    Trailer {
        /// The page
        page: String,
        /// The topic: its id, or a unique part of its subject
        topic: String,
        /// The trailer
        #[arg(value_name = "KEY: VALUE")]
        trailer: String,
        #[command(flatten)]
        post: PostOptions,
    },
    /// Post what a GitHub issue says, and print what came of it as JSON
    #[command(after_help = "Examples:
  talkwiki talk receive \"$GITHUB_EVENT_PATH\" --push")]
    Receive {
        /// An `issues` event
        #[arg(value_name = "EVENT.json")]
        event: std::path::PathBuf,
        #[command(flatten)]
        delivery: Delivery,
    },
    /// Merge the talk files that git left in conflict, by topic and post, and stage them
    #[command(after_help = "Examples:
  talkwiki talk resolve && git rebase --continue")]
    Resolve {
        /// The files [default: every conflicted talk file]
        #[arg(value_name = "FILE")]
        files: Vec<std::path::PathBuf>,
    },
    /// Count posts by author, topics by status and imported turns by model
    #[command(after_help = "Examples:
  talkwiki talk stats --since 30d")]
    Stats {
        /// Only since a time like 2026-04-22, or a span like 7d
        #[arg(long, value_name = "T", value_parser = parse_since)]
        since: Option<Time>,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
}

#[derive(Args)]
pub struct TalkList {
    /// Only this page's topics, in file order
    pub page: Option<String>,
    /// open, blocked, decided or closed
    #[arg(long, value_name = "S", value_parser = parse_status)]
    pub status: Option<Status>,
    /// Only topics with this prefix
    #[arg(long, value_name = "P")]
    pub prefix: Option<String>,
    /// Only topics in which this author has posted
    #[arg(long, value_name = "A")]
    pub author: Option<String>,
    /// Only topics active since a time like 2026-04-22, or a span like 7d
    #[arg(long, value_name = "T", value_parser = parse_since)]
    pub since: Option<Time>,
    /// Only open topics in which nobody but their author has posted
    #[arg(long)]
    pub unanswered: bool,
    /// At most this many
    #[arg(long, value_name = "N")]
    pub limit: Option<usize>,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
    /// In JSON, give the number of posts and not their text
    #[arg(long)]
    pub brief: bool,
}

#[derive(Args)]
pub struct TalkInbox {
    /// Whose inbox [default: $TALKWIKI_AUTHOR, else git's user.name]
    #[arg(long, value_name = "A")]
    pub author: Option<String>,
    /// Only topics active since a time like 2026-04-22, or a span like 7d
    #[arg(long, value_name = "T", value_parser = parse_since)]
    pub since: Option<Time>,
    /// At most this many
    #[arg(long, value_name = "N")]
    pub limit: Option<usize>,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct VerbOptions {
    /// The page
    pub page: String,
    /// The topic: its id, or a unique part of its subject
    pub topic: String,
    /// The value of the trailer
    pub value: Option<String>,
    #[command(flatten)]
    pub post: PostOptions,
}

#[derive(Args)]
pub struct PostOptions {
    /// The text, in Markdown; where one is needed, the default is stdin or $EDITOR
    #[arg(short, long, value_name = "TEXT", allow_hyphen_values = true)]
    pub message: Option<String>,
    #[command(flatten)]
    pub writer: Writer,
}

/// What every command that writes has.
#[derive(Args)]
pub struct Writer {
    /// Who signs [default: $TALKWIKI_AUTHOR, else git's user.name]
    #[arg(long, value_name = "A")]
    pub author: Option<String>,
    #[command(flatten)]
    pub delivery: Delivery,
}
