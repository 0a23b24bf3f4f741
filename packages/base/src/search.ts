/** A binary search: how many of `count` sorted items lie before some point. `isBefore` takes an item's rank. */
export function countBefore(count: number, isBefore: (rank: number) => boolean): number {
  let low = 0
  for (let high = count; low < high;) {
    const middle = (low + high) >>> 1
    if (isBefore(middle)) low = middle + 1
    else high = middle
  }
  return low
}
