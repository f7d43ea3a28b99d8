// Views describe elements with `h`, and `patch` makes the page match. Elements that stay are kept,
// and with them the focus and the scrolling. Text only ever becomes text nodes, never markup.

const SVG = "http://www.w3.org/2000/svg";

/** Describe an element, such as h("button.primary", { onclick }, "Plan"). The props are optional. */
export function h(selector, ...rest) {
  const [tag, ...classes] = selector.split(".");
  const props = rest[0]?.constructor === Object && !rest[0].tag ? rest.shift() : {};
  const names = [...classes, props.class].flat().filter(Boolean).join(" ");
  return { tag, props: { ...props, class: names || null }, children: rest.flat(Infinity) };
}

/** Children are matched by position. One that is null or false keeps its place as empty text. */
export function patch(parent, children) {
  children.forEach((child, at) => {
    const old = parent.childNodes[at];
    const node = child?.tag ? element(old, child, parent) : text(old, child);
    if (!old) parent.append(node);
    else if (node !== old) old.replaceWith(node);
  });
  while (parent.childNodes.length > children.length) parent.lastChild.remove();
}

function text(old, value) {
  const node = old instanceof Text ? old : new Text();
  const data = value === 0 ? "0" : String(value || "");
  if (node.data !== data) node.data = data;
  return node;
}

function element(old, { tag, props, children }, parent) {
  const kept = old?.localName === tag && old.props?.key === props.key;
  const drawn = tag === "svg" || parent.namespaceURI === SVG;
  const node = kept
    ? old
    : drawn
      ? document.createElementNS(SVG, tag)
      : document.createElement(tag);
  const before = node.props ?? {};
  node.props = props;
  for (const name in { ...before, ...props }) {
    if (before[name] !== props[name]) set(node, name, props[name]);
  }
  patch(node, children);
  for (const name of ["value", "checked"]) {
    if (name in props && !node.unsaved && node[name] !== props[name]) node[name] = props[name];
  }
  return node;
}

function set(node, name, value) {
  if (["key", "value", "checked"].includes(name)) return;
  if (name.startsWith("on")) node[name] = value;
  else if (name.startsWith("--")) node.style.setProperty(name, value ?? "");
  else if (value == null || (value === false && !name.startsWith("aria-")))
    node.removeAttribute(name);
  else node.setAttribute(name, value === true && !name.startsWith("aria-") ? "" : value);
}
