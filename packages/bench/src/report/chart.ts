/** The README's chart. It paints its own background, so it reads the same on a light page and a dark one. */
import { TABLES } from '../table/rows.js'
import { compare, meansOf, type Results, type Standing } from './results.js'
import { describeMachine, describeStores, digits } from './text.js'

const WIDTH = 840
const MARGIN = 20
const BARS_X = 250
const BARS_WIDTH = 350
const HEADER_HEIGHT = 78
const ROW_HEIGHT = 36
const HEADING_HEIGHT = 28
const BAR_HEIGHT = 13
const COLOURS = {
  paper: '#ffffff',
  edge: '#d0d7de',
  ink: '#1f2328',
  faint: '#59636e',
  firkin: '#c2570c',
  peer: '#9aa4af',
}

export function canChart(results: Results): boolean {
  return standingsOf(results).length > 0
}

/** Each row shows the same peer and ratio as the tables do. */
export function toChart(results: Results): string {
  const rows = standingsOf(results)
  if (rows.length === 0) throw new Error('A chart needs a row with Firkin and at least one peer.')
  const body: string[] = []
  let top = HEADER_HEIGHT
  for (const [index, row] of rows.entries()) {
    if (row.table !== rows[index - 1]?.table) {
      body.push(text(MARGIN, top + 16, TABLES[row.table], 13, COLOURS.ink, 'font-weight="bold"'))
      top += HEADING_HEIGHT
    }
    body.push(...drawRow(row, top))
    top += ROW_HEIGHT
  }
  const height = top + 50
  const title = 'Firkin beside the fastest other store on each workload'
  const { keys, documentKeys, rounds } = results.size
  const method = `Operations a second, each row to its own scale. ${keys.toLocaleString('en')} keys or ${documentKeys.toLocaleString('en')} documents, medians of ${rounds} rounds.`
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" viewBox="0 0 ${WIDTH} ${height}" role="img" font-family="Helvetica, Arial, sans-serif">`,
    `<title>${title}</title>`,
    `<rect x="0.5" y="0.5" width="${WIDTH - 1}" height="${height - 1}" rx="8" fill="${COLOURS.paper}" stroke="${COLOURS.edge}"/>`,
    text(MARGIN, 34, title, 18, COLOURS.ink, 'font-weight="bold"'),
    text(MARGIN, 55, method, 12, COLOURS.faint),
    ...body,
    text(MARGIN, height - 30, describeStores(results), 11, COLOURS.faint),
    text(MARGIN, height - 14, describeMachine(results), 11, COLOURS.faint),
    '</svg>\n',
  ].join('\n')
}

/** A mean stands in for its rows. The defaults are left out, since there only some stores are durable. */
function standingsOf({ rows }: Results): Standing[] {
  const means = meansOf(rows)
  const whole = rows.filter(({ partOf }) => !means.some(({ id }) => id === partOf?.id))
  const standings = [...means, ...whole.map((row) => ({ ...row, comparison: compare(row) }))]
  return Object.keys(TABLES)
    .filter((name) => name !== 'defaults')
    .flatMap((name) => standings.filter(({ table, comparison }) => table === name && comparison))
}

function drawRow(row: Standing, top: number): string[] {
  const { peer, rate: ours, peerRate: theirs, median: ratio } = row.comparison!
  const bar = (y: number, rate: number, name: string, fill: string, ink: string): string[] => {
    const width = Math.max(1, Math.round((BARS_WIDTH * rate) / Math.max(ours, theirs)))
    return [
      `<rect x="${BARS_X}" y="${y}" width="${width}" height="${BAR_HEIGHT}" rx="2" fill="${fill}"/>`,
      text(BARS_X + width + 6, y + BAR_HEIGHT - 2, `${digits(rate)} ${name}`, 11, ink),
    ]
  }
  const middle = top + BAR_HEIGHT + 5
  return [
    `<path d="M${MARGIN} ${top - 4.5}H${WIDTH - MARGIN}" stroke="${COLOURS.edge}" stroke-width="0.5"/>`,
    text(MARGIN, middle, row.title, 13, COLOURS.ink),
    ...bar(top, ours, 'Firkin', COLOURS.firkin, COLOURS.ink),
    ...bar(top + BAR_HEIGHT + 1, theirs, peer, COLOURS.peer, COLOURS.faint),
    text(
      WIDTH - MARGIN,
      middle,
      `${ratio.toFixed(ratio < 1.1 ? 2 : 1)}×`,
      15,
      ratio >= 1 ? COLOURS.firkin : COLOURS.faint,
      'font-weight="bold" text-anchor="end"',
    ),
  ]
}

function text(x: number, y: number, content: string, size: number, fill: string, attributes = ''): string {
  const escaped = content.replaceAll('&', '&amp;').replaceAll('<', '&lt;')
  return `<text x="${x}" y="${y}" font-size="${size}" fill="${fill}" ${attributes}>${escaped}</text>`
}
