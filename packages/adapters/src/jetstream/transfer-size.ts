const FIRST_BYTES = 64 * 1024
const MIN_BYTES = 4 * 1024
/** The application's own messages may wait this long behind a transfer. A server's `write_deadline` is ten seconds. */
const TRANSFER_MS = 1000
const MAX_GROWTH = 4

/** How many bytes to move at once, so that a transfer takes about a second at most, whoever else uses the link. */
export class TransferSize {
  bytes = FIRST_BYTES

  /** A transfer of a few bytes says nothing about the link's rate, unless it was slow. */
  note(bytes: number, durationMs: number): void {
    const affordable = Math.floor(bytes * Math.min(MAX_GROWTH, TRANSFER_MS / durationMs))
    this.bytes = Math.max(affordable, durationMs > TRANSFER_MS ? MIN_BYTES : this.bytes)
  }
}
