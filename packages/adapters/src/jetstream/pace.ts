const FIRST_BYTES = 64 * 1024
const MIN_BYTES = 4 * 1024
/** Far below a server's `write_deadline` of ten seconds, and what the application's own messages may wait. */
const TRANSFER_MS = 1000
const MAX_GROWTH = 4

/** How much to move at once, so that it takes about a second at most. Jobs that share a link slow each other's. */
export class Pace {
  bytes = FIRST_BYTES

  /** A transfer of a few bytes says nothing about the link's rate, unless it was slow. */
  note(bytes: number, durationMs: number): void {
    const affordable = Math.floor(bytes * Math.min(MAX_GROWTH, TRANSFER_MS / durationMs))
    this.bytes = Math.max(affordable, durationMs > TRANSFER_MS ? MIN_BYTES : this.bytes)
  }
}
