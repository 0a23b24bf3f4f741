/** Seeds every randomised test. Set FIRKIN_SEED to repeat a failure, or to try other histories. */
export const SEED = Number(process.env.FIRKIN_SEED ?? 20261221)

/** A small seeded generator (SplitMix32). */
export class Random {
  constructor(seed) {
    this.state = seed | 0
  }

  /** From 0 up to, but not including, 1. */
  fraction() {
    let mixed = (this.state = (this.state + 0x9e3779b9) | 0)
    mixed = Math.imul(mixed ^ (mixed >>> 16), 0x21f0aaad)
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97)
    return ((mixed ^ (mixed >>> 15)) >>> 0) / 2 ** 32
  }

  below(limit) {
    return Math.floor(this.fraction() * limit)
  }

  chance(probability) {
    return this.fraction() < probability
  }

  pick(choices) {
    return choices[this.below(choices.length)]
  }
}
