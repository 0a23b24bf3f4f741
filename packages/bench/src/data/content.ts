/** What a store is filled with. */
import { DOCUMENT_SETS, type DocumentSet, loadDocuments } from './documents.js'
import { LARGE_VALUE_BYTES, VALUE_BYTES, Values } from './records.js'

/** `dated` is the cities, each with a `Date`. */
export const CONTENTS = [...DOCUMENT_SETS, 'dated', 'small', 'large'] as const
export type Content = (typeof CONTENTS)[number]

/** The values that a key may have. Two variants of one key differ. */
export interface ValueSource {
  of(id: number, variant?: number): unknown
}

export function isDocuments(content: Content): content is DocumentSet | 'dated' {
  return content !== 'small' && content !== 'large'
}

/** A set of documents repeats when there are more keys than documents. */
export function valuesOf(content: Content): ValueSource {
  if (!isDocuments(content)) return new Values(content === 'large' ? LARGE_VALUE_BYTES : VALUE_BYTES)
  const documents = content === 'dated' ? loadDocuments('cities').map(withDate) : loadDocuments(content)
  return { of: (id, variant = 0) => documents[(id + variant) % documents.length] }
}

function withDate(city: object, id: number): object {
  return Object.assign(city, { updatedAt: new Date(Date.UTC(2024, 0, 1) + 61_001 * id) })
}

/** JSON makes text of a `Date`. A program that knows the field can undo that for less than a reviver would cost. */
export function reviverOf(content: Content): (parsed: unknown) => unknown {
  if (content !== 'dated') return (parsed) => parsed
  return (parsed) => {
    const city = parsed as { updatedAt: string | Date }
    city.updatedAt = new Date(city.updatedAt)
    return city
  }
}
