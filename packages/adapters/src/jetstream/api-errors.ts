/** What JetStream's errors mean for a caller. */
import { JetStreamApiCodes, JetStreamApiError } from '@nats-io/jetstream'

/** The server's own numbers, where not every client of version 3 has a name for them. */
export const MAX_BYTES_REQUIRED = 10113
const NO_SUITABLE_PEERS = 10005
const NAME_IN_USE = 10058
const STREAM_OFFLINE = 10118
const CONSUMER_OFFLINE = 10119
const WRONG_LAST_SEQUENCE_UNKNOWN = 10164
const CLUSTER_CHANGING = 10202
const TOO_MANY_REQUESTS = 429
const SERVICE_UNAVAILABLE = 503

export function hasApiCode(error: unknown, ...codes: number[]): boolean {
  return error instanceof JetStreamApiError && codes.includes(error.code)
}

export function isWrongSequence(error: unknown): boolean {
  return hasApiCode(error, JetStreamApiCodes.StreamWrongLastSequence, WRONG_LAST_SEQUENCE_UNKNOWN)
}

/** Whether the server said no, and will until someone changes a setting. The status alone does not tell. */
export function isRefusal(error: unknown): error is JetStreamApiError {
  return (
    error instanceof JetStreamApiError &&
    ![SERVICE_UNAVAILABLE, TOO_MANY_REQUESTS].includes(error.status) &&
    !hasApiCode(error, STREAM_OFFLINE, CONSUMER_OFFLINE, NO_SUITABLE_PEERS, CLUSTER_CHANGING) &&
    // Somebody else has just deleted or created it.
    !hasApiCode(error, JetStreamApiCodes.StreamNotFound, NAME_IN_USE)
  )
}

/** For `catch`: gives `undefined` if there is no such stream. */
export function unlessMissing(error: unknown): undefined {
  if (!hasApiCode(error, JetStreamApiCodes.StreamNotFound)) throw error
}
