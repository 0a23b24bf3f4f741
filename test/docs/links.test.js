import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs'
import { posix } from 'node:path'
import { expect, test } from 'vitest'
import { allPages } from './samples.js'

const ROOT = new URL('../../', import.meta.url)
const read = (path) => readFileSync(new URL(path, ROOT), 'utf8')

function pathsWithin(path) {
  if (!statSync(new URL(path, ROOT)).isDirectory()) return []
  const names = readdirSync(new URL(path, ROOT), { recursive: true })
  return names.map((name) => `${path}/${name.replaceAll('\\', '/')}`)
}

/**
 * The files and directories that `npm pack` ships. Asking npm would run `prepack`, which rebuilds dist/ under the other
 * tests. An entry of `files` that is a pattern, and no plain path, throws.
 */
function packedPaths() {
  const listed = JSON.parse(read('package.json')).files.flatMap((path) => [path, ...pathsWithin(path)])
  return new Set(['package.json', 'README.md', 'LICENSE', ...listed])
}

const withoutFences = (markdown) => markdown.replace(/^ *```[^]*?^ *```/gm, '')

/** As GitHub makes them. */
function anchorsIn(markdown) {
  const anchors = new Set()
  for (const [, heading] of withoutFences(markdown).matchAll(/^#+ (.*)/gm)) {
    const slug = heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-')
    let anchor = slug
    for (let repeat = 1; anchors.has(anchor); repeat++) anchor = `${slug}-${repeat}`
    anchors.add(anchor)
  }
  return anchors
}

function relativeLinksIn(markdown) {
  const prose = withoutFences(markdown).replace(/`[^`]*`/g, '')
  const links = prose.matchAll(/(?:\]\(|^\[[^\]]+\]: +|\b(?:href|src)=")([^\s)"]+)/gm)
  return [...links].map(([, target]) => target).filter((target) => !/^https?:/.test(target))
}

const packed = packedPaths()

function brokenLinksIn(page, markdown = read(page)) {
  return relativeLinksIn(markdown).filter((link) => {
    const [file, anchor] = link.split('#')
    const path = file ? posix.join(posix.dirname(page), file).replace(/\/$/, '') : page
    return !packed.has(path) || (anchor !== undefined && !anchorsIn(read(path)).has(anchor))
  })
}

test.each(allPages())('%s is in the package, and so is every file and heading that it links to', (page) => {
  expect(packed.has(page)).toBe(true)
  expect(brokenLinksIn(page)).toEqual([])
})

test('the README links to every page for users, and the architecture page to every other', () => {
  const internals = relativeLinksIn(read('docs/architecture.md')).map((link) => `docs/${link}`)
  const linked = [
    'README.md',
    ...relativeLinksIn(read('README.md')),
    ...internals.filter((page) => page.includes('/internals/')),
  ]
  expect(allPages().filter((page) => !linked.includes(page))).toEqual([])
})

test('every source file that a page names exists', () => {
  const exists = (path) =>
    ['', 'packages/', 'packages/core/src/'].some((base) => existsSync(new URL(base + path, ROOT)))
  const named = allPages().flatMap((page) => read(page).match(/(?<=`)[\w.-]+(\/[\w.-]+)+\.[jt]s(?=`)/g) ?? [])
  expect(named).toContain('store/calls.ts')
  expect(named.filter((path) => !exists(path))).toEqual([])
})

test('every page that a comment or a message names exists', () => {
  const packages = readdirSync(new URL('packages', ROOT)).map((name) => `packages/${name}/src`)
  const sources = [...packages, 'scripts', 'examples', 'test/simulation']
    .flatMap(pathsWithin)
    .filter((path) => /\.[jt]s$/.test(path))
  const mentions = sources.flatMap((source) =>
    (read(source).match(/\bdocs\/[\w/-]+\.md/g) ?? []).map((page) => ({ source, page })),
  )
  expect(mentions).toContainEqual({ source: 'scripts/build.js', page: 'docs/architecture.md' })
  expect(mentions.filter(({ page }) => !packed.has(page))).toEqual([])
})

test("the README's install line names the tarball that npm pack makes", () => {
  const { name, version } = JSON.parse(read('package.json'))
  expect(read('README.md')).toContain(`/${name}-${version}.tgz`)
})

test('the check finds a missing file, a missing heading, and a file that is only in the repository', () => {
  const broken = ['gone.svg', 'api.md#gone', '#gone', '../scripts/build.js']
  const sound = ['benchmark.svg', 'api.md#opendirectory-options', '#try-it', '../examples/']
  const markdown = [...broken, ...sound].map((link) => `[\`text\`](${link})`).join('\n')
  expect(brokenLinksIn('docs/guide.md', markdown)).toEqual(broken)
})
