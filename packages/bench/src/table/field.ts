/** Processes that take turns. */
import type { Child } from '../processes/child.js'

export class Field<Name extends string> {
  constructor(private readonly children: Map<Name, Child>) {
    for (const child of children.values()) this.freeze(child)
  }

  get names(): Name[] {
    return [...this.children.keys()]
  }

  async turn<T>(name: Name, work: (child: Child) => Promise<T>): Promise<T> {
    const child = this.children.get(name)!
    const result = await work(child)
    this.freeze(child)
    return result
  }

  /** For work that is not timed. */
  all<T>(work: (child: Child, name: Name) => Promise<T>): Promise<T[]> {
    return Promise.all(this.names.map((name) => this.turn(name, (child) => work(child, name))))
  }

  async close(): Promise<void> {
    const leave = (child: Child): Promise<void> => child.call('leave').then(() => child.end())
    await Promise.all([...this.children.values()].map(leave))
  }

  /** So that a store's compactions and merges run on its own clock, and on no other's. */
  private freeze(child: Child): void {
    if (this.children.size > 1) child.pause()
  }
}
