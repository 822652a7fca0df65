//! Which file answers a request, by the rules of Cloudflare Pages.

use percent_encoding::percent_decode_str;
use talkwiki_render::{Route, Site};

use super::snapshot::Snapshot;

pub enum Answer {
    File(Route),
    /// The address to go to, and the HTTP status.
    Redirect(String, u16),
    /// There is no such file. This has the nearest `404.html`, if there is one.
    NotFound(Option<Route>),
}

/// `path` is as it was requested, and `query` is empty or starts with `?`.
pub fn answer(snapshot: &Snapshot, path: &str, query: &str) -> Answer {
    let site = &snapshot.site;
    // An alias never hides a file, and listing the aliases takes longer than finding a page.
    let found = find(site, path, query);
    if matches!(found, Answer::File(_)) && snapshot.loaded.settings.own_redirects.is_empty() {
        return found;
    }
    match snapshot.redirects().find(path) {
        Some((to, 200)) => find(site, to.split(['?', '#']).next().unwrap_or_default(), query),
        Some((to, status)) => {
            let (address, fragment) = to.split_at(to.find('#').unwrap_or(to.len()));
            Answer::Redirect(
                [address, if address.contains('?') { "" } else { query }, fragment].concat(),
                status,
            )
        }
        None => found,
    }
}

fn find(site: &Site, requested: &str, query: &str) -> Answer {
    let base = site.config().base_url.path();
    let moved = |path: &str| {
        Answer::Redirect(format!("/{}{query}", path.trim_start_matches(['/', '\\'])), 308)
    };
    let Some(path) = requested.strip_prefix(base) else {
        let is_above = requested == "/" || requested == base.trim_end_matches('/');
        return if is_above { Answer::Redirect(base.to_owned(), 302) } else { not_found(site, "") };
    };
    let path = &*percent_decode_str(path).decode_utf8_lossy();
    // The host reads these, and does not serve them.
    let file = |path: &str| site.route(path).filter(|_| !matches!(path, "_headers" | "_redirects"));
    // This spares most requests the list of all routes.
    let is_file = |path: &str| site.has_copy(path) || path.ends_with(".md") && file(path).is_some();
    let without = |ending: &str| requested.strip_suffix(ending).unwrap_or(requested);

    if path.is_empty() || path.ends_with('/') {
        return match file(&format!("{path}index.html")) {
            Some(route) => Answer::File(route),
            None if requested.ends_with("/index/") => moved(without("index/")),
            None if file(&format!("{}.html", &path[..path.len().max(1) - 1])).is_some() => {
                moved(without("/"))
            }
            None => not_found(site, path),
        };
    }
    if requested.ends_with("/index") {
        return moved(without("index"));
    }
    if let Some(route) =
        file(&format!("{path}.html")).filter(|_| !is_file(path)).or_else(|| file(path))
    {
        return match path.strip_suffix(".html").filter(|_| route.path() == path) {
            Some(_) if requested.ends_with("/index.html") => moved(without("index.html")),
            Some(bare) if !is_file(bare) => moved(without(".html")),
            _ => Answer::File(route),
        };
    }
    match file(&format!("{path}/index.html")) {
        Some(_) => moved(&format!("{requested}/")),
        None => not_found(site, path),
    }
}

fn not_found(site: &Site, path: &str) -> Answer {
    let folders = path.rmatch_indices('/').map(|(end, _)| &path[..=end]).chain([""]);
    Answer::NotFound(
        folders.into_iter().find_map(|folder| site.route(&format!("{folder}404.html"))),
    )
}

pub fn content_type(path: &str) -> String {
    let known = match path.rsplit_once('.').map(|(_, extension)| extension) {
        Some("js" | "mjs") => Some("application/javascript"),
        Some("xml") => Some("application/xml"),
        _ => mime_guess::from_path(path).first_raw(),
    };
    match known.unwrap_or("application/octet-stream") {
        text if text.starts_with("text/") => format!("{text}; charset=utf-8"),
        other => other.to_owned(),
    }
}
