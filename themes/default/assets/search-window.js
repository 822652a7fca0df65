// Finds the stretch of a text that holds the most of a query, as `search/window.rs` does.

/** About a sentence, in words. */
const LENGTH = 16;

/**
 * The window whose different terms weigh the most: that weight, and its first occurrence.
 * @param {{position: number, term: number}[]} occurrences In order.
 * @param {number[]} weights By term.
 */
export function heaviestWindow(occurrences, weights) {
  const counts = weights.map(() => 0);
  let best = { weight: 0, start: 0 };
  let [weight, start] = [0, 0];
  for (const last of occurrences) {
    while (occurrences[start].position + LENGTH <= last.position) {
      const { term } = occurrences[start++];
      if (--counts[term] === 0) weight -= weights[term];
    }
    if (counts[last.term]++ === 0) weight += weights[last.term];
    if (weight > best.weight) best = { weight, start };
  }
  return best;
}
