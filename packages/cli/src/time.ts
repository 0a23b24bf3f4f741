/** The `--at` flag. */
import { InvalidArgumentError } from 'commander'
import { parseTtl } from './syntax.js'

export const AT_FLAG = [
  '--at <time>',
  'as the store was then: 2030-01-31T12:00Z, or an age such as 15m; needs history',
  parseTime,
] as const

export interface AtOptions {
  at?: number
}

const ISO_TIME = /^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d(?::\d\d(?:[.,]\d+)?)?) ?(?:Z|([+-]\d\d):?(\d\d)?)$/i

/** What the library takes for that moment. It has no field without the flag, since one that is `undefined` is refused. */
export function momentOf({ at }: AtOptions): { atTime: number } | undefined {
  return at === undefined ? undefined : { atTime: at }
}

function parseTime(text: string): number {
  const time = /^[\d.]+ ?[a-z]+$/i.test(text) ? Math.floor(Date.now() - parseTtl(text)) : parseIsoTime(text)
  // With the wrong zone, "before the deploy" would quietly mean the present.
  if (time > Date.now()) throw new InvalidArgumentError('That time is still to come. Check its zone.')
  return time
}

/** A time without a zone is refused: the server's is seldom that of the person on call. */
function parseIsoTime(text: string): number {
  const [, day, clock, hours = '+00', minutes = '00'] = ISO_TIME.exec(text) ?? []
  const time = Date.parse(`${day}T${clock?.replace(',', '.')}${hours}:${minutes}`)
  // The parser would take February 30 for a day in March.
  if (!Number.isNaN(time) && new Date(day).toISOString().startsWith(day)) return time
  throw new InvalidArgumentError(
    'Give a time with its zone, as in 2030-01-31T12:00Z or 2030-01-31T13:00:30+01:00, or an age, as in 15m.',
  )
}
