//! Renders the site's table of contents for one page: expanded at that page, and cut to a size that
//! does not grow with the wiki.

use super::model::{Link, PageInfo};
use crate::addresses::SpecialList;
use crate::index::contents::{Contents, Node};
use crate::index::{Index, Member};
use crate::text::escape;

/// How many entries of one level are shown, around the open one: in a table that an author wrote,
/// at the top of one made from folders, and further down in it.
const MAX_WRITTEN_ENTRIES: usize = 60;
const MAX_TOP_ENTRIES: usize = 40;
const MAX_NESTED_ENTRIES: usize = 12;

/// Sets the `tree`, `previous` and `next` of the page at `member`.
pub(super) fn add_to(index: &Index, member: Option<Member>, page: &mut PageInfo<'_>) {
    let contents = index.contents();
    let nodes = &contents.nodes;
    let own = member.and_then(|member| contents.of(member));
    let path = Vec::from_iter(
        std::iter::successors(own, |&node| Some(nodes[node].parent)).take_while(|&node| node != 0),
    );
    let mut html = String::with_capacity(2048);
    write_level(index, contents, 0, &path, &mut html);
    page.tree = html.into();

    let link = |node: &Node| {
        Some(Link { title: node.title.clone(), url: node.url.clone().filter(|_| node.is_inside)? })
    };
    if let Some(own) = own.filter(|_| page.kind == "article") {
        page.previous = nodes[..own].iter().rev().find_map(link);
        page.next = nodes[own + 1..].iter().find_map(link);
    } else if page.kind == "article" && page.breadcrumbs.is_empty() {
        page.next = nodes.iter().find_map(link);
    }
}

/// Writes the children of `parent` as a list. `path` runs from the page's own node up to one of
/// them.
fn write_level(
    index: &Index,
    contents: &Contents,
    parent: usize,
    path: &[usize],
    html: &mut String,
) {
    let nodes = &contents.nodes;
    let children = &contents.nodes[parent].children;
    let (open, below) =
        path.split_last().map_or((None, path), |(&open, below)| (Some(open), below));
    let limit = if contents.is_written {
        MAX_WRITTEN_ENTRIES
    } else if parent == 0 || children.len() <= 2 * MAX_NESTED_ENTRIES {
        MAX_TOP_ENTRIES
    } else {
        MAX_NESTED_ENTRIES
    };
    let position = open.and_then(|open| children.binary_search(&open).ok()).unwrap_or(0);
    let first = position.saturating_sub(limit / 2).min(children.len().saturating_sub(limit));
    html.push_str("<ul>");
    for &id in children[first..].iter().take(limit) {
        let node = &nodes[id];
        let is_open = open == Some(id);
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
            write_level(index, contents, id, below, html);
        }
        html.push_str("</li>");
    }
    if children.len() > limit {
        let all = nodes[parent]
            .url
            .clone()
            .filter(|_| !contents.is_written)
            .unwrap_or_else(|| index.urls().page(&SpecialList::AllPages.address()));
        let label = index.theme.string("view_all").replace("{n}", &children.len().to_string());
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
