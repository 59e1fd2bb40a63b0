export function byId<Kind extends HTMLElement = HTMLElement>(id: string): Kind {
  return document.getElementById(id) as Kind;
}

export const input = (id: string): HTMLInputElement => byId(id);

/** Strings among the children become text, never markup. */
export function element<Name extends keyof HTMLElementTagNameMap>(
  name: Name,
  ...children: (string | Node)[]
): HTMLElementTagNameMap[Name] {
  const made = document.createElement(name);
  made.append(...children);
  return made;
}

/** Shows messages in their place on the page, a line each, or hides that place. */
export function showMessages(id: string, messages: string[]): void {
  const place = byId(id);
  if (place.textContent === messages.join("\n")) return;
  place.textContent = messages.join("\n");
  place.hidden = messages.length === 0;
  if (!place.hidden && place.role === "alert") place.scrollIntoView({ block: "nearest" });
}

/** Fills a list of choices. `blank` labels a first choice whose value is empty. */
export function offer(select: HTMLElement, names: readonly string[], blank?: string): void {
  select.replaceChildren(...(blank === undefined ? [] : [new Option(blank, "")]));
  for (const name of names) select.append(new Option(name, name));
}

/** Replaces the children, and gives the focus to the new control with the name of the one that had it. */
export function keepingFocus(parent: HTMLElement, children: HTMLElement[]): void {
  const name = parent.contains(document.activeElement) ? document.activeElement?.getAttribute("name") : null;
  parent.replaceChildren(...children);
  if (name) parent.querySelector<HTMLElement>(`[name="${CSS.escape(name)}"]`)?.focus();
}

export function formatted(value: number, digits = 3): string {
  const size = Math.abs(value);
  const notation = size >= 1e9 || (size > 0 && size < 1e-4) ? "scientific" : "standard";
  const precision =
    size >= 10 ** digits && size < 1e9 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: digits };
  return Number.isFinite(value) ? (value + 0).toLocaleString("en", { notation, ...precision }).replace("-", "−") : "–";
}

export interface Surface {
  pen: CanvasRenderingContext2D;
  width: number;
  height: number;
}

/** A cleared canvas, as sharp as the screen, to be drawn on in CSS pixels. */
export function freshCanvas(canvas: HTMLCanvasElement): Surface {
  const { clientWidth: width, clientHeight: height } = canvas;
  canvas.width = Math.round(width * devicePixelRatio);
  canvas.height = Math.round(height * devicePixelRatio);
  const pen = canvas.getContext("2d") as CanvasRenderingContext2D;
  pen.scale(devicePixelRatio, devicePixelRatio);
  return { pen, width, height };
}

/** Calls `move` with a step east and north for each press of an arrow key. Shift makes five steps. */
export function onArrows(target: HTMLElement, move: (east: number, north: number) => void): void {
  const steps: Record<string, number[]> = {
    ArrowLeft: [-1, 0],
    ArrowRight: [1, 0],
    ArrowUp: [0, 1],
    ArrowDown: [0, -1],
  };
  target.addEventListener("keydown", (event) => {
    const step = steps[event.key]?.map((part) => part * (event.shiftKey ? 5 : 1));
    if (!step || event.altKey || event.metaKey) return;
    event.preventDefault();
    move(step[0], step[1]);
  });
}

/** Where a pointer is, from 0 to 1 across and down its target. */
export function pointerShares({ clientX, clientY, currentTarget }: MouseEvent): [number, number] {
  const { left, top, width, height } = (currentTarget as Element).getBoundingClientRect();
  return [(clientX - left) / width, (clientY - top) / height];
}
