import { resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { describe, invalidArgument, messageOf } from './failures.js'

/** What an option accepts, and how a message says so. */
export interface Rule {
  expected: string
  accepts(value: unknown, name: string): boolean
}

export type Rules<T> = { [Name in keyof T]-?: Rule }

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

export function oneOf(...choices: unknown[]): Rule {
  return { expected: choices.map(describe).join(' or '), accepts: (value) => choices.includes(value) }
}

/** An option that has options of its own. */
export function anObject<T>(rules: Rules<T>): Rule {
  return {
    expected: `an object with ${Object.keys(rules).join(', ')}`,
    accepts: (value, name) => isObject(value) && checkOptions(value, rules, `${name}.`) === value,
  }
}

export function either(first: Rule, second: Rule): Rule {
  return {
    expected: `${first.expected}, or ${second.expected}`,
    accepts: (value, name) => first.accepts(value, name) || second.accepts(value, name),
  }
}

const NO_OPTIONS = Object.freeze({})

/** Refuses an unknown or invalid option by name. One that is `undefined` counts as left out. */
export function checkOptions<T>(options: unknown, rules: Rules<T>, prefix = ''): Partial<T> {
  if (options === undefined) return NO_OPTIONS
  if (!isObject(options)) throw invalidArgument(`Options must be an object, not ${describe(options)}.`)
  for (const name in options) {
    if (!Object.hasOwn(rules, name)) {
      throw invalidArgument(`There is no option "${prefix}${name}". Use ${Object.keys(rules).join(', ')}.`)
    }
    const value = options[name]
    const rule = rules[name as keyof T]
    if (value !== undefined && !rule.accepts(value, prefix + name)) {
      // "Must be an object with…, not an object" would only puzzle.
      const found = isObject(value) && rule.expected.startsWith('an object') ? '' : `, not ${describe(value)}`
      throw invalidArgument(`The option "${prefix}${name}" must be ${rule.expected}${found}.`)
    }
  }
  return options as Partial<T>
}

/** For a call that takes none, and would otherwise seem to have heeded them. An index from `map` is let pass. */
export function refuseOptions(options: unknown, call: string): void {
  if (!isObject(options)) return
  const name = Object.keys(options).find((name) => options[name] !== undefined)
  if (name) throw invalidArgument(`There is no option "${name}": ${call} takes none.`)
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value)
}

/** By its tag, since jsdom's `URL` is not Node's. */
function isUrl(value: unknown): value is URL {
  return Object.prototype.toString.call(value) === '[object URL]'
}

/** The absolute path that a caller means. `role` names the argument in a refusal. */
export function checkedPath(path: unknown, role: string): string {
  if (isUrl(path)) {
    try {
      return resolve(fileURLToPath(path.href))
    } catch (cause) {
      throw invalidArgument(`The ${role} must be a file: URL (${messageOf(cause)}).`, cause)
    }
  }
  if (typeof path === 'string' && path !== '' && !path.includes('\0')) return resolve(path)
  throw invalidArgument(`The ${role} must be a path or a file: URL, not ${describe(path)}.`)
}
