/** Names of letters, digits and underscores that start with a letter, and differ from each other and from `taken`. */
export function safeNames(names: readonly string[], taken: readonly string[] = []): string[] {
  const used = new Set(taken);
  return names.map((name) => {
    const plain = name.normalize("NFD").replace(/\p{M}/gu, "").replace(/\W/g, "_").slice(0, 64);
    const stem = /^[a-z]/i.test(plain) ? plain : `band_${plain}`;
    let safe = stem;
    // Without regard to case, as some file systems are.
    for (let copy = 2; used.has(safe.toLowerCase()); copy++) safe = `${stem}_${copy}`;
    used.add(safe.toLowerCase());
    return safe;
  });
}
