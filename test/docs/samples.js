/**
 * The code samples in the README and docs/. Each is type-checked, and also run unless there is a reason not to.
 * Comments on the lines before a fence adjust that:
 *
 *   <!-- sample: not run, because it waits for changes forever -->
 *   <!-- sample: declare const signal: AbortSignal -->
 *   <!-- sample: needs lmdb -->
 *
 * One that `needs` a package, which `npm test` may not install, is run by a test of its own.
 *
 * In the code, each `// => text` is a line that the sample must print, and then it may print no others. A first line of
 * `// name.ts` or `// name.ts, continued` makes it a part of that file, in a program that a test of its own runs.
 */
import { readdirSync, readFileSync } from 'node:fs'

const ROOT = new URL('../../', import.meta.url)
const LANGUAGES = { js: 'js', javascript: 'js', mjs: 'js', cjs: 'js', ts: 'ts', typescript: 'ts' }
const FENCE = /^([ \t>]*)(`{3,}|~{3,})\s*([^\s`]*)[^`]*$/
const DIRECTIVE = /^[ \t>]*<!-- sample:\s*(.*?)\s*-->\s*$/

/** Code that a test must not run, since it would reach beyond its own directory. */
const OUTWARD = [
  [/['"](@nats-io\/[\w-]+|(node:)?(https?|http2|net|tls|dgram))['"]|\bfetch\(/, 'it uses the network'],
  [
    /\b(open|backup|verify|repair|replicate|Firkin|Level)\w*(<.*>)?\(\s*['"`](\/|\.\.)/,
    'it names a path outside its directory',
  ],
]

export function allPages() {
  const docs = readdirSync(new URL('docs', ROOT), { recursive: true }).filter((name) => name.endsWith('.md'))
  const atRoot = ['README.md', 'CHANGELOG.md', 'CONTRIBUTING.md', 'SECURITY.md']
  return [...atRoot, ...docs.map((name) => `docs/${name.replaceAll('\\', '/')}`)]
}

export function allSamples() {
  return allPages().flatMap((page) => samplesIn(page))
}

/** `line` is the fence's. `notRun` is the reason, if the page or the code gives one. */
export function samplesIn(page, markdown = readFileSync(new URL(page, ROOT), 'utf8')) {
  const lines = markdown.split(/\r?\n/)
  const samples = []
  let heading = ''
  let directives = []
  const refuseStrayDirectives = (at) => {
    if (directives.length > 0) throw new Error(`${page}:${at + 1}: no sample follows its "sample:" comment.`)
  }
  for (let at = 0; at < lines.length; at++) {
    const [, directive] = DIRECTIVE.exec(lines[at]) ?? []
    const [, margin, fence, tag] = FENCE.exec(lines[at]) ?? []
    if (directive !== undefined) {
      directives.push(directive)
    } else if (fence) {
      const end = lines.findIndex((line, index) => index > at && line.slice(margin.length).startsWith(fence))
      if (end < 0) throw new Error(`${page}:${at + 1}: the fence is never closed.`)
      const code = lines
        .slice(at + 1, end)
        .map((line) => line.slice(margin.length))
        .join('\n')
      const language = LANGUAGES[tag.toLowerCase()]
      if (language)
        samples.push(sampleOf({ page, line: at + 1, heading, language, code }, directives.splice(0)))
      refuseStrayDirectives(at)
      at = end
    } else if (lines[at].trim() !== '') {
      refuseStrayDirectives(at)
      heading = /^#+ (.*)/.exec(lines[at])?.[1] ?? heading
    }
  }
  return joinParts(samples)
}

/** Blank lines stand for the text between a file's parts, so that line numbers carry over. */
function joinParts(samples) {
  const whole = []
  for (const sample of samples) {
    const first = whole.find(({ file }) => file === sample.file)
    if (!first) whole.push(sample)
    else first.code += '\n'.repeat(sample.line - first.line - first.code.split('\n').length + 1) + sample.code
  }
  return whole
}

function sampleOf(found, directives) {
  const { page, line, language, code } = found
  const isCommonJs = /\brequire\(/.test(code) && !/^import /m.test(code)
  const [, partOf] = /^\/\/ ([\w-]+\.ts)(, continued)?\n/.exec(code) ?? []
  const sample = {
    ...found,
    file: partOf ?? `${page.replace(/\W/g, '-')}-${line}.${isCommonJs ? 'c' : 'm'}${language}`,
    isPart: partOf !== undefined,
    prints: [...code.matchAll(/\/\/ => (.*)/g)].map(([, text]) => text),
    declarations: [],
    notRun: partOf ? 'it is part of a program' : OUTWARD.find(([pattern]) => pattern.test(code))?.[1],
  }
  for (const directive of directives) {
    const [, reason] = /^not run, because (.+)/.exec(directive) ?? []
    const [, name, type] = /^declare const (\w+): (.+)/.exec(directive) ?? []
    const [, needs] = /^needs (\S+)$/.exec(directive) ?? []
    if (reason) sample.notRun = reason
    else if (needs) Object.assign(sample, { needs, notRun: `it needs ${needs}` })
    else if (name) sample.declarations.push({ name, type })
    else
      throw new Error(
        `${page}:${line}: write "not run, because …", "needs package" or "declare const name: Type".`,
      )
  }
  if (sample.declarations.length > 0) sample.notRun ??= 'it uses names from outside the sample'
  return sample
}
