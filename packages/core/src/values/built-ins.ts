const isRawJson = (JSON as { isRawJSON?: (value: unknown) => boolean }).isRawJSON

/**
 * Names an object that the runtime made, whose fields and JSON form are not all of it. `undefined` for plain objects and
 * for instances of a program's own classes. `tag` is what `Object.prototype.toString` calls it.
 */
export function builtInKindOf(value: object, tag: string, hasToJson: boolean): string | undefined {
  if (tag === 'Object') return isRawJson?.(value) ? 'JSON.rawJSON' : globalClassOf(value)
  // A class may name itself, but without toJSON there is no telling whether its fields are all of it.
  if (!hasToJson) return tag
  // A polyfill of Temporal need not be global.
  const [namespace] = tag.split('.')
  return tag in globalThis || namespace === 'Temporal' || isBuiltInGlobal(namespace) ? tag : undefined
}

/** The name of the built-in global class that made a value. Some of Node's have no tag. */
function globalClassOf(value: object): string | undefined {
  const maker: unknown = (Object.getPrototypeOf(value) as object | null)?.constructor
  if (typeof maker !== 'function' || maker === Object) return undefined
  return isBuiltInGlobal(maker.name) && Reflect.get(globalThis, maker.name) === maker ? maker.name : undefined
}

/** The runtime's globals are not enumerable, and those that a program assigns are. */
function isBuiltInGlobal(name: string): boolean {
  return Object.getOwnPropertyDescriptor(globalThis, name)?.enumerable === false
}
