/**
 * The entries of one key's long past in an array, so that they can be searched by halving. It is in memory only, and
 * is built when the list is first searched. A depth counts from the newest entry, which has depth 1.
 */
export class LongPast {
  /** Oldest first. */
  private readonly entries: number[] = []
  /** Down to this depth, each entry is linked to the one above it, and ended no later. */
  orderlyDepth = 0

  get depth(): number {
    return this.entries.length
  }

  at(depth: number): number {
    return this.entries[this.entries.length - depth]
  }

  /** For a new newest entry. `followsOn` is whether the one before is linked to it, and ended no later. */
  push(entry: number, followsOn: boolean): void {
    this.entries.push(entry)
    this.orderlyDepth = followsOn ? this.orderlyDepth + 1 : 1
  }

  /** The greatest depth that passes, or 0. Down to `limit`, none may pass below one that fails. */
  deepest(limit: number, passes: (entry: number, depth: number) => boolean): number {
    let depth = 0
    while (depth < limit) {
      const middle = (depth + limit + 1) >>> 1
      if (passes(this.at(middle), middle)) depth = middle
      else limit = middle - 1
    }
    return depth
  }

  /** For when some entries below a depth have been taken out of the list. */
  thinBelow(depth: number, isKept: (entry: number) => boolean): void {
    const { entries } = this
    const end = entries.length - depth
    let kept = 0
    for (let at = 0; at < end; at++) if (isKept(entries[at])) entries[kept++] = entries[at]
    if (kept < end) entries.splice(kept, end - kept)
    this.orderlyDepth = Math.min(this.orderlyDepth, depth)
  }
}
