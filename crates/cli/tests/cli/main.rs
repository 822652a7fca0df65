//! The `talkwiki` binary, run as its users run it.

mod addresses;
mod commands;
mod config;
mod history;
mod hosting;
mod links;
mod lists;
mod machines;
mod markdown;
mod output;
mod privacy;
mod search;
mod serve;
mod support;
mod talk_pages;
mod themes;
mod watch;
