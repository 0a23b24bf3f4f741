import { type Block, CRC_BYTES } from '@firkin/base'
import { type Shape, shapeCountOf, shapeIdOf } from '@firkin/documents'
import { HEADER_BYTES } from './layout.js'

/** A shape is defined again this much further on, which is further than a bad sector or page reaches. */
const ECHO_DISTANCE_BYTES = 32 * 1024

/** The most room that the result of a `take` can need. */
export function definitionBytesOf(shapes: readonly Shape[]): number {
  return 2 * shapes.reduce((total, { bytes }) => total + HEADER_BYTES + bytes + CRC_BYTES, 0)
}

/**
 * Tracks which shapes, or lists of field names, a partition has defined. A partition must be readable alone, and one
 * damaged record must not cost others. So a shape is defined twice before its first use, and once more further on.
 */
export class Definitions {
  /** By id, the offset from which a shape is to be defined again. */
  private readonly dueAt = new Map<number, number>()

  /** Whether any of these shapes must be defined before a write at `offset`. */
  areDue(ids: Iterable<number>, offset: number): boolean {
    for (const id of ids) if (this.isDue(id, offset)) return true
    return false
  }

  /** As `areDue`, for the shapes of one document. */
  areDueFor(block: Block, start: number, size: number, offset: number): boolean {
    for (let rank = shapeCountOf(block, start, size) - 1; rank >= 0; rank--) {
      if (this.isDue(shapeIdOf(block, start, rank), offset)) return true
    }
    return false
  }

  /**
   * The shape records to write at `offset`, with a new shape listed twice. The caller must write them, or else
   * `forget`.
   */
  take(shapes: readonly Shape[], offset: number): Shape[] {
    const due = shapes.filter(({ id }) => this.isDue(id, offset))
    const fresh = due.filter(({ id }) => !this.dueAt.has(id))
    for (const { id } of due) this.dueAt.set(id, this.dueAt.has(id) ? Infinity : offset + ECHO_DISTANCE_BYTES)
    return [...fresh, ...due]
  }

  /** For a new partition, or after a write that was undone. */
  forget(): void {
    this.dueAt.clear()
  }

  private isDue(id: number, offset: number): boolean {
    return (this.dueAt.get(id) ?? 0) <= offset
  }
}
