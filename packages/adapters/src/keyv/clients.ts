import { invalidArgument } from '@firkin/base'
import { Layout } from './layout.js'

/** The default of Keyv 4 and 5. Keyv 6 has none, and uses this one so that it finds their entries. */
const DEFAULT_NAMESPACE = 'keyv'

/**
 * The Keyvs that use one adapter. A call does not say which Keyv makes it, or that Keyv's version, so both are learnt
 * from what a Keyv does when it takes an adapter: version 6 asks for `capabilities.expires`; every version then listens
 * for `'error'`; and then it sets `namespace`, which version 6 leaves out if it has none.
 */
export class Clients {
  namespace: string | undefined
  isKeyv6 = false
  /** How many Keyvs have taken the adapter and set its namespace. */
  count = 0
  /** A proxy, because a getter would also be run by whatever logs or copies the adapter. */
  readonly capabilities = new Proxy(
    {},
    { get: (_, name) => void (name === 'expires' && (this.wasAskedAsKeyv6 = true)) },
  )
  private wasAskedAsKeyv6 = false
  private keyv6Count = 0
  /** Whether the next namespace is that of a further Keyv, and not a new name for the last one's. */
  private isJoining = false
  /** One for each namespace in use. The last is that of `namespace`. */
  private layouts = [new Layout('', false)]

  onErrorListener(): void {
    this.isJoining = true
    queueMicrotask(() => (this.isJoining = false))
    if (!this.wasAskedAsKeyv6) return
    this.wasAskedAsKeyv6 = false
    this.isKeyv6 = true
    this.keyv6Count++
    this.layouts = [this.layoutOf(this.namespace)]
  }

  setNamespace(namespace: string | undefined): void {
    const layout = this.layoutOf(namespace)
    // Keyv 6 passes bare keys, so not even a `get` could be answered.
    if (this.keyv6Count > 1 && layout.namespace !== this.layouts[0].namespace) throw severalNamespaces()
    const keepsLast = this.isJoining && this.count > 0 && !this.isKeyv6
    const others = keepsLast ? this.layouts : this.layouts.slice(0, -1)
    this.layouts = [...others.filter((other) => other.namespace !== layout.namespace), layout]
    if (this.isJoining) this.count++
    this.isJoining = false
    this.namespace = namespace
  }

  /** The layout for a call on a whole namespace. */
  onlyLayout(): Layout {
    if (this.layouts.length > 1) throw severalNamespaces()
    return this.layouts[0]
  }

  /** The layout for a call on a key. Among several namespaces, the key's prefix must name just one. */
  layoutFor(key: string): Layout {
    if (this.layouts.length === 1) return this.layouts[0]
    const matching = this.layouts.filter(({ legacyPrefix }) => key.startsWith(legacyPrefix))
    if (matching.length !== 1) throw severalNamespaces()
    return matching[0]
  }

  layoutOf(namespace: string | undefined): Layout {
    const { isKeyv6 } = this
    const name = namespace ?? (isKeyv6 ? DEFAULT_NAMESPACE : '')
    const known = this.layouts.find((layout) => layout.namespace === name && layout.isKeyv6 === isKeyv6)
    return known ?? new Layout(name, isKeyv6)
  }
}

function severalNamespaces(): Error {
  return invalidArgument(
    'One KeyvFirkin was given to Keyvs with different namespaces, and cannot tell which of them is calling. ' +
      'Make one for each Keyv: they can all name the same directory.',
  )
}
