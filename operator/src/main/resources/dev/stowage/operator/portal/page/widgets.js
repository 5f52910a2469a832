// The pieces that the panels share.
import {div, html, span} from './dom.js';
import {words} from './format.js';

const STATE_TONES = {
  Ready: 'good', Admitted: 'good', Bound: 'good',
  ScaledDown: 'warn', Degraded: 'warn', EditRefused: 'warn',
  Rejected: 'bad', Invalid: 'bad', NotReady: 'bad', Lost: 'bad',
};

export const badge = (state, tone = STATE_TONES[state] ?? 'plain') => span(`badge ${tone}`, words(state));

export const dot = tone => span(`dot ${tone}`);

export const note = text => html('p', {class: 'faint small'}, text);

export const notice = (tone, text) => html('p', {class: `notice ${tone}`, role: 'status'}, text);

export const section = (title, ...children) => div('section', html('h3', {}, title), children);

/** Takes pairs of a label and a figure. */
export const tiles = (...pairs) =>
  div('tiles', pairs.map(([label, figure]) => div('', span('faint small', label), html('b', {}, figure))));

/** A pale bar and a solid one over it, each a share of the whole width. */
export const meter = (tone, pale, solid) =>
  div(`meter ${tone}`, [pale, solid].map(share => html('div', {style: {width: `${100 * Math.min(1, share)}%`}})));

/** Takes pairs of a tone and a share. */
export const split = parts =>
  div('split', parts.filter(([, share]) => share > 0).map(([tone, share]) => html('div', {class: tone, style: {flex: 100 * share}})));

/** A name and its figures over a meter. */
export const gauge = (name, figures, bar) => div('item', div('row', span('clip', name), span('figure small', figures)), bar);

export function conditions(list) {
  if (list.length === 0) return note('The operator has not reported yet.');
  return list.map(condition => {
    const healthy = (condition.status === 'True') !== (condition.type === 'Degraded');
    return div('item',
      div('row', html('b', {}, `${words(condition.type)}: ${condition.status.toLowerCase()}`), badge(condition.reason, healthy ? 'good' : 'bad')),
      note(condition.message));
  });
}
