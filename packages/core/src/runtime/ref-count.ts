/** A reference count, which starts at 1 for its creator and calls `onFree` when it reaches 0. */
export class RefCount {
  private count = 1

  constructor(private readonly onFree: () => void) {}

  retain(): void {
    this.count++
  }

  release(): void {
    if (--this.count === 0) this.onFree()
  }
}
