import { CursorMerge, NodeReader, Rows } from '@firkin/runs'
import { onTestFinished } from 'vitest'

/** Counts the calls of a method until the running test ends, or adds up `weigh` of their arguments. */
export function meter(prototype, method, weigh = () => 1) {
  return meterAll([[prototype, method]], weigh)
}

/** As `meter`, for the entries of the index that this thread reads or steps over, and the nodes that it loads. */
export function meterIndex() {
  return meterAll([
    [CursorMerge.prototype, 'step'],
    [Rows.prototype, 'read'],
    [Rows.prototype, 'olderThan'],
    [NodeReader.prototype, 'readEntry'],
    [NodeReader.prototype, 'load'],
  ])
}

function meterAll(methods, weigh = () => 1) {
  let total = 0
  for (const [prototype, method] of methods) {
    const original = prototype[method]
    if (!original) throw new Error(`There is no method "${method}" to meter.`)
    prototype[method] = function (...parameters) {
      total += weigh(...parameters)
      return original.apply(this, parameters)
    }
    onTestFinished(() => void (prototype[method] = original))
  }
  /** Resolves to what `work` added. */
  return async (work) => {
    const before = total
    await work()
    return total - before
  }
}
