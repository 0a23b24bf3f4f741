import type { AnyKey, KeyOutput, Store } from '@firkin/core'
import { outboxOf, sharedSourceOf } from '@firkin/core/internal'
import { checked, PUBLISH_RULES } from './options.js'
import { SharedPublisher } from './shared-publisher.js'
import { StreamPublisher } from './stream-publisher.js'
import type { Publisher, PublishOptions } from './types.js'

/**
 * Ships a store's writes to a JetStream stream, in order and each once, from where the stream ends. A missing stream
 * is created, and starts with a snapshot of the whole store. Local writes never wait for the network: use `waitFor`.
 *
 * It resolves once the stream is this publisher's, which fences any other. A promoted replica first takes the changes
 * that it lacks. Rejects with `FIRKIN_FENCED` if the store's history has diverged from the stream's, and with
 * `FIRKIN_IO` if JetStream refuses the stream or is out of reach for 30 seconds.
 *
 * A new stream is encrypted if the store is. An encrypted stream refuses a store that does not have its key, with
 * `FIRKIN_WRONG_ENCRYPTION_KEY`.
 *
 * On a shared store any number of handles may call it. One of them ships, and the others stand by.
 */
export async function publish<V, K extends AnyKey = KeyOutput>(
  store: Store<V, K>,
  options: PublishOptions,
): Promise<Publisher> {
  const settings = checked(options, PUBLISH_RULES)
  const shared = sharedSourceOf(store, settings.stream)
  if (shared) return SharedPublisher.start(shared, settings)
  const outbox = outboxOf(store)
  return StreamPublisher.start(outbox, settings, { closing: outbox.closing })
}
