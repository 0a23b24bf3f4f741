// The public API as one text, from the built types. Run as a script, it rewrites the committed copy.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { fileURLToPath } from 'node:url'

const DIST = new URL('../dist/', import.meta.url)
export const REPORT = new URL('../api-report.txt', import.meta.url)

export function apiReport() {
  const names = readdirSync(DIST, { recursive: true })
    .map((name) => name.replaceAll('\\', '/'))
    .sort()
  const section = (title, name) => {
    const text = readFileSync(new URL(name, DIST), 'utf8').replaceAll('\r\n', '\n')
    // Which file declares a name is no part of the API.
    return `\n// ${title}\n${text.replace(/^(import .* from '\..*|export \{\};)\n| from '\.\/types\/.*/gm, '')}`
  }
  const entries = names.filter((name) => name.endsWith('.d.mts'))
  const declarations = names.filter((name) => name.endsWith('.d.ts'))
  return [
    "// Firkin's public API. A change here reaches its users. To update this file: npm run api-report\n",
    ...entries.map((name) => section(`firkin/${name}`.replace(/(\/index)?\.d\.mts$/, ''), name)),
    ...declarations.map((name) => section(name, name)),
  ].join('')
}

if (process.argv[1] === fileURLToPath(import.meta.url)) writeFileSync(REPORT, apiReport())
