/** Checks, off the clock, that a round did what it was timed for. */
import assert from 'node:assert/strict'
import { isDeepStrictEqual } from 'node:util'
import type { ValueSource } from '../data/content.js'
import { mix } from '../data/random.js'
import { COUNTER_AT, keyOf, positionOf, TAG_AT, TAGS, VARIANT_AT } from '../data/records.js'
import type { Driver } from '../stores/driver.js'
import { Operation, operationAt, type Plan } from './plan.js'
import { RANGE_SIZE, type Row } from './rows.js'

const SAMPLES = 1000

/** Evenly spread, and with the last one, which a store that acknowledges too early is likeliest to lack. */
export function sampleBelow(count: number): number[] {
  const samples = Math.min(SAMPLES, count)
  return Array.from({ length: samples }, (_, index) => count - 1 - Math.floor((index * count) / samples))
}

export function auditLoad(driver: Driver, plan: Plan, done: number): void {
  for (const at of sampleBelow(done)) {
    const [key, value] = [plan.keys[at], plan.values[at]]
    const found = Buffer.isBuffer(value) ? driver.get(key) : { ...(driver.getDocument(key) as object) }
    assert.deepEqual(found, value, `The load lost or changed ${key}.`)
  }
  assert.equal(driver.get(keyOf(done)), undefined, 'The store has a key that was never put.')
}

/** A key that the round did not write must have the document that it was loaded with, so reads run before writes. */
export function auditDocuments(driver: Driver, plan: Plan, done: number, documents: ValueSource): void {
  const written = new Map(sampleBelow(done).map((at) => [plan.ids[at], [] as unknown[]]))
  for (let at = 0; at < done; at++)
    if (operationAt(plan, at) === Operation.Put) written.get(plan.ids[at])?.push(plan.values[at])
  for (const [id, puts] of written) {
    const found = { ...(driver.getDocument(keyOf(id)) as object) }
    const allowed = puts.length > 0 ? puts : [documents.of(id)]
    assert.ok(
      allowed.some((document) => isDeepStrictEqual(found, document)),
      `${keyOf(id)} has a wrong document.`,
    )
  }
}

/** Made before the round, to note the counters that its transactions will raise. */
export class Audit {
  private readonly counters = new Map<number, number>()

  constructor(
    private readonly driver: Driver,
    private readonly row: Row,
    private readonly plan: Plan,
  ) {
    if (row.mix?.transaction)
      for (const id of plan.ids.subarray(0, SAMPLES)) this.counters.set(id, this.counterOf(id))
  }

  async check(done: number, loadedKeys: number, values: ValueSource): Promise<void> {
    this.checkValues(done, values)
    this.checkWrites(done)
    this.checkCounters(done)
    if (this.row.mix?.range) await this.checkRange(this.plan.keys[done - 1], loadedKeys)
  }

  private checkValues(done: number, values: ValueSource): void {
    for (const at of sampleBelow(done)) {
      const key = this.plan.keys[at]
      const found = this.driver.get(key)
      assert.ok(found, `${key} is missing.`)
      found.writeUInt32LE(0, COUNTER_AT)
      assert.ok(
        found.equals(values.of(this.plan.ids[at], found[VARIANT_AT]) as Buffer),
        `${key} has a wrong value.`,
      )
    }
  }

  /** With one client the last write must have won. With more, writes that overlap may land in either order. */
  private checkWrites(done: number): void {
    const { plan } = this
    const written = new Map(sampleBelow(done).map((at) => [plan.ids[at], new Set<number>()]))
    for (let at = 0; at < done; at++) {
      const operation = operationAt(plan, at)
      if (operation !== Operation.Put && operation !== Operation.Insert) continue
      const variants = written.get(plan.ids[at])
      if (this.row.clients === 1) variants?.clear()
      variants?.add((plan.values[at] as Buffer)[VARIANT_AT])
    }
    for (const [id, variants] of written) {
      const variant = this.driver.get(keyOf(id))![VARIANT_AT]
      assert.ok(variants.size === 0 || variants.has(variant), `A write to ${keyOf(id)} was lost.`)
    }
  }

  private checkCounters(done: number): void {
    const { counters } = this
    if (counters.size === 0) return
    for (const id of this.plan.ids.subarray(0, done))
      if (counters.has(id)) counters.set(id, counters.get(id)! + 1)
    for (const [id, count] of counters)
      assert.equal(this.counterOf(id), count, `${keyOf(id)} lost a transaction.`)
  }

  private async checkRange(start: string, loadedKeys: number): Promise<void> {
    const found: string[] = []
    await this.driver.range(start, RANGE_SIZE, (key, value) => {
      assert.equal(value[TAG_AT], positionOf(key) % TAGS, `A range gave the wrong value for ${key}.`)
      found.push(key)
    })
    assert.equal(found[0], start, 'A range missed its first key.')
    assert.ok(found.length <= RANGE_SIZE, 'A range passed its limit.')
    assert.deepEqual(found, [...new Set(found)].sort(), 'A range is out of order.')
    const first = positionOf(start)
    const last = found.length < RANGE_SIZE ? Infinity : positionOf(found.at(-1)!)
    for (let id = 0; id < loadedKeys; id++) {
      if (mix(id) >= first && mix(id) <= last)
        assert.ok(found.includes(keyOf(id)), `A range skipped ${keyOf(id)}.`)
    }
  }

  private counterOf(id: number): number {
    return this.driver.get(keyOf(id))!.readUInt32LE(COUNTER_AT)
  }
}
