import type { Point } from '@firkin/core/internal'
import type { StreamInfo } from '@nats-io/jetstream'
import type { Bucket } from './bucket.js'
import type { Changelog } from './changelog.js'
import type { Sender } from './message.js'
import { TransientError } from './supervisor.js'

/** How far a stream goes, and who wrote to it last. */
export interface Head extends Sender {
  reached: Point
  /** The `offset` of the next message's header. */
  offset: number
  /** `false` if retention has removed messages that are newer than the bookmark, so that the stream may have gone further. */
  isExact: boolean
  /** When the server stored the last message, if it still has that. */
  time?: number
}

/** `undefined` for a stream that nothing is known of, and that any store may therefore have. */
export async function headOf(
  changelog: Changelog,
  bucket: Bucket,
  stream: StreamInfo,
): Promise<Head | undefined> {
  const { state } = stream
  if (state.last_seq === 0) return undefined
  const last = await changelog.get(stream, state.last_seq)
  const positioned =
    last?.header.kind === 'fence' ? await changelog.lastWithPosition(stream, last.sequence - 1) : last
  if (last && positioned?.header.reached) {
    const { log, writer } = last.header
    return {
      log,
      writer,
      reached: positioned.header.reached,
      offset: positioned.header.offset + positioned.bytes,
      isExact: true,
      time: last.time,
    }
  }

  // A busy stream can lose its last message between two requests, and a new leader may not have applied it yet.
  const now = (await changelog.info())?.state
  if (now?.last_seq !== state.last_seq)
    throw new TransientError('its messages are removed before they can be read')
  if (!last && now.messages > 0) throw new Error('its last message is missing')
  const { bookmark } = await bucket.readBookmark()
  if (!bookmark) return undefined
  const { log, writer } = last?.header ?? bookmark
  return { log, writer, reached: bookmark.reached, offset: 0, isExact: bookmark.sequence === state.last_seq }
}
