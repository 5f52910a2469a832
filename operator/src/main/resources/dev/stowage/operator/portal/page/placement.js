// A plan's groups and each site's paths, for a tenant and for a preview alike.
import {div, html, press, span} from './dom.js';
import {groupTone, visible} from './format.js';
import {dot, note, section, split} from './widgets.js';

export function groups(placement) {
  return section('Replication groups',
    split(placement.groups.map((group, index) => [groupTone(index), group.share])),
    div('item', placement.groups.map((group, index) =>
      div('row',
        span('', dot(groupTone(index)), span('faint', `Group ${index + 1}: `), html('b', {}, group.nodes[0]), group.nodes.slice(1).map(node => `, ${node}`)),
        span('figure small faint', `${Number((100 * group.share).toFixed(1))}% of each file`)))));
}

function route({hops, node}) {
  if (hops === null) return node;
  if (hops.length === 0) return `${node}, over no link`;
  const single = hops.every((hop, index) => index === 0 || hops[index - 1].to === hop.from);
  return single
    ? [node, ...hops.slice(1).map(hop => visible(hop.from)), visible(hops.at(-1).to)].join(' → ')
    : `${node}, over equal-cost paths of ${hops.length} links`;
}

/** Choosing a site leaves only its paths on the map. */
export function paths(placement, map) {
  const choices = [...Map.groupBy(placement.paths, path => path.site)].map(([site, ofSite]) => {
    const click = () => {
      map.focusSite(map.site === site ? null : site);
      press(choices, map.site === site ? choice : null);
    };
    const choice = html('button', {type: 'button', class: 'choice', 'aria-pressed': map.site === site, click},
      html('b', {}, site),
      ofSite.map(path => span('small', dot(groupTone(path.group)), route(path), path.fallback && span('faint', `, or else ${path.fallback}`))));
    return choice;
  });
  return section('Where each site reads', choices, choices.length > 1 && note('Choose a site to see its paths alone.'));
}
