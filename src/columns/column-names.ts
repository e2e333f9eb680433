/** From strict to loose: as written; in any case and spacing; by letters and digits alone. */
const SPELLINGS: readonly ((name: string) => string)[] = [
  (name) => name,
  (name) => name.normalize('NFKC').toLowerCase().replace(/\s+/g, ' ').trim(),
  looseName,
];

/** `User ID`, `user_id` and `#userId` are one name. */
export function looseName(name: string): string {
  return (
    name
      .normalize('NFKC')
      .toLowerCase()
      .replace(/^#|[\s_\u200b\ufeff]|(?<=\p{L})[-.](?=\p{L})/gu, '') || name
  );
}

/** The columns that a name fits best. Several mean that it is ambiguous. */
export function columnsNamed(columns: readonly string[], name: string): number[] {
  for (const spell of SPELLINGS) {
    const spelt = spell(name);
    const matches = columns.flatMap((column, index) => (spell(column) === spelt ? [index] : []));
    if (matches.length > 0) return matches;
  }
  return [];
}

export function positionalNames(width: number): string[] {
  return Array.from({ length: width }, (_, index) => `c${index + 1}`);
}

/** A blank name becomes its position's, and a repeated one gets `_2`, `_3`, …. */
export function distinctNames(header: readonly string[]): string[] {
  const wanted = header.map((cell, index) => cell.trim() || `c${index + 1}`);
  return withoutRepeats(wanted, undefined, header);
}

/** A second `a` becomes `a_2`, and no column takes a name that was `written` for another. `spell` says which are equal. */
export function withoutRepeats(
  names: readonly string[],
  spell = (name: string): string => name,
  written = names,
): string[] {
  const reserved = new Set(written.map(spell));
  const given = new Set<string>();
  return names.map((name, index) => {
    const isTaken = (other: string): boolean =>
      given.has(spell(other)) || (other !== written[index] && reserved.has(spell(other)));
    let unique = name;
    for (let copy = 2; isTaken(unique); copy++) unique = `${name}_${copy}`;
    given.add(spell(unique));
    return unique;
  });
}
