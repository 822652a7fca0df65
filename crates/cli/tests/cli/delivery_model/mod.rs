//! Random sequences of writes, mixed with all that teams do to their repositories, on two real clones
//! and an upstream. The promises of delivery are checked after every step.
//!
//! `TALKWIKI_SEEDS=0..300` runs other sequences, and `TALKWIKI_BINARY` another build.

mod rules;
mod steps;
mod world;

use world::World;

const STEPS: usize = 16;

#[test]
fn no_write_is_lost_leaked_or_brought_back() {
    let seeds = std::env::var("TALKWIKI_SEEDS").unwrap_or("16..20".to_owned());
    let (first, end) = seeds.split_once("..").unwrap();
    let broken = (first.parse().unwrap()..end.parse().unwrap()).filter_map(|seed| {
        let mut world = World::new(seed);
        let outcome = (0..STEPS).try_for_each(|_| world.step()).and_then(|()| world.recover());
        outcome
            .err()
            .map(|broken| format!("seed {seed} broke {broken}\n  {}", world.story.join("\n  ")))
    });
    let broken = Vec::from_iter(broken);
    assert!(broken.is_empty(), "{} sequences failed:\n{}", broken.len(), broken.join("\n"));
}
