/** Builds an element. A string child becomes a text node, so nothing is ever parsed as markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Record<string, string> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

/** Leaves equal text alone, which a screen reader would otherwise announce again. */
export function setText(node: Node, text: string): void {
  if (node.textContent !== text) node.textContent = text;
}

/** Leaves in place the children that stay, since moving one takes the focus from it. */
export function setChildren(parent: Element, children: Element[]): void {
  for (const child of [...parent.children]) if (!children.includes(child)) child.remove();
  for (const [index, child] of children.entries()) {
    if (parent.children[index] !== child) parent.insertBefore(child, parent.children[index] ?? null);
  }
}

const ICONS = {
  bell: "M4.5 17h15c-1.4-1.5-2-3.2-2-5.5V10a5.5 5.5 0 0 0-11 0v1.5c0 2.3-.6 4-2 5.5ZM10 20.2c1.1 1 2.9 1 4 0M12 4.5V3",
  settings:
    "M4 8h8.5M17.5 8H20M4 16h2.5M11.5 16H20M12.5 8a2.5 2.5 0 1 0 5 0 2.5 2.5 0 1 0-5 0M6.5 16a2.5 2.5 0 1 0 5 0 2.5 2.5 0 1 0-5 0",
  back: "M14.5 6l-6 6 6 6",
};

export const action = (kind: string, label = ""): HTMLButtonElement =>
  element("button", { class: kind, part: "action", type: "button" }, label);

/** Marks a button as waiting. `disabled` would take the focus from it. */
export function setBusy(button: Element, busy: boolean): void {
  button.ariaDisabled = String(busy);
}

/** Only an http(s) link is followed. */
export function webUrl(link: string | undefined): URL | undefined {
  const url = link && URL.canParse(link) ? new URL(link) : undefined;
  return url?.protocol === "https:" || url?.protocol === "http:" ? url : undefined;
}

export function icon(name: keyof typeof ICONS): SVGElement {
  const namespace = "http://www.w3.org/2000/svg";
  const path = document.createElementNS(namespace, "path");
  path.setAttribute("d", ICONS[name]);
  const svg = document.createElementNS(namespace, "svg");
  svg.setAttribute("viewBox", "0 0 24 24");
  svg.setAttribute("aria-hidden", "true");
  svg.append(path);
  return svg;
}
