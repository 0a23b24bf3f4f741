import { readdirSync, readFileSync, statSync } from 'node:fs'
import { posix } from 'node:path'
import { expect, test } from 'vitest'
import { allPages } from './samples.js'

const ROOT = new URL('../../', import.meta.url)
const read = (path) => readFileSync(new URL(path, ROOT), 'utf8')

/**
 * The files and directories that `npm pack` ships. Asking npm would run `prepare`, which rebuilds dist/ under the other
 * tests. An entry of `files` that is a pattern, and no plain path, throws.
 */
function packedPaths() {
  const within = (path) =>
    statSync(new URL(path, ROOT)).isDirectory()
      ? readdirSync(new URL(path, ROOT), { recursive: true }).map(
          (name) => `${path}/${name.replaceAll('\\', '/')}`,
        )
      : []
  const listed = JSON.parse(read('package.json')).files.flatMap((path) => [path, ...within(path)])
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

test('the README links to every page', () => {
  expect(['README.md', ...relativeLinksIn(read('README.md'))]).toEqual(expect.arrayContaining(allPages()))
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
