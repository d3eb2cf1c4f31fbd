// Elements are built from text, never from markup, so that names and ids stay text.

export const find = (selector) => document.querySelector(selector);
export const findAll = (selector) => [...document.querySelectorAll(selector)];

export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

export const button = (text, onclick, className = "") =>
  make("button", { type: "button", onclick, className }, text);

export const option = (value, text = value) => make("option", { value }, text);

export const terms = (pairs) =>
  pairs.flatMap(([name, value]) => [make("dt", {}, name), make("dd", {}, value)]);

export function swatch(colour) {
  const element = make("i", { className: "swatch" });
  element.style.background = colour;
  return element;
}

export const counted = (count, noun) =>
  `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

/** Shows a message over the map. No text takes it away. */
export function say(text, { fault = false, buttons = [button("OK", () => say(""))] } = {}) {
  const banner = find("#banner");
  banner.hidden = !text;
  banner.classList.toggle("fault", fault);
  banner.firstChild.textContent = text;
  const isSame = buttons.every((each, at) => banner.lastChild.children[at] === each);
  if (!isSame || !buttons.length) banner.lastChild.replaceChildren(...buttons);
}
