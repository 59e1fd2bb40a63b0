/** KEYWORD[value, …, CHILD[…], …]. Values keep their order, without their quotes. */
export interface WktNode {
  keyword: string;
  values: string[];
  children: WktNode[];
}

const DEEPEST = 32;
const TOKEN = /"((?:[^"]|"")*)"|([^\s"[\](),]+)(\s*[[(])?|[\])]/g;

/** The top of the tree holds the text's own nodes as children. Null when the brackets do not match. */
export function parseWkt(text: string): WktNode | null {
  const open: WktNode[] = [{ keyword: "", values: [], children: [] }];
  for (const [, quoted, word, bracket] of text.matchAll(TOKEN)) {
    const node = open[open.length - 1];
    if (bracket) {
      const child = { keyword: word.toUpperCase(), values: [], children: [] };
      node.children.push(child);
      open.push(child);
    } else if (quoted === undefined && word === undefined) open.pop();
    else node.values.push(quoted ?? word);
    if (open.length === 0 || open.length > DEEPEST) return null;
  }
  return open.length === 1 ? open[0] : null;
}

export function childrenOf(node: WktNode | undefined, keyword: RegExp): WktNode[] {
  return node?.children.filter((child) => keyword.test(child.keyword)) ?? [];
}

/** The first such node at any depth. */
export function findNode(node: WktNode | undefined, keyword: RegExp): WktNode | undefined {
  for (const child of node?.children ?? []) {
    const found = keyword.test(child.keyword) ? child : findNode(child, keyword);
    if (found) return found;
  }
  return undefined;
}

/** A node's name in lower-case letters and digits, in which the dialects of WKT mostly agree. */
export function plainName(node: WktNode | undefined): string {
  return (node?.values[0] ?? "").toLowerCase().replace(/[^a-z\d]/g, "");
}

export function epsgCodeIn(node: WktNode | undefined): number | undefined {
  const id = childrenOf(node, /^(?:ID|AUTHORITY)$/).find((child) => plainName(child) === "epsg");
  return id && Number(id.values[1]);
}
