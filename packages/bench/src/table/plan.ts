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
  Transaction,
  Range,
}

const OPERATIONS: Record<keyof Mix, Operation> = {
  get: Operation.Get,
  getDocument: Operation.GetDocument,
  put: Operation.Put,
  insert: Operation.Insert,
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

  plan(row: Row, seed: number, length: number): Plan {
    const plan = new Plan(length)
    const random = new Random(seed)
    const shares = Object.entries(row.mix!) as [keyof Mix, number][]
    let nextId = this.keys + this.inserted
    for (let step = 0; step < length; step++) {
      const operation = pick(shares, random)
      const id = operation === Operation.Insert ? nextId++ : this.choose(row, random)
      const value = this.values.of(id, random.below(VARIANTS))
      plan.add(operation, id, value, operation === Operation.Range ? RANGE_SIZE : tagOf(id))
    }
    return plan
  }

  noteDone(plan: Plan, done: number): void {
    for (let at = 0; at < done; at++) if (operationAt(plan, at) === Operation.Insert) this.inserted++
  }

  private choose({ isZipfian }: Row, random: Random): number {
    if (!isZipfian) return random.below(this.keys)
    const rank = (this.zipfian ??= new Zipfian(this.keys)).rank(random)
    // Scattered, or the popular keys would be neighbours in a log.
    return mix(rank) % this.keys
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
