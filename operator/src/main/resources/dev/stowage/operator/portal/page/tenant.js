// The panel of one tenant.
import {button, div, html, press, put, redraw, span} from './dom.js';
import {fileBrowser} from './files.js';
import {percent, rate, size, time} from './format.js';
import {groups, paths} from './placement.js';
import {badge, conditions, dot, gauge, meter, note, notice, section, split, tiles} from './widgets.js';

const TIERS = {memory: 'Memory', disk: 'Disk', peer: 'Peer', ceph: 'Ceph'};

const sum = numbers => numbers.reduce((a, b) => a + b, 0);

function siteRates({name, download, upload, delivery: {traffic}}) {
  const line = (label, now, granted) => gauge(label,
    [html('b', {}, traffic ? rate(now) : 'No report'), span('faint', granted ? ` of ${rate(granted)}` : ', best effort')],
    granted > 0 && meter('low', 0, (now ?? 0) / granted));
  return [
    line(html('b', {}, name), traffic?.downloadBitsPerSecond, download),
    (upload > 0 || traffic?.uploadBitsPerSecond > 0) && line([name, span('faint', ' upload')], traffic?.uploadBitsPerSecond, upload),
  ];
}

function hits(served) {
  const all = sum(Object.values(served));
  if (all === 0) return note('Nothing has been read since the agents started.');
  return [
    split(Object.keys(TIERS).map(tier => [tier, served[tier] / all])),
    div('tiers', Object.entries(TIERS).map(([tier, label]) =>
      html('span', {title: size(served[tier])}, dot(tier), `${label} `, html('b', {}, percent(served[tier] / all))))),
    note(`Of ${size(all)} read since the agents started.`),
  ];
}

function summary({summary: {granted, delivered, state}, sites, placement, conditions: list}) {
  const cause = list.find(each => each.status === (each.type === 'Degraded' ? 'True' : 'False'));
  const trouble = state !== 'Ready' && cause && notice('warn', cause.message);
  if (granted === 0) return trouble || note('The operator has not decided yet.');
  const served = Object.fromEntries(Object.keys(TIERS).map(tier => [tier, sum(sites.map(site => site.delivery.tiers[tier] ?? 0))]));
  const all = sum(Object.values(served));
  return [
    trouble,
    tiles(['Granted', rate(granted)], ['Delivered', delivered === null ? '–' : rate(delivered)], ['Cache hits', all ? percent(1 - served.ceph / all) : '–']),
    section('Delivered against granted', sites.map(siteRates)),
    section('Hits per tier', hits(served)),
    groups(placement),
  ];
}

function volumes(tenant, browse) {
  const list = tenant.volumes.map(volume => {
    const choice = button('choice', () => browse(volume),
      span('row', span('clip', html('b', {}, volume.name), ' ', span('faint', volume.namespace)), badge(volume.phase)),
      span('faint small', [volume.size, ...volume.accessModes, ...(volume.block ? ['block device'] : [])].join(' · ')));
    choice.disabled = volume.phase !== 'Bound';
    return choice;
  });
  const hint = list.length ? 'Choose a volume to look at its files.'
    : tenant.storageClass ? `There are none. Claim one from the StorageClass ${tenant.storageClass}.` : 'There are none.';
  return section('Volumes', list, note(tenant.withheld.volumes ?? hint));
}

function events(tenant) {
  const list = tenant.events.map(event => div('item',
    div('row', badge(event.reason, event.type === 'Warning' ? 'bad' : 'plain'),
      span('faint small clip', `${event.object} · ${time(event.time)}${event.count > 1 ? ` · ${event.count} times` : ''}`)),
    html('p', {class: 'small'}, event.message)));
  return section('Events', list.length ? list : note(tenant.withheld.events ?? 'There are none of late.'));
}

function heading({summary: {namespace, name, state}, spec}) {
  return div('row',
    div('', html('h1', {}, name, ' ', badge(state)), note(`${namespace} · ${spec.capacity} · ${spec.replicas} replicas`)),
    html('a', {class: 'button', href: `#change/${namespace}/${name}`}, 'Change'));
}

export function tenantPanel(map) {
  const head = div('');
  const body = div('stack');
  let tenant;
  let tab = 'Rates';
  let browser = null;

  const browse = volume => {
    browser = volume && fileBrowser(volume, () => browse(null));
    draw();
  };
  // For each tab, the data that it shows and its content.
  const tabs = {
    Rates: () => [tenant, () => summary(tenant)],
    Paths: () => [tenant.placement, () => (tenant.placement.groups.length ? [groups(tenant.placement), paths(tenant.placement, map)] : note('There is no plan.'))],
    Volumes: () => (browser ? ['files', () => browser] : [[tenant.volumes, tenant.withheld], () => volumes(tenant, browse)]),
    Status: () => [[tenant.conditions, tenant.events], () => [section('Conditions', conditions(tenant.conditions)), events(tenant)]],
  };
  const buttons = Object.keys(tabs).map(name => button('', () => {
    tab = name;
    map.focusSite(null);
    draw();
  }, name));
  const bar = div('tabs', buttons);
  const element = div('stack');

  function draw() {
    const [data, content] = tabs[tab]();
    press(buttons, buttons.find(each => each.textContent === tab));
    redraw(head, [tenant.summary.state, tenant.spec], () => heading(tenant));
    redraw(body, [tab, data], content);
    if (!element.contains(body)) put(element, head, bar, body);
  }

  function update(network, latest) {
    map.focus(latest.placement);
    if (latest.error) return put(element, notice('bad', latest.error.message));
    tenant = latest;
    draw();
  }
  return {element, update};
}
