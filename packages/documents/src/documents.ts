import { DocumentEncoder, Verdict } from './encoder.js'
import { ShapeFinder } from './shape-finder.js'
import type { ShapeTable } from './shape-table.js'

/** After this many values in a row that were no documents, only one in `RETRY_INTERVAL` is tried. */
const PATIENCE = 16
const RETRY_INTERVAL = 64

/** Makes one store's documents. */
export class Documents {
  /** Has the last document, until the next is made. */
  encoder!: DocumentEncoder
  /** A getter may use the store while its object is being encoded. So each depth of such calls has an encoder. */
  private readonly encoders: DocumentEncoder[] = []
  private depth = 0
  private finder: ShapeFinder
  private misses = 0

  constructor(private readonly shapes: ShapeTable) {
    this.finder = new ShapeFinder(shapes)
  }

  /** A try that fails is wasted, so a program that stores only maps, or only objects with a `Date`, is spared most. */
  tryToEncode(value: object, prototype: object | null, maxContainers: number): Verdict {
    if (++this.misses > PATIENCE && this.misses % RETRY_INTERVAL !== 0) return Verdict.Other
    if (this.finder.isStale) this.finder = new ShapeFinder(this.shapes)
    const encoder = (this.encoders[this.depth] ??= new DocumentEncoder())
    this.depth++
    try {
      const verdict = encoder.encode(value, prototype, this.finder, maxContainers)
      if (verdict === Verdict.Document) this.misses = 0
      this.encoder = encoder
      return verdict
    } finally {
      this.depth--
    }
  }
}
