import { DocumentEncoder, type Verdict } from './encoder.js'
import { ShapeFinder } from './shape-finder.js'
import type { ShapeTable } from './shape-table.js'

/**
 * Encodes one store's _documents_: plain objects and arrays, whose lists of field names are stored apart, as shapes.
 */
export class Documents {
  /** The encoder that holds the last document, until the next is made. */
  encoder!: DocumentEncoder
  /** A getter may use the store while its object is being encoded. So each depth of such calls has an encoder. */
  private readonly encoders: DocumentEncoder[] = []
  private depth = 0
  private finder: ShapeFinder

  constructor(private readonly shapes: ShapeTable) {
    this.finder = new ShapeFinder(shapes)
  }

  /** See `DocumentEncoder.encode`. */
  encode(value: object, isMeasured: boolean): Verdict {
    if (this.finder.isStale) this.finder = new ShapeFinder(this.shapes)
    const encoder = (this.encoders[this.depth] ??= new DocumentEncoder())
    this.depth++
    try {
      const verdict = encoder.encode(value, this.finder, isMeasured)
      this.encoder = encoder
      return verdict
    } finally {
      this.depth--
    }
  }
}
