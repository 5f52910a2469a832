// Figures and names, as people read them.

function scaled(value, base, units) {
  let unit = 0;
  for (; value >= 999.5 && unit < units.length - 1; unit++) value /= base;
  return `${Number(value.toPrecision(3))} ${units[unit]}`;
}

export const rate = bitsPerSecond => scaled(bitsPerSecond, 1000, ['bps', 'kbps', 'Mbps', 'Gbps', 'Tbps']);

export const size = bytes => scaled(bytes, 1024, ['B', 'KiB', 'MiB', 'GiB', 'TiB', 'PiB', 'EiB']);

export const percent = share => (share > 0 && share < 0.005 ? '<1%' : `${Math.round(100 * share)}%`);

export const count = (number, noun) => `${number} ${noun}${number === 1 ? '' : 's'}`;

/** As in "Scaled down", from ScaledDown. */
export const words = name => name.replace(/(?<=[a-z])[A-Z]/g, letter => ` ${letter.toLowerCase()}`);

export function time(when) {
  const date = new Date(when);
  return Number.isNaN(date.getTime()) ? '' : date.toLocaleString('sv', {dateStyle: 'short', timeStyle: 'short'});
}

/** Shows the characters that would hide or reorder the rest of a name. */
export const visible = name =>
  name.replace(/[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, odd => `\\u${odd.charCodeAt(0).toString(16).padStart(4, '0')}`);

export const hopName = hop => `${visible(hop.from)} → ${visible(hop.to)}`;

export const hopKey = hop => JSON.stringify([hop.from, hop.to]);

/** The class that colours a link by the share of it that is taken. */
export const loadTone = share => (share > 0.9 ? 'full' : share > 0.6 ? 'high' : 'low');

export const groupTone = index => `group-${index % 8}`;
