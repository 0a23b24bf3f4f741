/** Rules that check data from outside: a caller's options, a manifest from the disk, a message from another process. */
import { describe } from './failures.js'

/** What a value must be, and how a message says so. */
export interface Rule {
  expected: string
  /** `name` is the option's full name, for a rule that throws an error of its own. */
  accepts(value: unknown, name?: string): boolean
  /** The rules for an option's own options. `checkOptions` gives `accepts` their checked copy. */
  fields?: Record<string, Rule>
  /** Refuses `undefined`. For an option that is a safeguard, which a mistyped variable must not silently turn off. */
  isGuard?: boolean
}

export type Rules<T> = { [Name in keyof T]-?: Rule }

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value)
}

export const aBoolean: Rule = { expected: 'true or false', accepts: (value) => typeof value === 'boolean' }

export const aFunction: Rule = { expected: 'a function', accepts: (value) => typeof value === 'function' }

export const aSignal: Rule = {
  expected: 'an AbortSignal',
  accepts: (value) => typeof (value as Partial<AbortSignal> | null)?.throwIfAborted === 'function',
}

export function anInteger(min: number, max = Number.MAX_SAFE_INTEGER): Rule {
  return {
    expected:
      max === Number.MAX_SAFE_INTEGER ? `an integer, ${min} or more` : `an integer from ${min} to ${max}`,
    accepts: (value) => Number.isInteger(value) && (value as number) >= min && (value as number) <= max,
  }
}

export function aNumber(expected: string, holds: (value: number) => boolean): Rule {
  return { expected, accepts: (value) => typeof value === 'number' && holds(value) }
}

export function aString(expected = 'a string', holds: (value: string) => boolean = () => true): Rule {
  return { expected, accepts: (value) => typeof value === 'string' && holds(value) }
}

export function oneOf(...choices: unknown[]): Rule {
  return { expected: choices.map(describe).join(' or '), accepts: (value) => choices.includes(value) }
}

/** An option that has options of its own, which `checkOptions` checks. */
export function anObject<T>(fields: Rules<T>): Rule {
  return { expected: `an object with ${Object.keys(fields).join(', ')}`, accepts: isObject, fields }
}

export function either(first: Rule, second: Rule): Rule {
  return {
    expected: `${first.expected}, or ${second.expected}`,
    accepts: (value, name) => first.accepts(value, name) || second.accepts(value, name),
    fields: first.fields ?? second.fields,
  }
}

export function guard(rule: Rule): Rule {
  return { ...rule, isGuard: true }
}

export function optional(rule: Rule): Rule {
  return either(oneOf(undefined), rule)
}

export function listOf(item: Rule): Rule {
  return {
    expected: 'an array',
    accepts: (value) => Array.isArray(value) && value.every((each) => item.accepts(each)),
  }
}

export function tupleOf(...items: Rule[]): Rule {
  return {
    expected: 'an array',
    accepts: (value) => Array.isArray(value) && items.every((item, at) => item.accepts(value[at])),
  }
}

/** An object that has each of these fields, unless its rule is `optional`. It may have others too. */
export function withFields(fields: Record<string, Rule>): Rule {
  const entries = Object.entries(fields)
  return {
    expected: 'an object',
    accepts: (value) => isObject(value) && entries.every(([name, rule]) => rule.accepts(value[name])),
  }
}
