// Numbers and names as people read them.

/** @type {(count: number, noun: string) => string} */
export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

/** @type {(text: string) => string} */
export const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** "truck-dock" as "Truck dock". @type {(name: string) => string} */
export const titled = (name) => capitalised(name.replaceAll("-", " "));

/** Without a minus before a zero. @type {(value: number, digits: number) => string} */
export const fixed = (value, digits) => (Number(value.toFixed(digits)) + 0).toFixed(digits).replace("-", "−");

/** To two digits. @type {(value: number) => number} */
export const rough = (value) => Number(value.toPrecision(2));

/** @param {number} metres */
export function distance(metres) {
  if (metres >= 1) return `${rough(metres)} m`;
  if (metres >= 0.01) return `${rough(metres * 100)} cm`;
  return `${rough(Number((metres * 1000).toFixed(4)))} mm`;
}
