/**
 * `createIndex` and `deleteIndex`. Each has the writer change the catalog, and then watches that until the work is done. So
 * it makes no difference which process does the work, nor whether another takes over on the way.
 */
import { aBoolean, checkOptions, refuseOptions, type Rules, withAnySignal } from '@firkin/base'
import type { IndexOptions } from '../api/index.js'
import { type Catalog, checkDefinition, type IndexChange } from '../indexes/index.js'
import { checkIndexName } from '../reading/index.js'
import { TASK_RULES } from '../settings/index.js'
import type { Scope } from './scope.js'

/**
 * A build that cannot write cannot put its failure in the catalog either. So the writer is asked about it this often.
 */
const CHECK_MS = 1000

const INDEX_RULES: Rules<IndexOptions> = { unique: aBoolean, ...TASK_RULES }

export async function createIndex(
  scope: Scope,
  name: unknown,
  fields: unknown,
  options: unknown,
): Promise<void> {
  checkIndexName(name)
  const { unique = false, signal, onProgress } = checkOptions(options, INDEX_RULES)
  const definition = checkDefinition(scope.space.prefix.text, name, fields, unique)
  signal?.throwIfAborted()
  const change: IndexChange = { action: 'create', ...definition }
  if (scope.engine.context.settings.readOnly) {
    // Every process may ask for its indexes at its start, and one that is whole needs no write.
    const catalog = scope.open.contents.catalogs.current
    if (!catalog.after(change) && !catalog.buildOf(definition)) return
  }
  await submit(scope, change, false)
  let reported = 0
  let reason: { thrown: unknown } | undefined
  const isOver = (catalog: Catalog): boolean => {
    const build = catalog.buildOf(definition)
    try {
      const { processedBytes = 0, totalBytes = 0 } = build ?? {}
      if (processedBytes > reported) onProgress?.({ processedBytes: (reported = processedBytes), totalBytes })
      signal?.throwIfAborted()
    } catch (thrown) {
      reason = { thrown }
    }
    return !build || reason !== undefined
  }
  await watch(scope, name, isOver, signal)
  if (!reason) return
  await submit(scope, { action: 'abandon', prefix: definition.prefix, name }, scope.syncs(undefined))
  // An index that was whole before the abort reached the writer stays, and so the call has succeeded.
  const index = scope.open.contents.catalogs.current.find(definition)
  if (!index || index.definition.build) throw reason.thrown
}

export async function deleteIndex(scope: Scope, name: unknown, options: unknown): Promise<void> {
  checkIndexName(name)
  refuseOptions(options, 'deleteIndex')
  await submit(scope, { action: 'delete', prefix: scope.space.prefix.text, name }, false)
  await watch(scope, name, ({ stored }) => stored.dropped.length === 0)
}

function submit(scope: Scope, change: IndexChange, sync: boolean): Promise<void> {
  return scope.submit({ type: 'index', change, sync })
}

/**
 * Resolves once `isOver` accepts the catalog, or rejects with what it throws. Either way it first commits an empty
 * batch, so that the catalog which it saw is as durable as any write.
 */
async function watch(
  scope: Scope,
  name: string,
  isOver: (catalog: Catalog) => boolean,
  signal?: AbortSignal,
): Promise<void> {
  const { engine } = scope
  const { clock } = engine.context
  const settle = (): Promise<void> => scope.submit({ type: 'batch', fill() {}, sync: scope.syncs(undefined) })
  for (let checkAt = clock.elapsed() + CHECK_MS; ;) {
    const catalog = scope.open.contents.catalogs.current
    try {
      if (isOver(catalog)) break
    } catch (error) {
      await settle()
      throw error
    }
    await withAnySignal([signal], async (wait) => {
      const cancel = clock.after(CHECK_MS, () => wait.abort(), true)
      await engine.nextAdvance(wait.signal).finally(cancel)
    })
    if (clock.elapsed() < checkAt || signal?.aborted) continue
    await submit(scope, { action: 'check', prefix: scope.space.prefix.text, name }, false)
    checkAt = clock.elapsed() + CHECK_MS
  }
  await settle()
}
