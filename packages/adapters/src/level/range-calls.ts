/** `approximateSize` and `compactRange`, which classic-level adds to abstract-level. */
import { levelError, rethrow } from './errors.js'
import { type Encoded, storeKey } from './formats.js'

interface Database {
  readonly status: string
  keyEncoding(encoding: never): { encode(key: never): Encoded }
  deferAsync<T>(call: () => Promise<T>): Promise<T>
}

/** Makes the calls that take a start and an end, and knows which are under way, since `close` must wait for them. */
export class RangeCalls {
  readonly #running = new Set<Promise<unknown>>()

  constructor(private readonly db: Database) {}

  /** Checks the arguments as classic-level does, and makes the call once the database is open. */
  async run<T>(name: string, args: unknown[], call: (gte: Encoded, lt: Encoded) => Promise<T>): Promise<T> {
    const { db } = this
    const [start, end, options] = args
    if (start === undefined || end === undefined)
      throw new TypeError("The arguments 'start' and 'end' are required")
    if (db.status === 'opening') return db.deferAsync(() => this.run(name, args, call))
    if (db.status !== 'open')
      throw levelError('LEVEL_DATABASE_NOT_OPEN', `Database is not open: cannot call ${name}()`)
    const encoding = db.keyEncoding(
      (options as { keyEncoding?: unknown } | null | undefined)?.keyEncoding as never,
    )
    const result = call(storeKey(encoding.encode(start as never)), storeKey(encoding.encode(end as never)))
    this.#running.add(result)
    return result.catch(rethrow).finally(() => this.#running.delete(result))
  }

  async finish(): Promise<void> {
    await Promise.allSettled(this.#running)
  }
}
