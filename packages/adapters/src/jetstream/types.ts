import type { AnyKey, KeyOutput, OpenOptions, Store } from '@firkin/core'

/**
 * What `connect()` of a NATS client resolves to. Only enough of it is named to catch a wrong argument, since the
 * client's own type differs between releases that work together.
 */
export interface Connection {
  request(subject: string): Promise<unknown>
  isClosed(): boolean
  readonly info?: { readonly max_payload: number }
}

/** Where the changelog is. */
export interface StreamOptions {
  /**
   * A NATS connection. Firkin never closes it. Connect with `maxReconnectAttempts: -1`:
   * once the client gives up, replication stops with `FIRKIN_CLOSED`.
   */
  connection: Connection
  /** The stream's name: letters, digits, `-` and `_`. Snapshots go in the object store `firkin-<stream>`. */
  stream: string
}

/** The options of `publish`. A stream that exists already keeps its own settings. */
export interface PublishOptions extends StreamOptions {
  /** How many servers keep a new stream and its snapshots: 1 to 5. Default 1. */
  replicas?: number
  /** When a new stream drops its oldest messages. Default never. */
  retention?: StreamRetention
  /**
   * What becomes of the store's writes once another publisher has the stream, or `publish` finds that it has. With
   * `'reject'`, the default, they reject with `FIRKIN_FENCED`, also after a restart, until another `publish`
   * succeeds. With `'warn'` they go on, and reach no replica.
   */
  whenFenced?: 'warn' | 'reject'
}

/** Each time that changes use up half of a limit, the publisher uploads a snapshot of the whole store. */
export interface StreamRetention {
  /** How long a message is kept, in milliseconds: 1000 or more. Default no limit. */
  maxAge?: number
  /** How many bytes of messages are kept: 1 MiB or more. Default no limit. */
  maxBytes?: number
}

/** The options of `replicate`. */
export interface ReplicateOptions extends StreamOptions {
  /**
   * The options of `open` for the local copy. Its `history` and `maxBytes` are the source's. For an encrypted stream,
   * `encryptionKey` must be the source's too.
   */
  store?: Omit<OpenOptions, 'readOnly' | 'follow' | 'history' | 'maxBytes' | 'shared'>
}

/** Ships a store's writes to a stream, as `publish` gives it. Failures are `'warning'` events of the store. */
export interface Publisher extends AsyncDisposable {
  /** The newest version that JetStream has acknowledged. From memory. */
  readonly version: number
  /**
   * Resolves when JetStream has the version, however long an outage lasts. Rejects when it never will be confirmed:
   * with `FIRKIN_FENCED` if another publisher has the stream, `FIRKIN_CLOSED` if this one, its store or its connection
   * is closed, and `FIRKIN_VERSION_GONE` if the write was undone.
   */
  waitFor(version: number): Promise<void>
  /**
   * Sends the writes made so far, and stops. Rejects if the stream has not confirmed them all: it gives up when there is
   * trouble and then no progress for three seconds. What is left goes out with the next `publish`. The store and the
   * connection stay open, and must be closed after this. A second call has the same outcome.
   */
  close(): Promise<void>
}

/** A local copy that follows a stream, as `replicate` gives it. Failures are `'warning'` events of its store. */
export interface Replica<V = unknown, K extends AnyKey = KeyOutput> extends AsyncDisposable {
  /**
   * The copy. Reads cost as in any store, and writes reject with `FIRKIN_READ_ONLY`. Until a new copy has first caught
   * up, reads throw `FIRKIN_VERSION_GONE`.
   */
  readonly store: Store<V, K>
  /** The newest of the source's versions that the copy has. From memory. */
  readonly version: number
  /**
   * Resolves when reads see the version, however long an outage lasts. Rejects when they never will: with
   * `FIRKIN_VERSION_GONE` if a crash or a failover lost that write, `FIRKIN_FENCED` if the copy's history has diverged
   * from the stream's, and `FIRKIN_CLOSED` if the replica, its store or its connection is closed.
   */
  waitFor(version: number): Promise<void>
  /** Stops following, and closes the store. The connection stays open. Twice is fine. */
  close(): Promise<void>
}
