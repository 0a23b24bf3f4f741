import { anInteger, anObject, checkOptions, invalidArgument, isObject, type Rules } from '@firkin/record'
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
  retention: anObject<StreamRetention>({
    maxAge: anInteger(1000, MAX_AGE_MS),
    maxBytes: anInteger(1024 * 1024),
  }),
}

export const REPLICATE_RULES: Rules<ReplicateOptions> = {
  ...STREAM_RULES,
  store: { expected: 'an object with options of open()', accepts: isObject },
}

/** A copy, since the options are read for as long as replication runs. */
export function checked<T extends StreamOptions>(options: unknown, rules: Rules<T>): T {
  const given = checkOptions(options, rules)
  for (const name of ['connection', 'stream'] as const) {
    if (given[name] === undefined)
      throw invalidArgument(`The option "${name}" is required: ${STREAM_RULES[name].expected}.`)
  }
  return { ...given } as T
}
