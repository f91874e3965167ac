/** Computes once for each list of arguments, which must be plain text. */
export function memoised<Args extends string[], T>(compute: (...args: Args) => T): (...args: Args) => T {
  const known = new Map<string, T>();
  return (...args) => {
    const key = args.join("\n");
    if (!known.has(key)) known.set(key, compute(...args));
    return known.get(key) as T;
  };
}
