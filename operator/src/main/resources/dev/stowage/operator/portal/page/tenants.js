// The list of tenants.
import {byId, div, html, put, redraw, span} from './dom.js';
import {rate} from './format.js';
import {badge, meter, note} from './widgets.js';

const MOST_SHOWN = 300;

const pathOf = sla => `${sla.namespace}/${sla.name}`;

function entry(sla, chosen) {
  const granted = sla.granted > 0;
  const figures = sla.delivered === null ? `${rate(sla.granted)} granted` : `${rate(sla.delivered)} of ${rate(sla.granted)}`;
  return html('li', {},
    html('a', {href: chosen ? '#' : `#sla/${pathOf(sla)}`, title: pathOf(sla), 'aria-current': chosen},
      div('row', span('clip', html('b', {}, sla.name), ' ', span('faint', sla.namespace)), badge(sla.state)),
      granted && meter('low', 0, (sla.delivered ?? 0) / sla.granted),
      span('faint figure', granted ? figures : 'Nothing granted')));
}

export function showTenants(slas, chosen) {
  const filter = byId('filter').value.trim().toLowerCase();
  const matching = slas.filter(sla => `${pathOf(sla)} ${sla.state}`.toLowerCase().includes(filter));
  put(byId('tenant-count'), slas.length);
  redraw(byId('tenants'), [matching, chosen, slas.length], () => [
    matching.slice(0, MOST_SHOWN).map(sla => entry(sla, pathOf(sla) === chosen)),
    matching.length > MOST_SHOWN && html('li', {}, note(`And ${matching.length - MOST_SHOWN} more. Use the filter.`)),
    matching.length === 0 && html('li', {}, note(slas.length ? 'No tenant matches.' : 'There is no SLA that you may list.')),
  ]);
}
