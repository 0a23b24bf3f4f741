import { FirkinError, invalidArgument, messageOf } from '@firkin/base'
import { checkedKey, nameKey } from '@firkin/record'

/** Thrown from deep inside a value, where its key is not known. */
export class RefusedValue extends Error {
  constructor(
    message: string,
    private readonly code: 'FIRKIN_INVALID_ARGUMENT' | 'FIRKIN_VALUE_TOO_LARGE' = 'FIRKIN_INVALID_ARGUMENT',
  ) {
    super(message)
  }

  static tooLarge(): RefusedValue {
    return new RefusedValue('it is over 256 MiB when encoded. Split it across keys', 'FIRKIN_VALUE_TOO_LARGE')
  }

  /** The error for a caller, whatever was thrown while its value was encoded. */
  static explain(error: unknown, key: unknown): FirkinError {
    const subject = `Cannot store the value for ${nameKey(checkedKey(key))}`
    const refusal = messageOf(error) === 'Invalid string length' ? RefusedValue.tooLarge() : error
    if (refusal instanceof RefusedValue)
      return new FirkinError(refusal.code, `${subject}: ${refusal.message}.`)
    return invalidArgument(`${subject}: reading it threw the error that is this one's cause.`, error)
  }
}
