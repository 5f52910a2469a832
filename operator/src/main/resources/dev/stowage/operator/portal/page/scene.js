// Works out what the map shows, in pixels, from a network and what is in focus. It draws nothing.
import {groupTone, hopKey, loadTone} from './format.js';

/** With more locations than this, the map is drawn finer until one zooms in. */
export const FEW = 30;

const clamp = (least, value, most) => Math.max(least, Math.min(value, most));

export const kindOf = place => (place.sites.length ? 'site' : place.storageNodes.length ? 'storage' : 'router');

/** For each hop that a plan's sites read over, the groups that they read there. */
function groupsByHop(paths) {
  const groups = new Map();
  for (const path of paths) {
    for (const hop of path.hops ?? []) groups.set(hopKey(hop), (groups.get(hopKey(hop)) ?? new Set()).add(path.group));
  }
  return groups;
}

/** The colours of a lane, side by side, and the two figures of its card. */
function styleOf(lane, {measure, placement, effects, site}, groups) {
  const reserved = lane.reserved / lane.usable;
  const live = lane.live / lane.usable;
  const now = {live, figures: [['Reserved', reserved], ['Live', live]], pale: reserved, solid: live};
  if (effects) {
    const effect = effects.get(hopKey(lane));
    if (!effect || (site && !groups)) return {tones: []};
    const [before, after] = [effect.before / lane.usable, effect.after / lane.usable];
    return {tones: [loadTone(after)], figures: [['Now', before], ['After', after]], pale: after, solid: Math.min(before, after)};
  }
  if (placement) return {...now, tones: [...(groups ?? [])].map(groupTone)};
  const share = measure === 'live' ? live : reserved;
  return {...now, tones: share > 0 ? [loadTone(share)] : []};
}

export function sceneOf(network, viewport, view) {
  const {placement, site, marked} = view;
  const paths = placement?.paths.filter(path => !site || path.site === site) ?? [];
  const groups = groupsByHop(paths);
  const {x, y} = viewport.scale;
  // About the distance between neighbours on the screen.
  const room = Math.sqrt(x * y) * Math.min(1, Math.sqrt(FEW / network.locations.length) * 1.6);
  // Among many sites and storage nodes, those that carry nothing step back.
  const crowded = network.locations.filter(place => kindOf(place) !== 'router').length > FEW;
  const selective = placement || (crowded && network.lanes.some(lane => lane.reserved > 0));

  const places = new Map(network.locations.map(place => [place.name, {
    ...place,
    ...viewport.project(place),
    kind: kindOf(place),
    radius: kindOf(place) === 'router' ? clamp(2.6, room * 0.045, 6.5) : clamp(crowded ? 6.5 : 8, room * 0.12, 19),
    marked: marked.has(place.name),
    members: (placement?.groups ?? []).flatMap((group, index) =>
      (group.nodes.some(node => place.storageNodes.includes(node)) ? [groupTone(index)] : [])),
    used: !selective || paths.some(path => place.sites.includes(path.site)),
    loaded: false,
    neighbours: [],
  }]));

  const lanes = network.lanes.map(lane => ({
    lane,
    from: places.get(lane.from),
    to: places.get(lane.to),
    ...styleOf(lane, view, groups.get(hopKey(lane))),
  }));
  lanes.forEach((each, index) => {
    each.reverse = lanes[index ^ 1];
    each.length = Math.hypot(each.to.x - each.from.x, each.to.y - each.from.y) || 1;
    each.from.neighbours.push(each.to);
    if (each.tones.length) each.from.loaded = each.to.loaded = true;
  });
  for (const place of places.values()) {
    // A site or storage node that a plan's traffic only passes through is no part of the plan.
    place.used ||= place.members.length > 0 || place.marked || (place.loaded && (!placement || place.kind === 'router'));
    if (crowded && !place.used && place.kind !== 'router') place.radius *= 0.75;
  }

  return {places: [...places.values()], lanes, room, strand: clamp(crowded ? 2.4 : 3, room * 0.04, 6), width: viewport.width, height: viewport.height};
}
