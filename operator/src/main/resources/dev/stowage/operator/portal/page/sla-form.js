// The fields of an SLA. What an SLA has that the form lacks is kept as it is.
import {button, div, html} from './dom.js';
import {section} from './widgets.js';

const NEW = {capacity: '100Gi', chunks: 4, replicas: 2, onOverload: 'Reject', sites: [{}]};

const input = (name, value, more = {}) => html('input', {name, value: value ?? '', required: '', spellcheck: false, autocomplete: 'off', ...more});

const select = (name, options, chosen) =>
  html('select', {name}, options.map(([value, text]) => html('option', {value, selected: value === String(chosen) ? '' : undefined}, text)));

const field = (label, control) => html('label', {}, label, control);

/** Gives the fields, and manifest(), which reads them. The tenant is the one to change, if any. */
export function slaForm(network, tenant, changed) {
  const spec = tenant?.spec ?? NEW;
  const fixed = tenant ? {readonly: ''} : {};
  const rows = div('item');

  function addSite(site) {
    const taken = [...rows.querySelectorAll('select')].map(each => each.value);
    const name = site.name ?? network.sites.find(each => !taken.includes(each));
    if (name === undefined) return;
    const names = select('site', [...new Set([...network.sites, name])].map(each => [each, each]), name);
    names.ariaLabel = 'Site';
    const remove = () => {
      row.remove();
      changed();
    };
    const row = div('site-rates', names,
      input('downloadRate', site.downloadRate, {placeholder: '100Mbps', 'aria-label': 'Download rate'}),
      input('uploadRate', site.uploadRate, {placeholder: 'best effort', required: undefined, 'aria-label': 'Upload rate'}),
      html('button', {type: 'button', class: 'quiet', 'aria-label': 'Remove the site', click: remove}, '×'));
    rows.append(row);
    changed();
  }
  spec.sites.forEach(addSite);

  const element = div('stack',
    div('section',
      div('fields', field('Namespace', input('namespace', tenant?.summary.namespace, fixed)), field('Name', input('name', tenant?.summary.name, fixed))),
      div('fields',
        field('Capacity', input('capacity', spec.capacity)),
        field('Replicas', input('replicas', spec.replicas, {type: 'number', min: 1, max: 8})),
        field('Chunks', input('chunks', spec.chunks, {type: 'number', min: 1, max: 32}))),
      div('fields',
        field('If the rates do not fit', select('onOverload', [['Reject', 'Reject'], ['ScaleDown', 'Scale them down']], spec.onOverload)),
        field('Reserve for a failure of', select('tolerateNodeFailures', [['0', 'No node'], ['1', 'Any one node']], spec.tolerateNodeFailures)))),
    section('Sites',
      div('item', div('site-rates faint small', div('', 'Site'), div('', 'Download'), div('', 'Upload')), rows),
      div('', button('link', () => addSite({}), 'Add a site'))));

  const value = (name, within = element) => within.querySelector(`[name=${name}]`).value.trim();

  const manifest = () => ({
    apiVersion: 'stowage.dev/v1alpha1',
    kind: 'StorageSLA',
    metadata: {namespace: value('namespace'), name: value('name'), uid: tenant?.uid, generation: tenant?.generation},
    spec: {
      ...spec,
      network: network.name,
      capacity: value('capacity'),
      replicas: Number(value('replicas')),
      chunks: Number(value('chunks')),
      onOverload: value('onOverload'),
      tolerateNodeFailures: Number(value('tolerateNodeFailures')) || undefined,
      sites: [...rows.children].map(row =>
        ({name: value('site', row), downloadRate: value('downloadRate', row), uploadRate: value('uploadRate', row) || undefined})),
    },
  });

  /** Marks the inputs that these fields, such as spec.sites[0].downloadRate, come from. */
  function mark(fields) {
    for (const each of element.querySelectorAll('input')) each.removeAttribute('aria-invalid');
    for (const path of fields) {
      const [, site, name] = path.match(/^spec\.(?:sites\[(\d+)]\.)?(\w+)$/) ?? [];
      (site ? rows.children[site] : element)?.querySelector(`input[name=${name}]`)?.setAttribute('aria-invalid', true);
    }
  }
  return {element, manifest, mark};
}
