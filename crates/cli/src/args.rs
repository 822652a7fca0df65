//! The command line.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};
use talkwiki_render::BaseUrl;

/// A static site generator for a wiki with talk pages.
#[derive(Parser)]
#[command(
    name = "talkwiki",
    version,
    max_term_width = 100,
    after_help = "Examples:
  talkwiki init my-wiki            Start a wiki
  talkwiki serve --watch           Read it in a browser while you edit
  talkwiki build                   Write the site to dist/
  talkwiki talk show index         Read a discussion"
)]
pub struct Arguments {
    /// The wiki [default: the nearest folder, from here upward, with talkwiki.toml or pages/]
    #[arg(long, global = true, value_name = "DIR", display_order = 100)]
    pub root: Option<PathBuf>,
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Start a small working wiki; never overwrites a file
    #[command(after_help = "Examples:
  talkwiki init my-wiki
  talkwiki init                    In this folder, keeping the pages it has")]
    Init(Init),
    /// Write the site
    #[command(after_help = "Examples:
  talkwiki build
  talkwiki build --base-url https://example.org/wiki/ --strict
  talkwiki build --private --out /tmp/everything")]
    Build(Build),
    /// Serve the site from memory
    #[command(after_help = "Examples:
  talkwiki serve --watch --open
  talkwiki serve --private --port 8080")]
    Serve(Serve),
    /// Search articles and discussions, ranked as on the site
    #[command(after_help = "Examples:
  talkwiki search backup schedule
  talkwiki search 'restore drill' --json")]
    Search(Search),
    /// Read and write discussions
    #[command(subcommand)]
    Talk(Talk),
    /// Look into themes
    #[command(subcommand)]
    Theme(Theme),
    /// Print a completion script for a shell
    #[command(after_help = "Examples:
  talkwiki completions bash > ~/.local/share/bash-completion/completions/talkwiki
  talkwiki completions fish > ~/.config/fish/completions/talkwiki.fish")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Args)]
pub struct Init {
    /// Where to put it [default: this folder]
    pub dir: Option<PathBuf>,
}

/// What `build` and `serve` share.
#[derive(Args, Clone, Default)]
pub struct SiteOptions {
    /// A built-in theme, or a theme's folder
    #[arg(long, value_name = "NAME|DIR")]
    pub theme: Option<String>,
    /// Include drafts and private pages, marked as such
    #[arg(long)]
    pub private: bool,
}

#[derive(Args)]
pub struct Build {
    /// The output folder [default: dist/ in the wiki]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Where the site will be published, like https://example.org/wiki/
    #[arg(long, value_name = "URL")]
    pub base_url: Option<BaseUrl>,
    #[command(flatten)]
    pub site: SiteOptions,
    /// Treat warnings as errors
    #[arg(long)]
    pub strict: bool,
}

#[derive(Args)]
pub struct Serve {
    /// Follow changes, and reload the browser
    #[arg(long)]
    pub watch: bool,
    /// Watch by polling, for network drives and containers
    #[arg(long)]
    pub poll: bool,
    /// The address to listen on
    #[arg(long, value_name = "H", default_value = "127.0.0.1")]
    pub host: String,
    /// The port [default: the first free one from 4000]
    #[arg(long, value_name = "N")]
    pub port: Option<u16>,
    /// Open the site in a browser
    #[arg(long)]
    pub open: bool,
    #[command(flatten)]
    pub site: SiteOptions,
}

#[derive(Args)]
pub struct Search {
    /// The words to look for
    #[arg(required = true)]
    pub query: Vec<String>,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
}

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
}

#[derive(Subcommand)]
pub enum Theme {
    /// List the built-in themes
    List,
    /// Copy the theme's files into theme/, to change them; never overwrites a file
    #[command(after_help = "Examples:
  talkwiki theme eject partials/footer.html
  talkwiki theme eject             Every file")]
    Eject {
        /// The files [default: all]
        #[arg(value_name = "FILE")]
        files: Vec<String>,
    },
    /// Print, as JSON, the variables that a page's template is given
    #[command(after_help = "Examples:
  talkwiki theme context guides/backups
  talkwiki theme context guides/backups.talk
  talkwiki theme context special/topics")]
    Context {
        /// A page's name, or any address on the site
        page: String,
    },
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    #[test]
    fn the_definition_is_consistent() {
        super::Arguments::command().debug_assert();
    }
}
