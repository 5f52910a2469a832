// The admission panel: the form, the plan that it would get, and then applying it. An edit withdraws the plan.
import {post} from './api.js';
import {button, div, html, put, span} from './dom.js';
import {hopKey, hopName, loadTone, percent} from './format.js';
import {groups, paths} from './placement.js';
import {slaForm} from './sla-form.js';
import {badge, gauge, meter, note, notice, section} from './widgets.js';

const MOST_LINKS = 10;

function effects(plan, network) {
  const usable = new Map(network.lanes.map(lane => [hopKey(lane), lane.usable]));
  const shares = plan.effects
    .filter(effect => usable.has(hopKey(effect)))
    .map(effect => ({...effect, before: effect.before / usable.get(hopKey(effect)), after: effect.after / usable.get(hopKey(effect))}))
    .sort((a, b) => b.after - a.after);
  return shares.length > 0 && section('Reserved on each link, now and after',
    shares.slice(0, MOST_LINKS).map(link => gauge(hopName(link),
      [span('faint', `${percent(link.before)} → `), html('b', {}, percent(link.after))],
      meter(loadTone(link.after), link.after, Math.min(link.before, link.after)))),
    shares.length > MOST_LINKS && note(`And ${shares.length - MOST_LINKS} emptier links, on the map.`));
}

function yamlView(yaml, name) {
  const copy = button('', () => navigator.clipboard.writeText(yaml).then(() => put(copy, 'Copied')), 'Copy');
  const download = () => {
    const href = URL.createObjectURL(new Blob([yaml], {type: 'application/yaml'}));
    html('a', {href, download: `${name}.yaml`}).click();
    URL.revokeObjectURL(href);
  };
  return div('section', html('pre', {}, yaml), div('actions', navigator.clipboard && copy, button('', download, 'Download')));
}

export function admissionPanel(map) {
  const element = div('stack');
  const result = html('div', {id: 'plan', class: 'stack'});
  let network, form;
  let question = 0;

  function withdraw() {
    question++;
    put(result);
    map.focus(null);
  }

  function planView(plan, manifest) {
    const refusal = div('section');
    const yaml = yamlView(plan.yaml, manifest.metadata.name);
    yaml.hidden = true;
    const apply = button('primary', async () => {
      apply.disabled = true;
      try {
        const {namespace, name} = await post('apply', manifest);
        location.hash = `#sla/${namespace}/${name}`;
      } catch (error) {
        put(refusal, notice('bad', error.message));
        apply.disabled = false;
      }
    }, 'Apply');
    apply.disabled = plan.decision === 'Rejected';
    return [
      div('section',
        div('row', html('h3', {}, 'The plan'), badge(plan.decision)),
        html('p', {}, plan.sentences.join(' ')),
        plan.moves && notice('warn', 'The tenant’s data would move to this plan.'),
        plan.decision !== 'Invalid' && [
          div('actions', apply, button('', () => (yaml.hidden = !yaml.hidden), 'YAML')),
          note('Nothing is reserved yet. The operator decides again when the SLA is applied.'),
          refusal,
          yaml,
        ]),
      effects(plan, network),
      plan.placement.groups.length > 0 && [groups(plan.placement), paths(plan.placement, map)],
    ];
  }

  async function preview(event) {
    event.preventDefault();
    withdraw();
    const mine = question;
    const manifest = form.manifest();
    put(result, note('Looking for the best plan…'));
    try {
      const plan = await post('plan', manifest);
      if (mine !== question || !element.isConnected) return;
      form.mark(plan.violations.map(violation => violation.field));
      map.focus(plan.placement, plan.effects);
      put(result, planView(plan, manifest));
      result.scrollIntoView({block: 'nearest'});
    } catch (error) {
      if (mine === question) put(result, notice('bad', error.message));
    }
  }

  /** The form is filled once for a network, so that a refresh loses nothing that was typed. */
  function update(latest, tenant) {
    const same = form && latest?.name === network?.name;
    network = latest;
    if (same) return;
    form = null;
    withdraw();
    if (!network || tenant?.error) {
      return put(element, notice('bad', tenant?.error?.message ?? 'To plan an SLA, you need the right to get its StorageNetwork.'));
    }
    form = slaForm(network, tenant, withdraw);
    put(element,
      div('', html('h1', {}, tenant ? `Change ${tenant.summary.name}` : 'Admit a tenant'), note(`A StorageSLA on the network ${network.name}`)),
      html('form', {class: 'stack', submit: preview, input: withdraw}, form.element,
        div('actions', html('button', {class: 'primary'}, 'Show the plan'), html('a', {class: 'button quiet', href: '#'}, 'Cancel'))),
      result);
  }
  return {element, update};
}
