import { randomUUID } from 'node:crypto'
import type { Chunk } from '@firkin/core/internal'
import { after } from '@firkin/record'
import { AckPolicy, type Consumer, DeliverPolicy, type JsMsg } from '@nats-io/jetstream'
import { type Changelog, NANOSECONDS_PER_MS, REQUEST_TIMEOUT_MS } from './changelog.js'
import { decodeMessage, type Header } from './message.js'

/** With at most 1 MiB a message, this bounds what a slow replica holds in memory. */
const FETCH_MESSAGES = 32
const FETCH_MS = 2000
const ABANDONED_CONSUMER_MS = 60_000

/** A statement, or the last piece of a chunk together with the whole of it. */
export interface Delivery {
  header: Header
  chunk?: Chunk
}

/**
 * The stream from a sequence on, live, with each chunk put together. It ends wherever it cannot go on without a hole,
 * whether retention or a lost connection made it.
 */
export async function* subscribe(changelog: Changelog, start: number): AsyncGenerator<Delivery, void> {
  let pieces: Uint8Array[] = []
  for await (const { data, seq } of messagesFrom(changelog, start)) {
    const { header, body } = decodeMessage(data, changelog.name, seq)
    // A publisher that died or lost its place within a chunk sends it again from the start.
    if (header.kind !== 'changes' || header.part === 0) pieces = []
    if (header.kind !== 'changes') {
      yield { header }
      continue
    }
    if (header.part !== pieces.length) return
    pieces.push(body)
    if (pieces.length < header.parts) continue
    const bytes = pieces.length === 1 ? body : Buffer.concat(pieces)
    pieces = []
    yield { header, chunk: { bytes, from: header.from, to: header.reached } }
  }
}

async function* messagesFrom(changelog: Changelog, start: number): AsyncGenerator<JsMsg, void> {
  const info = await changelog.manage(({ consumers }) =>
    consumers.add(changelog.name, {
      name: `firkin-${randomUUID()}`,
      deliver_policy: DeliverPolicy.StartSequence,
      opt_start_seq: start,
      ack_policy: AckPolicy.None,
      inactive_threshold: ABANDONED_CONSUMER_MS * NANOSECONDS_PER_MS,
      num_replicas: 1,
      mem_storage: true,
    }),
  )
  const consumer = changelog.client.consumers.getConsumerFromInfo(info)
  try {
    for (let next = start; ;) {
      const first = next
      for await (const message of fetch(consumer, changelog.signal)) {
        if (message.seq !== next++) return
        yield message
      }
      // Silence may also mean that the last messages were lost on the way, or the consumer with its server.
      if (next === first && (await changelog.info())?.state.last_seq !== next - 1) return
    }
  } finally {
    consumer.delete().catch(() => {})
  }
}

async function* fetch(consumer: Consumer, signal: AbortSignal): AsyncGenerator<JsMsg, void> {
  const messages = await consumer.fetch({ max_messages: FETCH_MESSAGES, expires: FETCH_MS })
  const stop = (): void => messages.stop()
  // The client stops its own clock while it is disconnected.
  const cancelWatchdog = after(FETCH_MS + REQUEST_TIMEOUT_MS, stop, true)
  signal.addEventListener('abort', stop)
  try {
    signal.throwIfAborted()
    yield* messages
  } catch (error) {
    // The client misses heartbeats whenever a backlog takes a while to apply. Real trouble fails the next fetch too.
    if (messages.getReceived() === 0) throw error
  } finally {
    signal.removeEventListener('abort', stop)
    cancelWatchdog()
    stop()
  }
  signal.throwIfAborted()
}
