import { compareKeys, type EntryCursor, type KeySpan } from './cursor.js'

/** Interleaves cursors into one order: by key, and each key's entries newest first. In reverse, both run backwards. */
export class CursorMerge {
  /** The ranks of the cursors that have entries left, the next to yield last. A handful, so a sorted list beats a heap. */
  private readonly queue: number[] = []
  private readonly direction: number

  /** The cursors are given newest first, and all walk in the same direction. */
  constructor(
    private readonly cursors: EntryCursor[],
    reverse: boolean,
  ) {
    this.direction = reverse ? -1 : 1
  }

  /** The cursor that has the next entry, if there is one. */
  get head(): EntryCursor | undefined {
    const { queue } = this
    return queue.length > 0 ? this.cursors[queue[queue.length - 1]] : undefined
  }

  seek(key: KeySpan): void {
    const { cursors, queue } = this
    queue.length = 0
    for (let rank = 0; rank < cursors.length; rank++) {
      if (!cursors[rank].seek(key)) continue
      queue.push(rank)
      this.sinkLast()
    }
  }

  step(): void {
    if (this.head!.step()) this.sinkLast()
    else this.queue.pop()
  }

  /** Goes past the entries of the key that it stands at, of which `key` is a copy. */
  stepPast(key: KeySpan): void {
    do this.step()
    while (this.head && compareKeys(this.head, key) === 0)
  }

  private sinkLast(): void {
    const { cursors, queue, direction } = this
    let at = queue.length - 1
    const rank = queue[at]
    for (; at > 0; at--) {
      const other = queue[at - 1]
      if (direction * (compareKeys(cursors[rank], cursors[other]) || rank - other) < 0) break
      queue[at] = other
    }
    queue[at] = rank
  }
}
