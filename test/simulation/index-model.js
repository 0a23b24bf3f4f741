// What an index must show, worked out by filtering and sorting plain entries. It shares no code with the store.
import assert from 'node:assert/strict'

const TYPES = ['bytes', 'string', 'number', 'bigint', 'boolean', 'null', 'date']

function typeOf(part) {
  if (part === null) return 'null'
  if (part instanceof Date) return Number.isNaN(Number(part)) ? 'invalid' : 'date'
  if (part instanceof Uint8Array) return 'bytes'
  return Number.isNaN(part) ? 'invalid' : typeof part
}

const isPart = (part) => TYPES.includes(typeOf(part))
const compareText = (a, b) => Buffer.compare(Buffer.from(a), Buffer.from(b))

function compareParts(a, b) {
  const byType = TYPES.indexOf(typeOf(a)) - TYPES.indexOf(typeOf(b))
  if (byType !== 0) return byType
  return ['bytes', 'string'].includes(typeOf(a)) ? compareText(a, b) : a < b ? -1 : Number(a > b)
}

export function compareTuples(a, b) {
  for (let at = 0; at < Math.min(a.length, b.length); at++)
    if (compareParts(a[at], b[at]) !== 0) return compareParts(a[at], b[at])
  return a.length - b.length
}

/** The tuples that a value is listed under, or `undefined` if it has two arrays. */
export function tuplesOf({ fields }, value) {
  const step = (holder, name) => (holder?.constructor === Object ? holder[name] : undefined)
  const parts = fields.map((field) => field.split('.').reduce(step, value))
  if (!parts.every((part) => isPart(part) || Array.isArray(part))) return []
  if (parts.filter(Array.isArray).length > 1) return undefined
  const at = parts.findIndex(Array.isArray)
  const tuples = at < 0 ? [parts] : parts[at].filter(isPart).map((element) => parts.with(at, element))
  return tuples.filter((tuple, rank) => tuples.findIndex((other) => !compareTuples(tuple, other)) === rank)
}

/** `{ tuple, key, value }` in the order of an index. */
export function listing(index, entries) {
  return [...entries]
    .flatMap(([key, value]) => (tuplesOf(index, value) ?? []).map((tuple) => ({ tuple, key, value })))
    .sort((a, b) => compareTuples(a.tuple, b.tuple) || compareText(a.key, b.key))
}

/** The sets of keys that have the same fields, none of them `null`. */
export function duplicatesIn(index, entries) {
  const groups = []
  for (const { tuple, key } of listing(index, entries)) {
    if (groups.length > 0 && compareTuples(groups.at(-1).tuple, tuple) === 0) groups.at(-1).keys.push(key)
    else if (!tuple.includes(null)) groups.push({ tuple, keys: [key] })
  }
  return groups.map(({ keys }) => keys).filter((keys) => keys.length > 1)
}

function within(rows, { prefix = [], gt, gte, lt, lte, reverse, limit }) {
  const kept = rows.filter(
    ({ tuple }) =>
      compareTuples(tuple.slice(0, prefix.length), prefix) === 0 &&
      (!gt || compareTuples(tuple.slice(0, gt.length), gt) > 0) &&
      (!gte || compareTuples(tuple, gte) >= 0) &&
      (!lt || compareTuples(tuple, lt) < 0) &&
      (!lte || compareTuples(tuple.slice(0, lte.length), lte) <= 0),
  )
  return (reverse ? kept.reverse() : kept).slice(0, limit).map(({ key, value }) => [key, value])
}

function someRange(rows, random) {
  const range = { reverse: random.chance(0.4), limit: random.pick([undefined, undefined, 1, 4]) }
  for (const name of ['prefix', 'gt', 'gte', 'lt', 'lte']) {
    const tuple = rows.length > 0 && random.chance(0.25) && random.pick(rows).tuple
    if (tuple) range[name] = tuple.slice(0, 1 + random.below(tuple.length))
  }
  return range
}

function allPages(source, range, limit) {
  const entries = []
  let cursor
  do {
    const page = source.page({ ...range, limit, cursor })
    assert.ok(
      page.cursor ? page.entries.length === limit : page.entries.length > 0 || !cursor,
      'no page has holes',
    )
    entries.push(...page.entries)
    cursor = page.cursor
  } while (cursor)
  return entries
}

/** `view` is an index of a store, a snapshot or a transaction, and `entries` are that one's own. */
export function checkIndex(view, index, entries, random) {
  const rows = listing(index, entries)
  for (const range of [{}, someRange(rows, random), someRange(rows, random)]) {
    const expected = within(rows, range)
    assert.deepEqual({ index, range, found: [...view.entries(range)] }, { index, range, found: expected })
    assert.equal(view.count(range), expected.length, `the count of ${index.name}`)
    assert.deepEqual(view.get(range.prefix ?? []), within(rows, { prefix: range.prefix })[0]?.[1])
    if (!view.page) continue
    const whole = within(rows, { ...range, limit: undefined })
    assert.deepEqual(allPages(view, range, 1 + random.below(1 + whole.length)), whole)
  }
}

/** The same for the order of keys, with a range among those that `someKey` gives. */
export function checkKeys(source, entries, someKey, random) {
  const [gte, lt, reverse] = [someKey(), someKey(), random.chance(0.5)]
  const sorted = [...entries].sort(([a], [b]) => compareText(a, b))
  const kept = sorted.filter(([key]) => compareText(key, gte) >= 0 && compareText(key, lt) < 0)
  const expected = reverse ? kept.reverse() : kept
  assert.deepEqual([...source.entries({ gte, lt, reverse })], expected)
  assert.equal(source.count({ gte, lt }), expected.length)
  if (source.page) assert.deepEqual(allPages(source, { gte, lt, reverse }, 1 + random.below(40)), expected)
}
