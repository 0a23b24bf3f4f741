/** What a secondary index is, as a caller declares it and as the store keeps it. */
import { aBoolean, aString, describe, invalidArgument, kindOf, listOf } from '@firkin/base'

const MAX_NAME_LENGTH = 256
const MAX_FIELDS = 16

export interface Definition {
  /** What the keys of its sub-store start with. Empty for the store itself. */
  prefix: string
  name: string
  /** Dotted paths. */
  fields: string[]
  unique: boolean
}

/** How far an index has been built. */
export interface Build {
  /** The last key that has been indexed, in base64. */
  after?: string
  processedBytes: number
  totalBytes: number
}

export interface StoredDefinition extends Definition {
  /** The number that the index's entries start with. No other index of the store has ever had it. */
  id: number
  /** Absent once the index is whole. */
  build?: Build
  /** The store's version when the index became whole. Before that, its values need not have been unique. */
  wholeSince?: number
  /** A repair has built it, or is to. Such a build keeps duplicates, and leaves out a value that cannot be indexed. */
  isRepaired?: boolean
}

const isName = ({ length }: string): boolean => length > 0 && length <= MAX_NAME_LENGTH

export const anIndexName = aString(`a string of 1 to ${MAX_NAME_LENGTH} characters`, isName)

const aPath = aString(
  `a name or a dotted path such as "contact.email", of up to ${MAX_NAME_LENGTH} characters`,
  (path) => isName(path) && !path.split('.').includes(''),
)

export const DEFINITION_FIELDS = {
  prefix: aString(),
  name: anIndexName,
  fields: listOf(aPath),
  unique: aBoolean,
}

/** Takes a caller's arguments, or refuses them. `name` has been checked. */
export function checkDefinition(prefix: string, name: string, input: unknown, unique: boolean): Definition {
  if (!Array.isArray(input))
    throw invalidArgument(`An index's fields must be an array, such as ["email"], not ${kindOf(input)}.`)
  if (input.length === 0 || input.length > MAX_FIELDS)
    throw invalidArgument(`An index has 1 to ${MAX_FIELDS} fields, not ${input.length}.`)
  const fields = Array.from(input as string[])
  fields.forEach((field, rank) => {
    if (!aPath.accepts(field))
      throw invalidArgument(`Field ${rank} of the index must be ${aPath.expected}, not ${describe(field)}.`)
    if (fields.indexOf(field) < rank)
      throw invalidArgument(`The index has the field ${JSON.stringify(field)} twice.`)
  })
  return { prefix, name, fields, unique }
}

export function nameIndex({ name }: Pick<Definition, 'name'>): string {
  return `index ${JSON.stringify(name)}`
}
