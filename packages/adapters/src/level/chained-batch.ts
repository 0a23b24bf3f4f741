import { AbstractChainedBatch } from 'abstract-level'
import type { Encoded, EncodedOperation } from './formats.js'
import type { LevelWriteOptions } from './types.js'

interface Database {
  _batch(operations: EncodedOperation[], options: LevelWriteOptions): Promise<void>
}

// abstract-level's types leave out the option that selects `_add`.
const Base = AbstractChainedBatch as new (
  db: Database,
  options: { add: true },
) => AbstractChainedBatch<Database, unknown, unknown>

/** A chained batch that copies its keys and values, so that the caller may reuse a buffer at once, as with classic-level. */
export class ChainedBatch extends Base {
  #operations: EncodedOperation[] = []

  constructor(db: Database) {
    super(db, { add: true })
  }

  _add(operation: EncodedOperation): void {
    const key = copyOf(operation.key)
    this.#operations.push(
      operation.type === 'put' ? { type: 'put', key, value: copyOf(operation.value) } : { type: 'del', key },
    )
  }

  _clear(): void {
    this.#operations = []
  }

  _write(options: LevelWriteOptions): Promise<void> {
    return this.db._batch(this.#operations, options)
  }
}

function copyOf(data: Encoded): Encoded {
  return typeof data === 'string' ? data : Buffer.from(data)
}
