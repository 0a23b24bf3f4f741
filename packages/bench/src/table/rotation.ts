/** The order of a round. Each round starts with another. */
export function rotated<Name>(names: Name[], round: number): Name[] {
  const first = round % names.length
  return [...names.slice(first), ...names.slice(0, first)]
}
