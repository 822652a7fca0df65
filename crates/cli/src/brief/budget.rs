//! Shares a number of bytes among ranked lists, so that no long list crowds the others out.

/// What one list asks for.
pub struct Claim {
    /// The bytes of each entry, the most useful first.
    pub costs: Vec<usize>,
    /// How many of the first entries come before any list's other entries.
    pub urgent: usize,
    /// Its percentages of the room: for the urgent entries, and for the others.
    pub shares: [usize; 2],
}

/// How many entries of each list fit in `room`. Earlier lists are served first, in three rounds: the
/// urgent entries, then the others, then whatever still fits.
pub fn share_out(mut room: usize, claims: &[Claim]) -> Vec<usize> {
    let mut counts = vec![0; claims.len()];
    for round in 0..3 {
        let whole = room;
        for (claim, count) in claims.iter().zip(&mut counts) {
            let wanted = if round == 0 { claim.urgent } else { usize::MAX };
            let mut allowance =
                claim.shares.get(round).map_or(whole, |percent| whole / 100 * percent);
            for &cost in claim.costs.iter().take(wanted).skip(*count) {
                // A list's first entry is worth more than its share.
                if cost > room || cost > allowance && *count > 0 {
                    break;
                }
                (room, allowance, *count) =
                    (room - cost, allowance.saturating_sub(cost), *count + 1);
            }
        }
    }
    counts
}
