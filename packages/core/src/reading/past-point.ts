/** The options that name a point in a store's past. */
import { isDate } from 'node:util/types'
import { anInteger, guard, invalidArgument, type Rules } from '@firkin/base'
import type { GetOptions } from '../api/index.js'

export const GET_RULES: Rules<GetOptions> = {
  atVersion: anInteger(0),
  atTime: {
    expected: 'a Date or milliseconds since the epoch',
    accepts: (time) => (typeof time === 'number' || isDate(time)) && !Number.isNaN(Number(time)),
  },
}

/**
 * The options of a snapshot or a backup. An `undefined` is refused, so that one meant to be of the past is not
 * silently of the present.
 */
export const PAST_RULES: Rules<GetOptions> = {
  atVersion: guard(GET_RULES.atVersion),
  atTime: guard(GET_RULES.atTime),
}

export type PastPoint = { version: number; time?: undefined } | { version?: undefined; time: number }

/** The point that checked options name, or `undefined` for the present. */
export function pastPointOf({ atVersion, atTime }: GetOptions): PastPoint | undefined {
  if (atVersion !== undefined && atTime !== undefined)
    throw invalidArgument('Give "atVersion" or "atTime", not both.')
  if (atVersion !== undefined) return { version: atVersion }
  return atTime === undefined ? undefined : { time: Number(atTime) }
}
