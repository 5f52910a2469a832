// Draws the links and the locations of a scene.
import {svg} from './dom.js';

const GLYPHS = {
  site: 'M-7 7H7M-5 7V-7H2V7M2-2H5.5V7M-2-3.5H-1M-2 0H-1M-2 3.5H-1',
  storage: 'M-6.5-5C-6.5-8.5 6.5-8.5 6.5-5S-6.5-1.5-6.5-5V5C-6.5 8.5 6.5 8.5 6.5 5V-5M-6.5 0C-6.5 3.5 6.5 3.5 6.5 0',
};
const DASH_PERIOD = 16;

/** All links, as one path, which keeps a large network quick to draw. */
export function links({lanes, strand}) {
  const d = lanes.filter((_, index) => index % 2 === 0).map(({from, to}) => `M${from.x} ${from.y}L${to.x} ${to.y}`).join('');
  return svg('path', {class: 'links', d, 'stroke-width': strand / 3, opacity: strand > 4 ? 1 : lanes.length > 1000 ? 0.55 : 0.8});
}

/** White dashes, the longer the more of the link is in use. */
export const flow = (line, live, width) => {
  const dash = 0.1 + 7 * Math.min(live, 1);
  return svg('line', {...line, class: 'flow', 'stroke-width': width * 0.36, 'stroke-dasharray': `${dash} ${DASH_PERIOD - dash}`});
};

/** One direction of a link, along its own x axis. If both directions are drawn, each keeps to its right. */
export function lane({from, to, length, tones, live, reverse}, strand) {
  const width = tones.length > 1 ? strand * 0.7 : strand;
  const first = reverse.tones.length ? width / 2 + 1 : (-(tones.length - 1) * (width + 0.5)) / 2;
  const tip = length - to.radius - (to.kind === 'router' ? 0 : 3);
  const head = to.kind === 'router' && strand < 4 ? 0 : width * 1.9;
  const angle = (Math.atan2(to.y - from.y, to.x - from.x) * 180) / Math.PI;
  return svg('g', {class: 'lane', transform: `translate(${from.x} ${from.y}) rotate(${angle})`}, tones.map((tone, index) => {
    const y = first + index * (width + 0.5);
    const line = {x1: 0, x2: Math.max(0, tip - head + 0.5), y1: y, y2: y};
    return svg('g', {class: tone},
      svg('line', {...line, class: 'strand', 'stroke-width': width}),
      head > 0 && svg('path', {class: 'arrow', d: `M${tip} ${y}l${-head} ${-width * 1.1}v${width * 2.2}z`}),
      live > 0 && flow(line, live, width));
  }));
}

export function place({x, y, radius, kind, used, marked, members}) {
  const side = radius * 0.92;
  const pip = Math.max(3.5, radius * 0.32);
  return svg('g', {class: `place ${kind} ${used ? '' : 'aside'}`, transform: `translate(${x} ${y})`},
    marked && svg('circle', {class: 'halo', r: radius + 9}),
    kind === 'storage'
      ? svg('rect', {class: 'body', x: -side, y: -side, width: 2 * side, height: 2 * side, rx: radius * 0.4})
      : svg('circle', {class: 'body', r: radius}),
    kind !== 'router' && radius >= 9 && svg('path', {class: 'glyph', d: GLYPHS[kind], transform: `scale(${radius / 15})`}),
    members.map((tone, index) => svg('circle', {class: `member ${tone}`, cx: side - index * pip * 1.6, cy: -side, r: pip})));
}
