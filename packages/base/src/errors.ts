/** What went wrong. Codes are stable; messages are for people and may change. */
export type FirkinErrorCode =
  | 'FIRKIN_INVALID_ARGUMENT'
  | 'FIRKIN_KEY_TOO_LARGE'
  | 'FIRKIN_VALUE_TOO_LARGE'
  | 'FIRKIN_LOCKED'
  | 'FIRKIN_CLOSED'
  | 'FIRKIN_READ_ONLY'
  | 'FIRKIN_NOT_A_STORE'
  | 'FIRKIN_UNSUPPORTED_FORMAT'
  | 'FIRKIN_CORRUPT'
  | 'FIRKIN_IO'
  | 'FIRKIN_VERSION_GONE'
  | 'FIRKIN_FENCED'
  | 'FIRKIN_CONFLICT'
  | 'FIRKIN_WRONG_ENCRYPTION_KEY'

/** The class of every error that Firkin raises. Branch on {@link FirkinError.code}. */
export class FirkinError extends Error {
  /** What went wrong. */
  readonly code: FirkinErrorCode
  /** The name of the file concerned. Always set with `FIRKIN_CORRUPT`. */
  declare readonly file?: string
  /** Where in `file` the damage starts, in bytes. Always set with `FIRKIN_CORRUPT`. */
  declare readonly offset?: number

  constructor(
    code: FirkinErrorCode,
    message: string,
    details: { cause?: unknown; file?: string; offset?: number } = {},
  ) {
    super(message, details.cause === undefined ? undefined : { cause: details.cause })
    this.code = code
    if (details.file !== undefined) this.file = details.file
    if (details.offset !== undefined) this.offset = details.offset
  }
}
FirkinError.prototype.name = 'FirkinError'

// A framework may load Firkin twice, and an error of either copy is then an instance of both classes.
const BRAND = Symbol.for('firkin.error')
Object.defineProperty(FirkinError.prototype, BRAND, { value: true })
Object.defineProperty(FirkinError, Symbol.hasInstance, {
  value(this: unknown, value: unknown): boolean {
    if (this !== FirkinError) return Function.prototype[Symbol.hasInstance].call(this, value)
    return typeof value === 'object' && value !== null && BRAND in value
  },
})
