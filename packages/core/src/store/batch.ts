import {
  checkOptions,
  copyOptions,
  FirkinError,
  invalidArgument,
  isObject,
  isPlain,
  kindOf,
} from '@firkin/base'
import type { Keyspace } from '../keys/index.js'
import { type Batch, deadlineOf } from '../writing/index.js'
import { rulesIn } from './options.js'

/** Checks the items that a caller gave to `batch`, and encodes them into `batch`. One without a `sub` is in `home`. */
export function parseBatch(items: unknown, home: Keyspace, batch: Batch): void {
  if (!Array.isArray(items)) throw invalidArgument(`A batch must be an array, not ${kindOf(items)}.`)
  batch.requireRoomFor(items.length)
  let index = 0
  try {
    for (; index < items.length; index++) parseItem(items[index], home, batch)
  } catch (error) {
    if (!(error instanceof FirkinError)) throw error
    const message = `Operation ${index} of the batch: ${error.message}`
    throw new FirkinError(error.code, message, { cause: error.cause })
  }
}

/** Reads each field once, and the value last: any of them may be a getter that changes what another gave. */
function parseItem(item: unknown, home: Keyspace, batch: Batch): void {
  const fields = !isObject(item) ? {} : isPlain(item) ? item : copyOptions(item)
  const { type } = fields
  if (type !== 'put' && type !== 'delete')
    throw invalidArgument(`It must be an object whose type is "put" or "delete".`)
  const { sub } = fields
  const space = sub === undefined ? home : home.of(sub)
  const key = type === 'put' ? space.keyToPut(fields.key) : space.key(fields.key)
  const { ttl } = fields
  // Most items have only these four fields, and are spared the general check.
  for (const name in fields) {
    if (name !== 'type' && name !== 'key' && name !== 'value' && name !== 'sub')
      checkOptions({ [name]: name === 'ttl' ? ttl : fields[name] }, rulesIn(space).batchItem)
  }
  if (type === 'delete') batch.deleteIfPresent(key)
  else batch.putValue(key, fields.value, deadlineOf((ttl as number | undefined) ?? space.ttl, batch.time))
}
