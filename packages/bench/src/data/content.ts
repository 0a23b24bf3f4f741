/** What a store is filled with. */
import { DOCUMENT_SETS, type DocumentSet, loadDocuments } from './documents.js'
import { LARGE_VALUE_BYTES, VALUE_BYTES, Values } from './records.js'

export const CONTENTS = ['small', 'large', ...DOCUMENT_SETS] as const
export type Content = (typeof CONTENTS)[number]

/** The values that a key may have. Two variants of one key differ. */
export interface ValueSource {
  of(id: number, variant?: number): unknown
}

export function isDocuments(content: Content): content is DocumentSet {
  return content !== 'small' && content !== 'large'
}

/** A set of documents repeats when there are more keys than documents. */
export function valuesOf(content: Content): ValueSource {
  if (!isDocuments(content)) return new Values(content === 'large' ? LARGE_VALUE_BYTES : VALUE_BYTES)
  const documents = loadDocuments(content)
  return { of: (id, variant = 0) => documents[(id + variant) % documents.length] }
}
