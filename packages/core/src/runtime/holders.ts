/** Counts who is using something, and says when the last has let go. Its maker is the first. */
export class Holders {
  private count = 1

  constructor(private readonly onFree: () => void) {}

  retain(): void {
    this.count++
  }

  release(): void {
    if (--this.count === 0) this.onFree()
  }
}
