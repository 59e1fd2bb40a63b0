type Attributes = Record<string, string | number>;

const TEXT_NODE = 3;
const ENTITIES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "'": "&#39;" };

/** Text that is safe in XML or HTML, as content or in a quoted attribute. Characters that XML forbids become spaces. */
export function escapeMarkup(text: string): string {
  return text.replace(/[&<>"'\ufffe\uffff\p{Cs}]|[^\P{Cc}\t\n\r]/gu, (character) => ENTITIES[character] ?? " ");
}

/** `content` is markup; attribute values are text. */
export function tag(name: string, attributes: Attributes, content = ""): string {
  const written = Object.entries(attributes).map(([key, value]) => ` ${key}="${escapeMarkup(String(value))}"`);
  return `<${name}${written.join("")}${content ? `>${content}</${name}>` : "/>"}`;
}

export function textTag(text: string, attributes: Attributes): string {
  return tag("text", attributes, escapeMarkup(text));
}

/** A generous guess, since no font can be measured here. */
export function guessTextWidth(text: string, fontSize: number): number {
  return 0.6 * fontSize * text.length;
}

/** An element's children as XML. linkedom's own writer follows HTML's rules, which leave "<" and "&" in attributes. */
export function childrenAsXml(parent: Node): string {
  return [...parent.childNodes]
    .map((node) => {
      if (node.nodeType === TEXT_NODE) return escapeMarkup(node.textContent ?? "");
      const { localName, attributes } = node as Element;
      // Plot's style sheet would apply to the whole of a page that holds the figure.
      if (localName === "style") return "";
      // The figure is one image with one title, and ARIA forbids Plot's labels on its groups.
      const kept = [...attributes].filter(({ name }) => !name.startsWith("aria-"));
      const values = Object.fromEntries(kept.map(({ name, value }) => [name, shortened(name, value)]));
      return tag(localName, values, childrenAsXml(node));
    })
    .join("");
}

/** Positions need no more than hundredths of a pixel. */
function shortened(name: string, value: string): string {
  return /^(d|transform|c?[xy][12]?|width|height)$/.test(name) ? value.replace(/(\.\d\d)\d+(?![\de])/g, "$1") : value;
}
