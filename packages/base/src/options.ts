import { resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { describe, invalidArgument, kindOf, messageOf } from './failures.js'
import { isObject, type Rules } from './rules.js'

const NO_OPTIONS = Object.freeze({})

/**
 * Returns a checked copy, or refuses an unknown or invalid option by name. An option that is `undefined` counts as left
 * out, unless its rule has `isGuard`.
 */
export function checkOptions<T>(options: unknown, rules: Rules<T>, prefix = ''): Partial<T> {
  if (options === undefined) return NO_OPTIONS
  const copy = copyOptions(options)
  for (const name in copy) {
    if (!Object.hasOwn(rules, name)) {
      throw invalidArgument(`There is no option "${prefix}${name}". Use ${Object.keys(rules).join(', ')}.`)
    }
    const rule = rules[name as keyof T]
    let value = copy[name]
    if (value === undefined) {
      if (rule.isGuard) throw undefinedGuard(prefix + name, rule.expected)
      continue
    }
    const hasFields = rule.fields !== undefined && isObject(value)
    if (hasFields) value = copy[name] = checkOptions(value, rule.fields!, `${prefix}${name}.`)
    if (!rule.accepts(value, prefix + name)) {
      const found = hasFields ? '' : `, not ${describe(value)}`
      throw invalidArgument(`The option "${prefix}${name}" must be ${rule.expected}${found}.`)
    }
  }
  return copy as Partial<T>
}

export function undefinedGuard(name: string, expected: string): Error {
  return invalidArgument(
    `The option "${name}" is undefined. Give ${expected}, or leave the option out if you mean to do without it.`,
  )
}

/** Reads each option once into a plain object. A spread would miss those that are inherited, or a class's getters. */
export function copyOptions(options: unknown): Record<string, unknown> {
  if (!isObject(options)) throw invalidArgument(`Options must be an object, not ${kindOf(options)}.`)
  if (isPlain(options)) return { ...options }
  // A promise that was not awaited, or a Map, would pass for no options at all.
  const tag = Object.prototype.toString.call(options).slice('[object '.length, -1)
  if (tag !== 'Object') throw invalidArgument(`Options must be a plain object, not a ${tag}.`)
  const names = new Set<string>()
  for (let holder: object | null = options; holder; holder = Object.getPrototypeOf(holder) as object | null) {
    for (const [name, field] of Object.entries(Object.getOwnPropertyDescriptors(holder)))
      if (field.enumerable || ('get' in field && name !== '__proto__')) names.add(name)
  }
  return Object.fromEntries([...names].map((name) => [name, options[name]]))
}

/** Whether a spread sees all the options that an object has. */
export function isPlain(options: object): boolean {
  const prototype: unknown = Object.getPrototypeOf(options)
  return prototype === Object.prototype || prototype === null
}

/**
 * Refuses options given to a call that takes none, which would otherwise seem to have heeded them. What is no object
 * passes, such as the index that `Array#map` gives its callback.
 */
export function refuseOptions(options: unknown, call: string): void {
  if (!isObject(options)) return
  const [name] = Object.entries(copyOptions(options)).find(([, value]) => value !== undefined) ?? []
  if (name) throw invalidArgument(`There is no option "${name}": ${call} takes none.`)
}

/** Goes by the value's tag, since jsdom's `URL` is not Node's. */
function isUrl(value: unknown): value is URL {
  return Object.prototype.toString.call(value) === '[object URL]'
}

/** What `open` takes in place of a directory, for a store in memory. */
export const IN_MEMORY = ':memory:'

/** The absolute path that a caller means. `role` names the argument in a refusal. */
export function checkedPath(path: unknown, role: string): string {
  if (isUrl(path)) {
    try {
      return resolve(fileURLToPath(path.href))
    } catch (cause) {
      throw invalidArgument(`The ${role} must be a file: URL (${messageOf(cause)}).`, cause)
    }
  }
  if (path === IN_MEMORY)
    throw invalidArgument(
      `The ${role} cannot be "${IN_MEMORY}", which is a new, private store each time that it is opened. ` +
        `For a path of that name, write "./${IN_MEMORY}".`,
    )
  // Taken as a path, "s3://bucket" would quietly become a local directory named "s3:".
  if (typeof path === 'string' && /^[a-z][a-z\d+.-]+:\/\//i.test(path))
    throw invalidArgument(
      `The ${role} must be a local path, not the text of a URL. For a file: URL, pass new URL(text).`,
    )
  if (typeof path === 'string' && path !== '' && !path.includes('\0')) return resolve(path)
  throw invalidArgument(`The ${role} must be a path or a file: URL, not ${describe(path)}.`)
}
