// Making elements. Text reaches them only as text nodes, never as markup.

/**
 * @param {string} tag
 * @param {string} className
 * @param {...(Node | string)} children
 * @returns {HTMLElement}
 */
export function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

/**
 * @param {string} id
 * @returns {HTMLElement}
 */
export function byId(id) {
  const found = document.getElementById(id);
  if (!found) throw new Error(`the page has no element ${id}`);
  return found;
}

/**
 * The number in an attribute of the event's target, or of the nearest element around it that has one.
 * @param {Event} event
 * @param {string} attribute
 * @returns {number | undefined}
 */
export function numberAt(event, attribute) {
  const holder = event.target instanceof Element ? event.target.closest(`[${attribute}]`) : null;
  return holder ? Number(holder.getAttribute(attribute)) : undefined;
}
