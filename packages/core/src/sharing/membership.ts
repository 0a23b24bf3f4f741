import type { FirkinError, Folder } from '@firkin/record'
import { MANIFEST } from '../checkpoint/manifest.js'
import { findManifest, listStore } from '../checkpoint/store-files.js'
import { Context, type Request } from '../engines/context.js'
import type { Environment } from '../runtime/environment.js'
import { Handle } from './handle.js'
import { Member } from './member.js'
import { NO_STORED_OPTIONS, sendOptions } from './protocol/stored-options.js'

/** By the identity of their directories. */
const memberships = new WeakMap<Environment, Map<string, Membership>>()

/** Gives a handle on a directory that is there. All those of one thread have one index and one cache. */
export async function openHandle(request: Request): Promise<Handle> {
  const { environment } = request
  const byDirectory = memberships.get(environment) ?? new Map<string, Membership>()
  memberships.set(environment, byDirectory)
  for (;;) {
    const membership = membershipFor(request, byDirectory)
    if (!membership.closed) return membership.join(request)
    await membership.closed.catch(() => {})
  }
}

function membershipFor(request: Request, byDirectory: Map<string, Membership>): Membership {
  const storeId = storeIdIn(request.folder)
  const folder = request.folder.bind()
  let founded: Membership | undefined
  try {
    const { identity } = folder.address
    const known = byDirectory.get(identity)
    // A directory stays the same one when it is emptied.
    if (known && (known.closed || (known.storeId ?? storeId) === storeId)) return known
    founded = new Membership({ ...request, folder }, () => {
      if (byDirectory.get(identity) === founded) byDirectory.delete(identity)
    })
    byDirectory.set(identity, founded)
    return founded
  } finally {
    if (!founded) folder.close()
  }
}

/** Throws unless the folder has the store's key. Without a manifest, another process may be creating the store. */
function storeIdIn(folder: Folder): string | undefined {
  return listStore(folder).includes(MANIFEST) ? findManifest(folder)?.manifest.storeId : undefined
}

/** A member, and the handles that keep it open. */
class Membership {
  /** Set once the last handle has left. */
  closed: Promise<void> | undefined
  private readonly member: Member
  private users = 0
  private isReady = false
  /** A hot reload drops its handle without closing it, and that must not keep the old module alive. */
  private readonly handles = new Set<WeakRef<Handle>>()

  /** The first handle's options rule, but for those that are each handle's own or the store's. */
  constructor(
    request: Request,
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

  async join({ folder, settings }: Request): Promise<Handle> {
    const { writer } = this.member.courier
    const options = sendOptions(settings)
    this.users++
    try {
      if (!this.isReady) {
        await writer.configure(undefined)
        this.isReady = true
        // The store may have been created just now, under the key of another handle.
        storeIdIn(folder)
      }
      await writer.configure(options)
    } catch (error) {
      await this.leave().catch(() => {})
      throw error
    }
    const handle: Handle = new Handle(this.member, settings, () => {
      this.handles.delete(reference)
      return this.leave()
    })
    const reference = new WeakRef(handle)
    for (const old of this.handles) if (!old.deref()) this.handles.delete(old)
    this.handles.add(reference)
    return handle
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
