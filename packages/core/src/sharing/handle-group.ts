import type { FirkinError } from '@firkin/base'
import type { Folder } from '@firkin/files'
import { findManifest, listStore, MANIFEST } from '../checkpoint/index.js'
import { Context, type OpenRequest } from '../engines/index.js'
import type { Environment } from '../runtime/index.js'
import type { Settings } from '../settings/index.js'
import { Handle } from './handle.js'
import { isDiskFull, Member } from './member.js'
import { NO_STORED_OPTIONS, sendOptions } from './protocol/index.js'

/** Each thread's groups, by the identity of their directories. */
const groups = new WeakMap<Environment, Map<string, HandleGroup>>()

/** Opens a handle on a directory that exists. All the handles of one thread share one index and one cache. */
export async function openHandle(request: OpenRequest): Promise<Handle> {
  const { environment } = request
  const byDirectory = groups.get(environment) ?? new Map<string, HandleGroup>()
  groups.set(environment, byDirectory)
  for (;;) {
    const group = groupFor(request, byDirectory)
    if (!group.closed) return group.join(request)
    await group.closed.catch(() => {})
  }
}

function groupFor(request: OpenRequest, byDirectory: Map<string, HandleGroup>): HandleGroup {
  const storeId = storeIdIn(request.folder)
  const folder = request.folder.bind()
  let created: HandleGroup | undefined
  try {
    const { identity } = folder.address
    const known = byDirectory.get(identity)
    // A directory keeps its identity when it is emptied, so the store's id must match too.
    if (known && (known.closed || (known.storeId ?? storeId) === storeId)) return known
    created = new HandleGroup({ ...request, folder }, () => {
      if (byDirectory.get(identity) === created) byDirectory.delete(identity)
    })
    byDirectory.set(identity, created)
    return created
  } finally {
    if (!created) folder.close()
  }
}

/** Throws unless the folder has the store's key. Without a manifest, another process may be creating the store. */
function storeIdIn(folder: Folder): string | undefined {
  return listStore(folder).includes(MANIFEST) ? findManifest(folder)?.manifest.storeId : undefined
}

/** The handles that one thread has open on one store. They share a `Member`, which closes with the last of them. */
class HandleGroup {
  /** Set once the last handle has left. */
  closed: Promise<void> | undefined
  private readonly member: Member
  private users = 0
  /** How many open handles forbid giving the store a `maxBytes`: all but those opened with `AS_STORED`, as tools do. */
  private handlesForbiddingCap = 0
  private isReady = false
  /** A hot reload drops its handle without closing it, and that must not keep the old module alive. */
  private readonly handles = new Set<WeakRef<Handle>>()

  /** The member takes the first handle's options, except for `sync` and those that are stored with the data. */
  constructor(
    request: OpenRequest,
    private readonly forget: () => void,
  ) {
    const context = new Context({
      ...request,
      settings: { ...request.settings, ...NO_STORED_OPTIONS, sync: false },
    })
    context.merged.listen((result) =>
      this.living.forEach(({ context }) => context.merged.fire({ ...result })),
    )
    context.lifetime.warnings.listen((warning) => this.warn(warning))
    this.member = new Member(context)
  }

  get storeId(): string | undefined {
    return this.member.known?.identity.storeId
  }

  async join({ folder, settings }: OpenRequest): Promise<Handle> {
    const forbidsCap = settings.maxBytes === 'as stored' ? 0 : 1
    this.users++
    try {
      if (!this.isReady) {
        await this.configure(undefined)
        this.isReady = true
        // The store may have been created just now, under the key of another handle.
        storeIdIn(folder)
      }
      await this.configure(settings)
    } catch (error) {
      this.countHandles(0)
      await this.leave().catch(() => {})
      throw error
    }
    this.countHandles(forbidsCap)
    const handle: Handle = new Handle(this.member, settings, () => {
      this.handles.delete(reference)
      this.countHandles(-forbidsCap)
      return this.leave()
    })
    const reference = new WeakRef(handle)
    for (const old of this.handles) if (!old.deref()) this.handles.delete(old)
    this.handles.add(reference)
    return handle
  }

  /** On a full disk there may be no owner. The store then opens for reading, and the first owner gets the options. */
  private async configure(settings: Settings | undefined): Promise<void> {
    const { client, context } = this.member
    const send = (): Promise<void> => client.writer.configure(settings && sendOptions(settings))
    try {
      await send()
    } catch (error) {
      const { known } = this.member
      if (!known || !isDiskFull(error)) throw error
      if (!settings) return
      known.state.check(settings, () => this.handlesForbiddingCap > 0 || known.size > 0)
      void client.connected.next().then(send).catch(context.lifetime.warn)
    }
  }

  private countHandles(change: number): void {
    this.member.client.reportHandles((this.handlesForbiddingCap += change) > 0)
  }

  private get living(): Handle[] {
    return [...this.handles].flatMap((reference) => reference.deref() ?? [])
  }

  private async leave(): Promise<void> {
    if (--this.users === 0) await (this.closed = this.member.close().finally(this.forget))
  }

  private warn(warning: FirkinError): void {
    const { living } = this
    if (living.length === 0) process.emitWarning(warning)
    for (const { context } of living) context.lifetime.warnings.fire(warning)
  }
}
