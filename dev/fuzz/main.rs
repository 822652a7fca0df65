//! Runs the target that `FUZZ_TARGET` names under libFuzzer. `just fuzz` builds and starts this.

#![no_main]

use std::sync::LazyLock;

static TARGET: LazyLock<fn(&[u8])> = LazyLock::new(|| {
    let name = std::env::var("FUZZ_TARGET").unwrap_or_default();
    talkwiki_fuzz::target(&name).expect("`FUZZ_TARGET` should name a target in targets.rs")
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| TARGET(bytes));
