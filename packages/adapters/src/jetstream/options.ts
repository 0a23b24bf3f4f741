import { anInteger, anObject, checkOptions, invalidArgument, isObject, oneOf, type Rules } from '@firkin/base'
import { JetStreamApiError } from '@nats-io/jetstream'
import type { PublishOptions, ReplicateOptions, StreamOptions, StreamRetention } from './types.js'

/** JetStream counts an age in nanoseconds, in 63 bits. */
const MAX_AGE_MS = 9_000_000_000_000

const STREAM_RULES: Rules<StreamOptions> = {
  connection: {
    expected: 'a NATS connection',
    accepts: (value) => isObject(value) && typeof value.request === 'function',
  },
  stream: {
    expected: 'a name of up to 200 letters, digits, "-" and "_"',
    accepts: (value) => typeof value === 'string' && /^[-\w]{1,200}$/.test(value),
  },
}

export const PUBLISH_RULES: Rules<PublishOptions> = {
  ...STREAM_RULES,
  replicas: anInteger(1, 5),
  whenFenced: oneOf('reject', 'warn'),
  retention: anObject<StreamRetention>({
    maxAge: anInteger(1000, MAX_AGE_MS),
    maxBytes: anInteger(1024 * 1024),
  }),
}

export const REPLICATE_RULES: Rules<ReplicateOptions> = {
  ...STREAM_RULES,
  store: { expected: 'an object with options of open()', accepts: isObject },
}

export function checked<T extends StreamOptions>(options: unknown, rules: Rules<T>): T {
  const given = checkOptions(options, rules)
  for (const name of ['connection', 'stream'] as const) {
    if (given[name] === undefined)
      throw invalidArgument(`The option "${name}" is required: ${STREAM_RULES[name].expected}.`)
  }
  requireClientVersion(given.connection as object)
  return given as T
}

/** The package accepts any version, so as never to block an install. With the wrong one, calls would retry for ever. */
function requireClientVersion(connection: object): void {
  const isLegacy = 'jetstreamManager' in connection
  if (!isLegacy && typeof JetStreamApiError === 'function') return
  const found = isLegacy ? 'a connection from the older "nats" package' : 'another @nats-io/jetstream'
  throw invalidArgument(
    `firkin/jetstream needs version 3 of the NATS client, and found ${found}. ` +
      'Run "npm install @nats-io/transport-node@3 @nats-io/jetstream@3 @nats-io/obj@3", and connect with the first.',
  )
}
