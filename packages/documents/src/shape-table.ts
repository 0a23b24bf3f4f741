import type { Block } from '@firkin/base'
import { shapeCountOf, shapeIdOf } from './layout.js'
import { Shape } from './shape.js'

/** A store makes no more shapes once it reaches either of these limits, since every manifest lists all its shapes. */
export const MAX_SHAPES = 1024
export const MAX_TABLE_BYTES = 256 * 1024

/** How a manifest or a message to a worker holds a table: the names of each shape. */
export type StoredShapes = (readonly string[])[]

/** The shapes of one store, file or chunk, by id. */
export class ShapeTable {
  /** The size of all the shapes' definitions. */
  bytes = 0
  /** How many shapes have given way to another with the same id. */
  replacements = 0
  private readonly byId = new Map<number, Shape>()

  constructor(stored: StoredShapes = []) {
    this.addAll(stored)
  }

  get size(): number {
    return this.byId.size
  }

  /** How full the table is: 0 when empty, and 1 or more when full. */
  get fullness(): number {
    return Math.max(this.size / MAX_SHAPES, this.bytes / MAX_TABLE_BYTES)
  }

  get isFull(): boolean {
    return this.fullness >= 1
  }

  get(id: number): Shape | undefined {
    return this.byId.get(id)
  }

  /** Whether a shape's id stands for other names in this table. */
  collidesWith({ id, definition }: Shape): boolean {
    return (this.byId.get(id)?.definition ?? definition) !== definition
  }

  /**
   * Adds a shape, in place of any with the same id. That is safe: a writer never logs a shape that collides with one in
   * use.
   */
  add(shape: Shape): void {
    const known = this.byId.get(shape.id)
    if (known?.definition === shape.definition) return
    if (known) this.replacements++
    this.bytes += shape.bytes - (known?.bytes ?? 0)
    this.byId.set(shape.id, shape)
  }

  addAll(stored: StoredShapes): void {
    for (const names of stored) this.add(new Shape(names))
  }

  /** Whether every shape of this document is here. */
  covers(block: Block, start: number, size: number): boolean {
    for (let rank = shapeCountOf(block, start, size) - 1; rank >= 0; rank--) {
      if (!this.byId.has(shapeIdOf(block, start, rank))) return false
    }
    return true
  }

  /** The shapes with these ids, leaving out any that the table lacks. */
  pick(ids: Iterable<number>): Shape[] {
    return [...ids].flatMap((id) => this.byId.get(id) ?? [])
  }

  /** All the shapes, oldest first. */
  list(): Shape[] {
    return [...this.byId.values()]
  }

  toStored(): StoredShapes {
    return this.list().map(({ names }) => names)
  }
}
