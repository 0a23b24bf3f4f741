/** Transfers between accounts. Each follows from its number, so their count decides every balance. */
import { Random } from '../support/seed.js'

export const TOTAL = 10_000
const ACCOUNTS = 40

/** Makes the next transfer in a transaction, or in anything with its `get`, `put` and `delete`. */
export function transfer(tx) {
  const count = tx.get('transfers') ?? 0
  if (count === 0) tx.put('account:0', TOTAL)
  const random = new Random(Math.imul(count, 0x2c1b3c6d))
  const [from, to] = [0, 0].map(() => `account:${random.below(ACCOUNTS)}`)
  const balance = tx.get(from) ?? 0
  const amount = random.chance(0.2) ? balance : random.below(balance)
  if (amount === balance) tx.delete(from)
  else tx.put(from, balance - amount)
  if (amount > 0) tx.put(to, (tx.get(to) ?? 0) + amount)
  tx.put('transfers', count + 1)
}

/** What a store must hold after a number of transfers. It only goes forward. */
export class Ledger extends Map {
  put = this.set

  after(transfers) {
    while ((this.get('transfers') ?? 0) < transfers) transfer(this)
    return new Map(this)
  }
}
