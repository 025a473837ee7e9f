// Counts, sizes and times as people read them.

const WHOLE = new Intl.NumberFormat("en", {maximumFractionDigits: 0});
const BRIEF = new Intl.NumberFormat("en", {notation: "compact", maximumSignificantDigits: 3});

/**
 * `1,234,567`.
 * @param {number} number
 */
export const whole = (number) => WHOLE.format(number);

/**
 * `1.23M`.
 * @param {number} number
 */
export const brief = (number) => BRIEF.format(number);

/**
 * `1 item`, `2 items`.
 * @param {number} number @param {string} noun
 */
export const counted = (number, noun) => `${whole(number)} ${noun}${number === 1 ? "" : "s"}`;

/**
 * `700 B`, `111.1 MiB`.
 * @param {number} bytes
 */
export function size(bytes) {
  const power = Math.min(4, Math.floor(Math.log2(Math.max(bytes, 1)) / 10));
  const unit = ["B", "KiB", "MiB", "GiB", "TiB"][power];
  return `${(bytes / 1024 ** power).toFixed(power === 0 ? 0 : 1)} ${unit}`;
}

/**
 * `0.12 ms`, `34 ms`, `1.20 s`.
 * @param {number} seconds
 */
export function duration(seconds) {
  if (seconds >= 1) return `${seconds.toFixed(2)} s`;
  return `${(seconds * 1e3).toFixed(seconds < 1e-4 ? 3 : seconds < 0.01 ? 2 : 0)} ms`;
}

/** @param {string} text @param {number} most */
export const clipped = (text, most) => (text.length > most ? `${text.slice(0, most)}…` : text);

/**
 * Whether a text is a decimal number, perhaps with an exponent.
 * @param {string} text
 */
export const isNumber = (text) => text.length < 40 && /^-?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(text);

/**
 * The least of 1, 2 or 5 times a power of ten that is at least this.
 * @param {number} least
 */
export function roundStep(least) {
  const exponent = Math.floor(Math.log10(least));
  const steps = [1, 2, 5, 10].map((digit) => Number(`${digit}e${exponent}`));
  return steps.find((step) => step >= least) || least;
}

/**
 * A number without the noise of binary fractions.
 * @param {number} number
 */
export const rounded = (number) => Number(number.toPrecision(14));
