//! The table of contents as one page shows it: open at that page, and no longer for a larger wiki.

use super::model::{Link, PageInfo};
use crate::index::contents::{Contents, Node};
use crate::index::{Index, Member};
use crate::text::escape;

/// How many of a level's entries are shown, around the one that is open.
const MAX_WRITTEN: usize = 60;
const MAX_AT_THE_TOP: usize = 40;
const MAX_BELOW: usize = 12;

pub(super) fn fill(wiki: &Index, member: Option<Member>, frame: &mut PageInfo<'_>) {
    let contents = wiki.contents();
    let (nodes, own) = (&contents.nodes, member.and_then(|member| contents.of(member)));
    let path = Vec::from_iter(
        std::iter::successors(own, |&node| Some(nodes[node].parent)).take_while(|&node| node != 0),
    );
    let mut html = String::with_capacity(2048);
    write_level(wiki, contents, 0, &path, &mut html);
    frame.tree = html.into();

    let link = |node: &Node| {
        Some(Link { title: node.title.clone(), url: node.url.clone().filter(|_| node.is_inside)? })
    };
    if let Some(own) = own.filter(|_| frame.kind == "article") {
        (frame.previous, frame.next) =
            (nodes[..own].iter().rev().find_map(link), nodes[own + 1..].iter().find_map(link));
    } else if frame.kind == "article" && frame.breadcrumbs.is_empty() {
        frame.next = nodes.iter().find_map(link);
    }
}

/// `path` runs from the page's own node up to a child of `parent`.
fn write_level(
    wiki: &Index,
    contents: &Contents,
    parent: usize,
    path: &[usize],
    html: &mut String,
) {
    let (nodes, children) = (&contents.nodes, &contents.nodes[parent].children);
    let (open, below) =
        path.split_last().map_or((None, path), |(&open, below)| (Some(open), below));
    let most = match () {
        () if contents.is_written => MAX_WRITTEN,
        () if parent == 0 || children.len() <= 2 * MAX_BELOW => MAX_AT_THE_TOP,
        () => MAX_BELOW,
    };
    let position = open.and_then(|open| children.binary_search(&open).ok()).unwrap_or(0);
    let first = position.saturating_sub(most / 2).min(children.len().saturating_sub(most));
    html.push_str("<ul>");
    for &id in children[first..].iter().take(most) {
        let (node, is_open) = (&nodes[id], open == Some(id));
        // A heading with no page of its own leads to the first that is under it.
        let mut first_inside = std::iter::successors(Some(node), |node| {
            node.children.first().map(|&child| &nodes[child])
        });
        let Some(url) = first_inside.find_map(|node| node.url.as_ref()) else { continue };
        let class = match (node.children.is_empty(), is_open) {
            (true, _) => "",
            (_, true) => r#" class="branch-open""#,
            _ => r#" class="branch-closed""#,
        };
        let mark = if is_open && below.is_empty() { r#" aria-current="page""# } else { "" };
        html.extend([
            "<li",
            class,
            r#"><a href=""#,
            &escape(url),
            "\"",
            mark,
            ">",
            &escape(&node.title),
            "</a>",
        ]);
        if is_open && !node.children.is_empty() {
            write_level(wiki, contents, id, below, html);
        }
        html.push_str("</li>");
    }
    if children.len() > most {
        let all = nodes[parent]
            .url
            .clone()
            .filter(|_| !contents.is_written)
            .unwrap_or_else(|| wiki.urls().page("special/all"));
        let label = wiki.theme.string("view_all").replace("{n}", &children.len().to_string());
        html.extend([
            r#"<li><a class="more" href=""#,
            &escape(&all),
            r#"">"#,
            &escape(&label),
            "</a></li>",
        ]);
    }
    html.push_str("</ul>");
}
