//! The `brief` and `why` tools.

use serde_json::{Value, json};
use talkwiki_render::{Coverage, UNTRUSTED_NOTICE};

use super::requests::{Brief, Why};
use super::session::{ClientName, Session, since};
use crate::brief::{self, DEFAULT_BUDGET, Format, Request};
use crate::failure::{Result, refusal};
use crate::git;
use crate::reading::items::MAX_PATHS;
use crate::wiki::Checkout;

/// How many decisions, topics and pages `why` gives, of each.
const MAX_ITEMS: usize = 20;

impl Session {
    pub fn brief(&mut self, request: Brief, client: ClientName) -> Result<Value> {
        // Other tools do without the commits that were made since the server started.
        let (history, _) = git::history(&self.wiki.file("pages"));
        if history != *self.loaded.history {
            self.loaded.history = history.into();
            self.site = self.loaded.site();
        }
        let checkout = Checkout::of(&self.wiki);
        let author = self.reader(request.author, client).ok();
        let request = Request {
            paths: &checkout.paths(&request.paths, None)?,
            prefix: &checkout.prefix,
            budget: request.budget.unwrap_or(DEFAULT_BUDGET),
            since: since(request.since.as_deref())?,
            author: author.as_deref(),
            format: Format::Mcp,
        };
        Ok(serde_json::from_str(&brief::write(&self.site, &request)?).unwrap_or_default())
    }

    pub fn why(&self, request: &Why) -> Result<Value> {
        if request.paths.is_empty() && request.base.is_none() {
            return Err(
                refusal("this needs the files to ask about", "give `paths` or `base`").into()
            );
        }
        let checkout = Checkout::of(&self.wiki);
        let mut paths = checkout.paths(&request.paths, None)?;
        checkout.add_changed_files(&mut paths, request.base.as_deref())?;
        let Coverage { decisions, open_topics, pages, .. } =
            self.site.digest().covering(&paths, &checkout.prefix);
        let mut result = json!({"notice": UNTRUSTED_NOTICE, "omitted": {}});
        for (key, mut items) in
            [("decisions", decisions), ("open_topics", open_topics), ("pages", pages)]
        {
            if items.len() > MAX_ITEMS {
                result["omitted"][key] =
                    json!({"count": items.len() - MAX_ITEMS, "see": "why with fewer paths"});
            }
            items.truncate(MAX_ITEMS);
            items.iter_mut().for_each(|item| item.paths.truncate(MAX_PATHS));
            result[key] = json!(items);
        }
        Ok(result)
    }
}
