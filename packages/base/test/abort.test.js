import { getEventListeners } from 'node:events'
import { expect, test } from 'vitest'
import { aborted, childController, unlessAborted, withAnySignal } from '../src/abort.ts'

const listenersOf = ({ signal }) => getEventListeners(signal, 'abort').length

test('a task is given the reason of the first signal to abort, and no listener is left', async () => {
  const parents = [new AbortController(), new AbortController()]
  const signals = parents.map(({ signal }) => signal)
  const task = withAnySignal(signals, ({ signal }) => aborted(signal).then(() => signal.reason))
  parents[1].abort('second')
  expect(await task).toBe('second')
  expect(parents.map(listenersOf)).toEqual([0, 0])
})

test('a signal that has already aborted counts at once', async () => {
  const signal = AbortSignal.abort('early')
  expect(childController(signal).signal.reason).toBe('early')
  await expect(withAnySignal([undefined, signal], async () => 'ran')).rejects.toBe('early')
  await expect(unlessAborted(new Promise(() => {}), signal)).rejects.toBe('early')
})

test('a child that aborts leaves its parent alone, and stops listening to it', () => {
  const parent = new AbortController()
  childController(parent.signal).abort()
  expect([parent.signal.aborted, listenersOf(parent)]).toEqual([false, 0])
})
