export function sum<T>(items: Iterable<T>, measure: (item: T) => number): number {
  let total = 0
  for (const item of items) total += measure(item)
  return total
}

/** The greatest measure, or 0 for no items. Unlike `Math.max(...items)`, it takes any number of items. */
export function greatest<T>(items: Iterable<T>, measure: (item: T) => number): number {
  let most = 0
  for (const item of items) most = Math.max(most, measure(item))
  return most
}
