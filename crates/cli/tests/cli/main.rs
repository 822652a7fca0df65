//! The `talkwiki` binary, run as its users run it.

mod addresses;
mod check;
mod commands;
mod config;
mod conversations;
mod history;
mod hosting;
mod layers;
mod libraries;
mod limits;
mod links;
mod lists;
mod machines;
mod markdown;
mod merging;
mod output;
mod posting;
mod privacy;
mod releases;
mod review;
mod search;
mod serve;
mod support;
mod talk_pages;
mod themes;
mod watch;
