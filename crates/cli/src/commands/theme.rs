//! `talkwiki theme`: lists the themes, copies their files, and prints a template's variables.

use std::collections::BTreeMap;

use talkwiki_render::Layer;

use super::create_new;
use crate::args::Theme;
use crate::failure::{Result, refusal};
use crate::terminal::{self, BOLD};
use crate::wiki::{Settings, SiteOptions, Wiki, find_page};

pub fn run(wiki: impl Fn() -> Result<Wiki>, command: Theme) -> Result {
    match command {
        Theme::List => Layer::built_in_themes()
            .try_for_each(|(name, about)| terminal::say(format!("{BOLD}{name:9}{BOLD:#}{about}"))),
        Theme::Eject { files } => eject(&wiki()?, &files),
        Theme::Context { page } => context(&wiki()?, &page),
    }
}

fn eject(wiki: &Wiki, names: &[String]) -> Result {
    let layers = Settings::chosen_layers(wiki, &SiteOptions::default())?;
    let files: BTreeMap<_, _> = layers
        .iter()
        .flat_map(|layer| &layer.files)
        .map(|(name, bytes)| (&**name, bytes))
        .collect();
    let find = |name: &String| {
        let name = name.trim_start_matches("theme/");
        let mut fitting = files
            .keys()
            .copied()
            .filter(|path| *path == name || path.ends_with(&format!("/{name}")));
        files.get_key_value(name).map(|(path, _)| *path).or(fitting.next()).ok_or_else(|| {
            let paths: Vec<_> = files.keys().copied().collect();
            let hint = match talkwiki_parser::nearest(name, paths.iter().copied()) {
                Some(path) => format!("did you mean `{path}`?"),
                None => format!("its files are `{}`", paths.join("`, `")),
            };
            refusal(format!("the theme has no file `{name}`"), hint)
        })
    };
    let chosen = match names {
        [] => files.keys().copied().collect(),
        _ => names.iter().map(find).collect::<std::result::Result<Vec<_>, _>>()?,
    };
    chosen.into_iter().try_for_each(|name| {
        let path = format!("theme/{name}");
        create_new(&wiki.root.join(&path), &path, files[name])
    })
}

fn context(wiki: &Wiki, name: &str) -> Result {
    let at = |site: &talkwiki_render::Site, address: &str| {
        site.route(&format!("{}.html", address.trim_end_matches(".html")))
            .and_then(|route| site.context(&route))
    };
    let find = |site: &talkwiki_render::Site| match at(site, name.trim_matches('/')) {
        Some(context) => Ok(context),
        None => {
            let page = find_page(site, name)?;
            let is_talk =
                name.trim_end_matches(".md").ends_with(".talk") || page.article().is_none();
            let address = format!("{}{}", page.slug(), if is_talk { ".talk" } else { "" });
            at(site, &address).ok_or_else(|| {
                refusal(format!("`{}` has no talk page", page.slug()), "name another page")
            })
        }
    };
    // A published page gets what `build` gives it, and any other what `--private` would.
    let site = |private| Result::Ok(wiki.read(private)?.with_codebase(wiki).site_for_looking_up());
    match find(site(false)?) {
        Ok(context) => terminal::emit_json(&context),
        Err(_) => terminal::emit_json(&find(site(true)?)?),
    }
}
