/**
 * Timers that a test's fake ones do not reach. A fake may be installed before Firkin is loaded or after, may never be
 * advanced, and forgets what it holds when it is removed. A store that waited on one would hang.
 */
import { performance } from 'node:perf_hooks'
import timers from 'node:timers'
import { scheduler } from 'node:timers/promises'

export type Cancel = () => void

/** `scheduler.wait` takes `ref` since Node 20.18, though Node 20's types do not say so. */
type WaitOptions = { signal: AbortSignal; ref: boolean }

/** The real method of an object. Fake timers hide it behind a property of the object, and leave the prototype alone. */
function realMethod<T extends object, Name extends keyof T>(object: T, name: Name): T[Name] {
  const method = (Object.getPrototypeOf(object) as Partial<T> | null)?.[name] ?? object[name]
  return (method as () => unknown).bind(object) as T[Name]
}

/** Whether a function is a fake of sinon, Jest or Vitest. Those have a `clock` property. */
function isSinonFake<T>(owner: T, name: keyof T): boolean {
  return 'clock' in (owner[name] as object)
}

/** Whether a timer function is Node's own. The fakes of `node:test` are told by their names. */
function isReal(name: 'setTimeout' | 'clearTimeout' | 'setImmediate'): boolean {
  return timers[name].name === name && !isSinonFake(timers, name)
}

const { setTimeout, clearTimeout, setImmediate } = timers

function afterByTimer(delayMs: number, callback: () => void, keepAlive = false): Cancel {
  const timer = setTimeout(callback, delayMs)
  if (!keepAlive) timer.unref()
  return () => clearTimeout(timer)
}

/** The scheduler is out of the fakes' reach, but costs a promise, and an error to cancel it. */
function afterByScheduler(delayMs: number, callback: () => void, keepAlive = false): Cancel {
  const canceller = new AbortController()
  const { signal } = canceller
  const options: WaitOptions = { signal, ref: keepAlive }
  realMethod(scheduler, 'wait')(delayMs, options).then(
    () => signal.aborted || callback(),
    () => {},
  )
  return () => canceller.abort()
}

/** Milliseconds from some fixed point. Never goes back. */
export const elapsed: () => number = realMethod(performance, 'now')

/** The timer keeps the process alive only if asked to. */
export const after = isReal('setTimeout') && isReal('clearTimeout') ? afterByTimer : afterByScheduler

/** Calls back once the event loop has had a turn. */
export const nextTurn: (callback: () => void) => void = isReal('setImmediate')
  ? (callback) => void setImmediate(callback)
  : (callback) => void realMethod(scheduler, 'yield')().then(callback)

/** Called from a microtask, calls back once no microtask is left. With `nextTick` faked, the next turn has to do. */
export function afterMicrotasks(callback: () => void): void {
  if (isSinonFake(process, 'nextTick')) nextTurn(callback)
  else process.nextTick(callback)
}

export function delay(delayMs: number): Promise<void> {
  return new Promise((resolve) => after(delayMs, resolve, true))
}

export function turn(): Promise<void> {
  return new Promise((resolve) => nextTurn(resolve))
}
