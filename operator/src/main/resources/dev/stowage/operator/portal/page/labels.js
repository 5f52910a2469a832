// Places names and figures on the map. The more important go first, and what finds no free room is left out.
import {svg} from './dom.js';
import {loadTone, percent, visible} from './format.js';

const MOST_CHARACTERS = 26;
const LINE = 14;
const CARD = {width: 104, height: 50};
const MOST_CARDS = 16;
const TOOLS_HEIGHT = 52;
const DIRECTIONS = [[0, 1], [0, -1], [1, 0], [-1, 0], [0.75, 0.75], [-0.75, 0.75], [0.75, -0.75], [-0.75, -0.75]];

const ruler = document.createElement('canvas').getContext('2d');
ruler.font = `600 12px ${getComputedStyle(document.documentElement).fontFamily}`;

function shortened(text) {
  const characters = [...visible(text)];
  return characters.length > MOST_CHARACTERS ? `${characters.slice(0, MOST_CHARACTERS - 1).join('')}…` : characters.join('');
}

/** The boxes that are taken, each given by its centre and size. */
class Room {
  #scene;
  #taken;

  constructor(scene) {
    this.#scene = scene;
    this.#taken = scene.places
      .filter(place => place.marked || (place.kind !== 'router' && (place.used || scene.room > 60)))
      .map(({x, y, radius}) => ({x, y, width: 2 * radius - 2, height: 2 * radius - 2}));
  }

  /** Takes the first of some boxes that is free and on the screen. */
  take(boxes, gap) {
    const {width, height} = this.#scene;
    const free = boxes.find(box =>
      box.x > box.width / 2 && box.x < width - box.width / 2
      && box.y > TOOLS_HEIGHT + box.height / 2 && box.y < height - TOOLS_HEIGHT - box.height / 2
      && this.#taken.every(other =>
        2 * Math.abs(box.x - other.x) > box.width + other.width + gap || 2 * Math.abs(box.y - other.y) > box.height + other.height + gap));
    if (free) this.#taken.push(free);
    return free;
  }
}

/** How nearly a direction points along one of a place's links. */
const crowding = (place, [dx, dy]) => Math.max(-1, ...place.neighbours.map(other =>
  Math.cos(Math.atan2(dy, dx) - Math.atan2(other.y - place.y, other.x - place.x))));

function label(place, room, roomy) {
  const held = [...place.sites, ...place.storageNodes].join(', ');
  const lines = (held && held !== place.name && (roomy || place.marked) ? [held, place.name] : [held || place.name]).map(shortened);
  const width = Math.max(...lines.map(line => ruler.measureText(line).width));
  const height = LINE * lines.length;
  const away = place.radius + (place.marked ? 11 : 3);
  const box = room.take(
    DIRECTIONS.toSorted((a, b) => Math.round(4 * crowding(place, a)) - Math.round(4 * crowding(place, b))).map(([dx, dy]) =>
      ({x: place.x + dx * away + (Math.sign(dx) * (width + 4)) / 2, y: place.y + dy * away + (Math.sign(dy) * height) / 2, width, height})),
    place.kind === 'router' && !place.marked ? 5 : 0);
  const minor = !place.marked && (!held || !place.used);
  return box && svg('g', {class: 'name'}, lines.map((line, index) =>
    svg('text', {class: minor || index > 0 ? 'label minor' : 'label', x: box.x, y: box.y - height / 2 + LINE * index + 11}, line)));
}

function card({from, to, figures, pale, solid, reverse}, room) {
  const angle = Math.atan2(to.y - from.y, to.x - from.x);
  // Where both directions are drawn, each has its card beside it.
  const aside = reverse.tones.length ? 11 + (Math.abs(Math.sin(angle)) * CARD.width + Math.abs(Math.cos(angle)) * CARD.height) / 2 : 0;
  const box = room.take([[0.5, aside], [0.6, aside], [0.4, aside], [0.68, 0]].map(([step, right]) =>
    ({x: from.x + (to.x - from.x) * step - right * Math.sin(angle), y: from.y + (to.y - from.y) * step + right * Math.cos(angle), ...CARD})), 6);
  const inner = CARD.width - 16;
  const bar = (kind, share) => svg('rect', {class: kind, x: 8, y: 38, width: (inner - 15) * Math.min(1, share), height: 4, rx: 2});
  return box && svg('g', {class: `card ${loadTone(pale)}`, transform: `translate(${Math.round(box.x - CARD.width / 2)} ${Math.round(box.y - CARD.height / 2)})`},
    svg('rect', {class: 'paper', ...CARD, rx: 7}),
    figures.map(([name, share], index) => [
      svg('text', {x: 8, y: 16 + 14 * index}, name),
      svg('text', {class: 'value', x: 8 + inner, y: 16 + 14 * index}, percent(share)),
    ]),
    bar('track', 1), bar('pale', pale), bar('solid', solid),
    svg('path', {class: 'heading', d: 'M-4 0H4M1-3 4 0 1 3', transform: `translate(${inner + 4} 40) rotate(${(angle * 180) / Math.PI})`}));
}

export function labels(scene) {
  const room = new Room(scene);
  const roomy = scene.room > 100;
  const rank = place => 8 * place.marked + 4 * (place.members.length > 0) + 2 * place.used + (place.kind === 'site') + Math.min(place.neighbours.length, 99) / 100;
  const seen = scene.places
    .filter(({x, y}) => x > 0 && x < scene.width && y > 0 && y < scene.height)
    .sort((a, b) => rank(b) - rank(a));
  const major = place => place.marked || (place.kind !== 'router' && place.used);
  const names = seen.filter(major).map(place => label(place, room, roomy));
  const cards = [];
  for (const lane of scene.lanes.filter(each => each.tones.length && each.length > 130).sort((a, b) => b.pale - a.pale)) {
    const drawn = cards.length < MOST_CARDS && scene.room > 80 && card(lane, room);
    if (drawn) cards.push(drawn);
  }
  return [cards, names, scene.room > 60 && seen.filter(place => !major(place)).map(place => label(place, room, roomy))];
}
