import { type AbstractClearOptions, AbstractSublevel } from 'abstract-level'
import { checkClearOptions } from './bounds.js'

// abstract-level's types leave out the constructor that implementations must call.
const Base = AbstractSublevel as unknown as new (
  parent: object,
  name: string,
  options: object,
) => AbstractSublevel<object, unknown, unknown, unknown>

/** abstract-level's sublevel, but its `clear` checks the bounds as the database's does. */
export class Sublevel extends Base {
  override async clear<K>(options?: AbstractClearOptions<K>): Promise<void> {
    return super.clear(checkClearOptions(options))
  }

  _sublevel(name: string, options: object): Sublevel {
    return new Sublevel(this, name, options)
  }
}
