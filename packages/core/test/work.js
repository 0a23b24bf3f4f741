import { onTestFinished } from 'vitest'

/** Counts the calls of a method until the running test ends, or adds up `weigh` of their arguments. */
export function meter(prototype, method, weigh = () => 1) {
  const original = prototype[method]
  let total = 0
  prototype[method] = function (...parameters) {
    total += weigh(...parameters)
    return original.apply(this, parameters)
  }
  onTestFinished(() => void (prototype[method] = original))
  /** Resolves to what `work` added. */
  return async (work) => {
    const before = total
    await work()
    return total - before
  }
}
