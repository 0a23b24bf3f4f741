/** Hints about memory, to the processor and to the collector. */
import { MessageChannel } from 'node:worker_threads'
import { ignoringFailure } from './failures.js'

/** A smaller array is not worth the call. */
const DISCARDED_BYTES = 256 * 1024

const sink = new Int32Array(1)

/** JavaScript has no prefetch, but a read will do. This keeps the compiler from dropping one whose result is unused. */
export function keepRead(result: number): void {
  sink[0] = result
}

/**
 * Frees the memory of large arrays that have it to themselves, by sending it to a port that is closed. Memory that has lived
 * long otherwise waits for a full garbage collection, and V8 starts one, of the program's whole heap, for each 64 MiB of it.
 */
export function discard(...arrays: ArrayBufferView[]): void {
  const large = arrays.filter(({ byteLength }) => byteLength >= DISCARDED_BYTES)
  if (large.length > 0) detach(large.map(({ buffer }) => buffer as ArrayBuffer))
}

let hasDetached = false

/**
 * V8 compiles a thread's code on the assumption that no buffer is ever detached, and throws it all away when the first one
 * is. A flush detaches buffers, so that would come under load. This gets it over with before the code is compiled.
 */
export function expectDetaching(): void {
  if (!hasDetached) detach([new ArrayBuffer(1)])
}

function detach(buffers: ArrayBuffer[]): void {
  const { port1: port } = new MessageChannel()
  port.close()
  ignoringFailure(() => port.postMessage(null, buffers))
  hasDetached = true
}
