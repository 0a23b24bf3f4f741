const FIRST_SLOTS = 256

/**
 * A `Map` from partition ids, for loops that ask about every posting. Ids are mostly consecutive, so their low bits
 * make a hash that hardly ever collides, and a lookup takes a fraction of the time.
 */
export class IdMap<T> {
  private readonly entries = new Map<number, T>()
  /** No partition has the id 0. */
  private ids = new Int32Array(FIRST_SLOTS)
  private slots = new Array<T | undefined>(FIRST_SLOTS).fill(undefined)

  get(id: number): T | undefined {
    const slot = id & (this.ids.length - 1)
    const holder = this.ids[slot]
    if (holder === id) return this.slots[slot]
    return holder === 0 ? undefined : this.entries.get(id)
  }

  set(id: number, value: T): void {
    this.entries.set(id, value)
    if (4 * this.entries.size > this.ids.length) this.grow(2 * this.ids.length)
    else this.place(id, value)
  }

  /** Takes time for each entry that stays, but no memory: it may be undoing a write that has found none. */
  deleteAll(ids: number[]): void {
    for (const id of ids) this.entries.delete(id)
    this.ids.fill(0)
    this.slots.fill(undefined)
    this.placeAll()
  }

  values(): IterableIterator<T> {
    return this.entries.values()
  }

  /** Of the ids that share a slot, the last one has it. */
  private place(id: number, value: T): void {
    const slot = id & (this.ids.length - 1)
    this.ids[slot] = id
    this.slots[slot] = value
  }

  private grow(length: number): void {
    this.ids = new Int32Array(length)
    this.slots = new Array<T | undefined>(length).fill(undefined)
    this.placeAll()
  }

  private placeAll(): void {
    for (const [id, value] of this.entries) this.place(id, value)
  }
}
