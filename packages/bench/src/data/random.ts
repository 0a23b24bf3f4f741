/** Seeded choices, so that every store gets the same operations. */

/** A one-to-one scramble of 32-bit integers. */
export function mix(input: number): number {
  let bits = (input + 0x9e3779b9) | 0
  bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b)
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35)
  return (bits ^ (bits >>> 16)) >>> 0
}

export class Random {
  private counter: number

  constructor(seed: number) {
    this.counter = mix(seed) | 0
  }

  /** From 0 up to, but not including, 1. */
  fraction(): number {
    this.counter = (this.counter + 0x61c88647) | 0
    return mix(this.counter) / 2 ** 32
  }

  below(bound: number): number {
    return Math.floor(this.fraction() * bound)
  }
}

/** YCSB's skew. */
const THETA = 0.99

/** Ranks by popularity, by the method that YCSB takes from Gray et al. (SIGMOD 1994). */
export class Zipfian {
  private readonly zeta: number
  private readonly zetaOfTwo = 1 + 2 ** -THETA
  private readonly eta: number

  constructor(private readonly count: number) {
    let zeta = 0
    for (let rank = 1; rank <= count; rank++) zeta += rank ** -THETA
    this.zeta = zeta
    this.eta = (1 - (2 / count) ** (1 - THETA)) / (1 - this.zetaOfTwo / zeta)
  }

  /** 0 is the most popular. */
  rank(random: Random): number {
    const fraction = random.fraction()
    if (fraction * this.zeta < 1) return 0
    if (fraction * this.zeta < this.zetaOfTwo) return 1
    const share = (this.eta * (fraction - 1) + 1) ** (1 / (1 - THETA))
    return Math.min(this.count - 1, Math.floor(this.count * share))
  }
}
