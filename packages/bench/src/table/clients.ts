/** The timed loops. They allocate nothing of their own for an operation, and check only what costs a comparison. */
import { setImmediate as nextTurn } from 'node:timers/promises'
import { incremented, TAG_AT, VALUE_BYTES } from '../data/records.js'
import type { Completion, Driver } from '../stores/driver.js'
import { Operation, operationAt, type Plan } from './plan.js'
import { BATCH_SIZE, type Row } from './rows.js'

export async function load(driver: Driver, plan: Plan, start: number, end: number): Promise<void> {
  for (let at = start; at < end; at += BATCH_SIZE) {
    await driver.putMany(plan.keys, plan.values, at, Math.min(end, at + BATCH_SIZE))
  }
}

/** Clients that each take the plan's next operation when their last one has finished. */
export class Clients {
  private next = 0
  private end = 0
  private wantedEntries = 0
  private visitedEntries = 0

  constructor(
    private readonly driver: Driver,
    private readonly plan: Plan,
    private readonly row: Row,
  ) {}

  async run(start: number, end: number): Promise<void> {
    this.next = start
    this.end = end
    const { clients, fromCallbacks } = this.row
    await Promise.all(
      Array.from({ length: clients }, () => (fromCallbacks ? this.callbackClient() : this.client())),
    )
    if (this.visitedEntries < this.wantedEntries) throw new Error('A range ended early.')
  }

  private async client(): Promise<void> {
    while (this.next < this.end) {
      const completion = this.perform(this.next++)
      if (completion !== undefined) await completion
    }
  }

  private async callbackClient(): Promise<void> {
    while (this.next < this.end) {
      const at = this.next++
      await nextTurn()
      const completion = this.perform(at)
      if (completion !== undefined) await completion
    }
  }

  private perform(at: number): Completion {
    const { driver, plan } = this
    const key = plan.keys[at]
    switch (operationAt(plan, at)) {
      case Operation.Get:
        return void this.read(key, at)
      case Operation.GetDocument:
        if (typeof driver.getDocument(key) !== 'object') throw new Error(`A read of ${key} gave no document.`)
        return undefined
      case Operation.Put:
      case Operation.Insert:
        return this.write(key, at)
      case Operation.Transaction:
        return driver.update(key, incremented)
      case Operation.Range:
        // Only a range that starts in the last sixteenth of the keys can run out of them.
        this.wantedEntries += key[0] === 'f' ? 1 : plan.expected[at]
        return driver.range(key, plan.expected[at], this.visit)
    }
  }

  private read(key: string, at: number): void {
    const value = this.driver.get(key)
    if (value?.length !== VALUE_BYTES || value[TAG_AT] !== this.plan.expected[at]) {
      throw new Error(`A read of ${key} gave the wrong value.`)
    }
  }

  private write(key: string, at: number): Completion {
    const value = this.plan.values[at]
    return this.row.clients === 1 ? this.driver.putAlone(key, value) : this.driver.put(key, value)
  }

  private readonly visit = (key: string, value: Buffer): void => {
    if (value.length !== VALUE_BYTES) throw new Error(`A range gave the wrong value for ${key}.`)
    this.visitedEntries++
  }
}
