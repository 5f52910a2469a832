// The exact figures of what lies under the pointer.
import {div, html, put, span} from './dom.js';
import {count, hopName, loadTone, rate, visible} from './format.js';
import {meter, note} from './widgets.js';

const REACH = 8;

function distance({from, to, length}, x, y) {
  const along = Math.max(0, Math.min(1, ((x - from.x) * (to.x - from.x) + (y - from.y) * (to.y - from.y)) / length ** 2));
  return Math.hypot(from.x + along * (to.x - from.x) - x, from.y + along * (to.y - from.y) - y);
}

const nearest = (items, away) => items.filter(item => away(item) < REACH).sort((a, b) => away(a) - away(b))[0];

const ofPlace = place => div('item',
  html('b', {}, visible(place.name)),
  place.sites.length > 0 && span('', `Sites: ${place.sites.join(', ')}`),
  place.storageNodes.length > 0 && span('', `Storage nodes: ${place.storageNodes.join(', ')}`),
  note(count(place.neighbours.length, 'link')));

const ofLane = ({lane}) => div('item',
  html('b', {}, hopName(lane)),
  meter(loadTone(lane.reserved / lane.usable), lane.reserved / lane.usable, lane.live / lane.usable),
  span('', `${rate(lane.reserved)} reserved, ${rate(lane.live)} live`),
  note(`${rate(lane.usable)} usable of ${rate(lane.capacity)}`));

export function showTooltip(element, scene, x, y) {
  const place = nearest(scene.places, each => Math.hypot(each.x - x, each.y - y) - each.radius + REACH / 2);
  // A loaded lane wins over the idle ones that cross it.
  const lane = nearest(scene.lanes, each => distance(each, x, y) + (each.tones.length ? 0 : REACH / 2));
  element.hidden = !place && !lane;
  if (element.hidden) return;
  put(element, place ? ofPlace(place) : [ofLane(lane), ofLane(lane.reverse)]);
  const beside = (at, size, most) => `${Math.max(0, at + 14 + size < most ? at + 14 : at - 14 - size)}px`;
  Object.assign(element.style, {left: beside(x, element.offsetWidth, scene.width), top: beside(y, element.offsetHeight, scene.height)});
}
