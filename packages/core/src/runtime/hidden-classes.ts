const kept: object[] = []

/**
 * Keeps one instance alive of a class whose instances are all short-lived. A full garbage collection that finds none
 * alive may drop their hidden class, and with it every optimised function that knew it, so a burst after a quiet spell
 * starts in the interpreter. One instance that lives for good prevents that. Its fields must hold small integers or
 * doubles just as those of real instances do.
 */
export function keepHiddenClassOf(instance: object): void {
  kept.push(instance)
}
