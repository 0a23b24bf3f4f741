import type { ShapeTable } from './shape-table.js'
import { MAX_DEFINITION_BYTES, MAX_SHAPE_FIELDS, Shape } from './shape.js'

const CANDIDATES = 4096

/** The names that some shapes start with: a node of a trie. */
export class Prefix {
  /** The shape that has just these names. */
  shape: Shape | undefined = undefined
  private readonly longer = new Map<string, Prefix>()
  /** The last step taken from here. Objects of one shape tend to follow each other, and names compare as pointers. */
  private lastName: string | undefined = undefined
  private last: Prefix | undefined = undefined

  constructor(
    private readonly shorter?: Prefix,
    private readonly name = '',
  ) {}

  follow(name: string): Prefix | undefined {
    if (name === this.lastName) return this.last
    const next = this.longer.get(name)
    if (next) {
      this.lastName = name
      this.last = next
    }
    return next
  }

  extend(name: string): Prefix {
    let next = this.longer.get(name)
    if (!next) this.longer.set(name, (next = new Prefix(this, name)))
    return next
  }

  names(): string[] {
    const names = this.shorter?.names() ?? []
    if (this.shorter) names.push(this.name)
    return names
  }
}

/**
 * Finds an object's shape, and decides which names become one. An object that is used as a map has names that seldom come
 * again, so names must recur first: the more often, the fuller the table is.
 */
export class ShapeFinder {
  readonly root = new Prefix()
  private indexed = 0
  /** Pairs of numbers: the hash of a list of names, and how many more sightings it has than others in its slot. */
  private candidates: Int32Array | undefined = undefined
  private readonly replacements: number

  constructor(private readonly table: ShapeTable) {
    this.replacements = table.replacements
  }

  /** Whether `root` may lead to a shape whose id now stands for another. */
  get isStale(): boolean {
    return this.replacements !== this.table.replacements
  }

  /** Finds or makes a shape for names that `root` has none for. `undefined` means that the document must spell them out. */
  consider(names: string[]): Shape | undefined {
    const { table } = this
    if (this.indexed < table.size) {
      for (const shape of table.list().slice(this.indexed)) this.index(shape)
      const known = names.reduce<Prefix | undefined>((prefix, name) => prefix?.follow(name), this.root)?.shape
      if (known) return known
    }
    if (table.isFull || names.length > MAX_SHAPE_FIELDS || !this.recurs(names)) return undefined
    const shape = Shape.of(names)
    if (!shape || table.collidesWith(shape)) return undefined
    table.add(shape)
    this.index(shape)
    return shape
  }

  private index(shape: Shape): void {
    shape.names.reduce((prefix, name) => prefix.extend(name), this.root).shape = shape
    this.indexed++
  }

  private recurs(names: string[]): boolean {
    let hash = 0
    let length = 0
    for (const name of names) {
      if ((length += name.length) > MAX_DEFINITION_BYTES) return false
      for (let index = 0; index < name.length; index++)
        hash = Math.imul(hash ^ name.charCodeAt(index), 0x01000193)
      hash = Math.imul(hash ^ (hash >>> 15), 0x2c1b3c6d) + 1
    }
    const candidates = (this.candidates ??= new Int32Array(2 * CANDIDATES))
    const slot = 2 * ((hash >>> 16) % CANDIDATES)
    if (candidates[slot + 1] === 0) candidates[slot] = hash
    candidates[slot + 1] += candidates[slot] === (hash | 0) ? 1 : -1
    if (candidates[slot] !== (hash | 0) || candidates[slot + 1] < 2 + Math.floor(256 * this.table.fullness))
      return false
    candidates[slot + 1] = 0
    return true
  }
}
