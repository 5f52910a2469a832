// A layout by hop counts heaps up a well-meshed core, and leaves its outskirts empty. This evens it out, the same way every time.
import {FEW, kindOf} from './scene.js';

const EVENNESS = 0.65;
const ROUNDS = 30;

/** Moves each place part of the way to where its rank along an axis would put it, and gives the axis's length. */
function even(places, axis) {
  const sorted = places.toSorted((a, b) => a[axis] - b[axis]);
  const least = sorted[0][axis];
  const length = Math.max(sorted.at(-1)[axis] - least, 1);
  sorted.forEach((place, rank) => (place[axis] += EVENNESS * (least + (length * rank) / (sorted.length - 1) - place[axis])));
  return length;
}

function separate(places, spacing) {
  const reach = places.map(place => spacing * (kindOf(place) === 'router' ? 0.26 : 0.52));
  for (let round = 0; round < ROUNDS; round++) {
    places.forEach((a, i) => {
      for (let j = 0; j < i; j++) {
        const b = places[j];
        const dx = a.x - b.x || 0.001;
        const dy = a.y - b.y;
        const distance = Math.sqrt(dx * dx + dy * dy);
        const push = (reach[i] + reach[j] - distance) / distance / 2;
        if (push > 0) [a.x, a.y, b.x, b.y] = [a.x + dx * push, a.y + dy * push, b.x - dx * push, b.y - dy * push];
      }
    });
  }
}

export function spread(locations) {
  if (locations.length <= FEW) return locations;
  const places = locations.map(place => ({...place}));
  separate(places, Math.sqrt((even(places, 'x') * even(places, 'y')) / places.length));
  return places;
}
