/** Alone in an object, each of these names gives a shape with the same id. */
export const COLLIDING_NAMES = ['yXEj6h3M', 'Hoockp72']

const NAMES = ['id', 'name', 'tags', 'é', '7', '__proto__']

/** Plain data around `text`, in one of many shapes: some common, some rare, and some never seen again. */
export function randomDocument(random, text, depth = 0) {
  const leaf = () =>
    random.pick([null, true, random.below(70_000), random.below(999) / 100, 1.7e12, 'žluť', []])
  const inner = () => (depth < 2 && random.chance(0.25) ? [randomDocument(random, '', depth + 1)] : leaf())
  if (random.chance(0.05)) return { [random.pick(COLLIDING_NAMES)]: text }
  const first = random.below(NAMES.length)
  const names = NAMES.slice(first, first + random.below(3))
  if (random.chance(0.1)) names.push(`once${random.below(2 ** 30)}`)
  return Object.fromEntries([...names.map((name) => [name, inner()]), ['text', text]])
}
