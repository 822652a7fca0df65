//! Stands in for search by meaning in a binary that was built without it.

use std::time::Duration;

use talkwiki_render::Site;

use crate::failure::{Result, refusal};
use crate::wiki::Wiki;

pub enum Meaning {}

impl Meaning {
    pub fn start(_: &Wiki, _: &Site, _: Duration) -> Result<Self> {
        let hint = "install it with the cargo feature `meaning`, or leave out `--meaning`";
        Err(refusal("this talkwiki was built without search by meaning", hint).into())
    }

    #[cfg(feature = "record")]
    pub fn embed(&self, _: &Site) -> Result {
        match *self {}
    }

    pub fn compare(&self, _: &Site, _: &str) -> Result<Vec<Option<f32>>> {
        match *self {}
    }

    pub fn finish(&self, _: &Site) -> Result {
        match *self {}
    }
}
