//! The `talkwiki` binary, run as its users run it.

mod addresses;
mod agent_logs;
mod check;
mod commands;
mod config;
mod conversations;
mod decisions;
#[cfg(unix)]
mod delivery;
#[cfg(unix)]
mod delivery_model;
#[cfg(feature = "diagrams")]
mod diagrams;
mod disks;
mod editing;
mod editing_guards;
mod editing_pages;
mod editing_people;
mod exclusions;
mod finding;
mod gardening;
mod history;
mod hosting;
mod images;
mod languages;
mod layers;
mod libraries;
mod limits;
mod links;
mod lists;
mod machines;
mod markdown;
mod mcp;
#[cfg(feature = "meaning")]
mod meaning;
mod merging;
mod other_tools;
mod output;
mod posting;
mod privacy;
mod pushing;
mod reading;
#[cfg(all(unix, feature = "record"))]
mod recalling;
mod receiving;
#[cfg(all(unix, feature = "record"))]
mod recording;
mod releases;
mod repositories;
mod review;
mod search;
mod serve;
mod staleness;
#[cfg(unix)]
mod stuck_changes;
mod support;
mod talk_pages;
mod templates;
mod themes;
mod verbs;
mod watch;
