/** A round's operations, laid out in the order of their use before the clock starts. */
import type { ValueSource } from '../data/content.js'
import { mix, Random, Zipfian } from '../data/random.js'
import { keyOf, tagOf, VARIANTS } from '../data/records.js'
import { type Mix, RANGE_SIZE, type Row } from './rows.js'

export const enum Operation {
  Get,
  GetDocument,
  Put,
  Insert,
  Modify,
  Transaction,
  Range,
}

const OPERATIONS: Record<keyof Mix, Operation> = {
  get: Operation.Get,
  getDocument: Operation.GetDocument,
  put: Operation.Put,
  insert: Operation.Insert,
  modify: Operation.Modify,
  transaction: Operation.Transaction,
  range: Operation.Range,
}

export class Plan {
  readonly operations: Uint8Array
  readonly ids: Uint32Array
  readonly keys: string[] = []
  /** What a write stores. */
  readonly values: unknown[] = []
  /** The tag that a read must find, or the length of a range. */
  readonly expected: Uint8Array

  constructor(readonly length: number) {
    this.operations = new Uint8Array(length)
    this.ids = new Uint32Array(length)
    this.expected = new Uint8Array(length)
  }

  add(operation: Operation, id: number, value: unknown, expected: number): void {
    const at = this.keys.push(keyOf(id)) - 1
    this.values.push(value)
    this.operations[at] = operation
    this.ids[at] = id
    this.expected[at] = expected
  }
}

export function planLoad(keys: number, valueOf: (id: number) => unknown): Plan {
  const plan = new Plan(keys)
  for (let id = 0; id < keys; id++) plan.add(Operation.Insert, id, valueOf(id), 0)
  return plan
}

/** Plans the rounds of a store that was loaded with the ids below `keys`. */
export class Planner {
  private zipfian: Zipfian | undefined
  private inserted = 0

  constructor(
    private readonly keys: number,
    private readonly values: ValueSource,
  ) {}

  /** Clients finish one slice before they start the next, so the inserts of earlier slices are readable. */
  plan(row: Row, seed: number, slices: number, sliceLength: number): Plan {
    const plan = new Plan(slices * sliceLength)
    const random = new Random(seed)
    const shares = Object.entries(row.mix!) as [keyof Mix, number][]
    let nextId = this.keys + this.inserted
    for (let slice = 0; slice < slices; slice++) {
      const readable = nextId
      for (let step = 0; step < sliceLength; step++) {
        const operation = pick(shares, random)
        const id = operation === Operation.Insert ? nextId++ : this.choose(row, random, readable)
        const value = this.values.of(id, random.below(VARIANTS))
        const rangeSize = row.variedRanges ? 1 + random.below(RANGE_SIZE) : RANGE_SIZE
        plan.add(operation, id, value, operation === Operation.Range ? rangeSize : tagOf(id))
      }
    }
    return plan
  }

  noteDone(plan: Plan, done: number): void {
    for (let at = 0; at < done; at++) if (operationAt(plan, at) === Operation.Insert) this.inserted++
  }

  private choose({ choice }: Row, random: Random, readable: number): number {
    if (!choice) return random.below(this.keys)
    const rank = (this.zipfian ??= new Zipfian(this.keys)).rank(random)
    // Scattered, or the popular keys would be neighbours in a log.
    return choice === 'latest' ? readable - 1 - rank : mix(rank) % this.keys
  }
}

export function operationAt(plan: Plan, at: number): Operation {
  return plan.operations[at]
}

function pick(shares: [keyof Mix, number][], random: Random): Operation {
  let left = random.fraction()
  for (const [name, share] of shares) if ((left -= share) < 0) return OPERATIONS[name]
  return OPERATIONS[shares[0][0]]
}
