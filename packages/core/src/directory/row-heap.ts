import { EntryKind, IndexEntry, type Rows } from '@firkin/runs'

/** A table's puts that have yet to expire: a binary heap, by deadline. */
export class RowHeap {
  private heap = new Int32Array(0)
  private length = 0

  constructor(private readonly rows: Rows) {}

  get nextDeadline(): number {
    return this.length === 0 ? Infinity : this.rows.expiresAtOf(this.heap[0])
  }

  /** Makes sure that the next `push` needs no memory. */
  makeRoom(): void {
    if (this.length < this.heap.length) return
    const larger = new Int32Array(2 * this.length + 16)
    larger.set(this.heap)
    this.heap = larger
  }

  push(row: number): void {
    const { heap, rows } = this
    const deadline = rows.expiresAtOf(row)
    let at = this.length++
    for (; at > 0 && rows.expiresAtOf(heap[(at - 1) >> 1]) > deadline; at = (at - 1) >> 1)
      heap[at] = heap[(at - 1) >> 1]
    heap[at] = row
  }

  /** The row whose deadline is next. */
  peek(): number {
    return this.heap[0]
  }

  pop(): void {
    const { heap, rows } = this
    const last = heap[--this.length]
    const deadline = rows.expiresAtOf(last)
    let at = 0
    for (let child = 1; child < this.length; child = 2 * (at = child) + 1) {
      if (child + 1 < this.length && rows.expiresAtOf(heap[child + 1]) < rows.expiresAtOf(heap[child]))
        child++
      if (rows.expiresAtOf(heap[child]) >= deadline) break
      heap[at] = heap[child]
    }
    heap[at] = last
  }

  /** Takes back the rows with this very deadline that have been popped. */
  restore(deadline: number): void {
    const entry = new IndexEntry()
    for (let row = 0; row < this.rows.length; row++) {
      if (this.rows.expiresAtOf(row) !== deadline || this.rows.read(row, entry).kind !== EntryKind.Put)
        continue
      this.makeRoom()
      this.push(row)
    }
  }
}
