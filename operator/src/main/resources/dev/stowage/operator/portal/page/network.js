// The panel of a network, shown while no tenant is chosen.
import {button, div, html, redraw, span} from './dom.js';
import {count, hopName, loadTone, percent} from './format.js';
import {conditions, gauge, meter, note, section, tiles} from './widgets.js';

const MOST_LINKS = 12;

function fullest(network, map) {
  const loaded = network.lanes.filter(lane => lane.reserved > 0).sort((a, b) => b.reserved / b.usable - a.reserved / a.usable);
  if (loaded.length === 0) return note('Nothing is reserved yet.');
  return [
    loaded.slice(0, MOST_LINKS).map(lane => {
      const reserved = lane.reserved / lane.usable;
      const live = lane.live / lane.usable;
      return gauge(
        button('link file', () => map.reveal([lane.from, lane.to]), hopName(lane)),
        [html('b', {}, percent(reserved)), span('faint', ` · ${percent(live)} live`)],
        meter(loadTone(reserved), reserved, live));
    }),
    note(`Shares are of a link's capacity less headroom. Live load is what ${network.liveOfAll ? 'the' : 'your'} tenants read and write now, laid on their planned routes.`),
  ];
}

export function networkPanel(map) {
  const element = div('stack');
  const draw = network => [
    div('', html('h1', {}, network.name), note(`${count(network.locations.length, 'location')}, ${count(network.lanes.length / 2, 'link')}`)),
    tiles(
      ['Sites', network.sites.length],
      ['Storage nodes', network.locations.flatMap(place => place.storageNodes).length],
      ['Fullest link', percent(Math.max(0, ...network.lanes.map(lane => lane.reserved / lane.usable)))]),
    section('Most reserved links', fullest(network, map)),
    section('Conditions', conditions(network.conditions)),
  ];
  return {element, update: network => redraw(element, network, () => (network ? draw(network) : note('Choose a tenant.')))};
}
