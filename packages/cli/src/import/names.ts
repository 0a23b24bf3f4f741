/** The names of fields and columns: how they are matched, and how messages show them. */
import { Failure } from '../failure.js'
import { showNames } from '../terminal/index.js'

/** The name of a column that the header leaves without one. */
export function unnamed(index: number): string {
  return `column ${index + 1}`
}

/** A flag with its value, as it would be typed in a shell. */
export function showFlag(flag: string, value: string): string {
  return `--${flag} ${/^\w[\w.,-]*$/.test(value) ? value : `'${value.replaceAll("'", "'\\''")}'`}`
}

/** A name without its letter case and stray spaces. */
export function looseName(name: string): string {
  return (/[^!-~]/.test(name) ? name.normalize().trim().replace(/\s+/g, ' ') : name).toLowerCase()
}

/** The name that `wanted` means: itself, or else the only one that differs from it just by case and spaces. */
export function matchName(names: string[], wanted: string): string | undefined {
  if (names.includes(wanted)) return wanted
  const loose = looseName(wanted)
  const matches = names.filter((name) => looseName(name) === loose)
  if (matches.length > 1) {
    throw new Failure(`--key "${wanted}" could mean any of ${showNames(matches)}. Spell it as one of them.`)
  }
  return matches[0]
}
