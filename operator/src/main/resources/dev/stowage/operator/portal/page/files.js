// The read-only file browser. A path is a list of entries, each with a name to show and a key to ask by.
import {get} from './api.js';
import {button, div, html, put, span} from './dom.js';
import {size, time, visible} from './format.js';
import {note, notice} from './widgets.js';

const TYPE_MASK = 0o170000;
const FOLDER = 0o040000;
const FILE = 0o100000;
const HEX_BYTES = 512;

const typeOf = entry => entry.mode & TYPE_MASK;

function preview({bytes: base64, sizeBytes, fetched}) {
  if (!fetched) return note('The file’s bytes are still in its source. They are fetched when a pod first reads it.');
  if (sizeBytes === 0) return note('The file is empty.');
  const bytes = Uint8Array.from(atob(base64), character => character.charCodeAt(0));
  const binary = bytes.includes(0);
  const shown = binary ? bytes.subarray(0, HEX_BYTES) : bytes;
  const text = binary
    ? Array.from(shown, (byte, index) => byte.toString(16).padStart(2, '0') + (index % 12 === 11 ? '\n' : ' ')).join('')
    : new TextDecoder().decode(shown);
  return [html('pre', {}, text), note(shown.length < sizeBytes ? `The first ${size(shown.length)} of ${size(sizeBytes)}.` : size(sizeBytes))];
}

export function fileBrowser(volume, leave) {
  const crumbs = div('');
  const content = div('section');
  let visit = 0;

  function row(path, entry) {
    const name = visible(entry.name);
    const enter = () => open([...path, entry]);
    const label = typeOf(entry) === FOLDER ? button('link clip', enter, `${name}/`)
      : typeOf(entry) === FILE ? button('link file clip', enter, name)
        : span('faint', name, entry.target && ` → ${visible(entry.target)}`);
    return html('tr', {},
      html('td', {class: 'clip', title: name}, label),
      html('td', {class: 'figure'}, typeOf(entry) === FILE && size(entry.sizeBytes)),
      html('td', {class: 'figure'}, time(entry.modifiedMillis)));
  }

  /** The pages that were read so far are kept, and shown in order of name. */
  function listing(path, entries, next) {
    if (entries.length === 0) return note('The folder is empty.');
    const sorted = entries.toSorted((a, b) =>
      (typeOf(b) === FOLDER) - (typeOf(a) === FOLDER) || a.name.localeCompare(b.name, undefined, {numeric: true}));
    return [
      html('table', {}, sorted.map(entry => row(path, entry))),
      next && button('', () => open(path, entries, next), `Show more than these ${entries.length}`),
    ];
  }

  async function open(path, earlier = [], after = '') {
    const mine = ++visit;
    put(crumbs,
      button('link', leave, 'Volumes'),
      [volume, ...path].map((entry, depth) => [
        span('faint', ' / '),
        depth === path.length ? html('b', {}, visible(entry.name)) : button('link', () => open(path.slice(0, depth)), visible(entry.name)),
      ]));
    if (!after) put(content, note('Reading…'));
    const file = path.length > 0 && typeOf(path.at(-1)) === FILE;
    const query = `path=${path.map(entry => entry.key).join('/')}&after=${after}`;
    const drawn = await get(`claims/${volume.namespace}/${volume.name}/${file ? 'file' : 'folder'}?${query}`).then(
      answer => (file ? preview(answer) : listing(path, [...earlier, ...answer.entries], answer.next)),
      error => [notice('bad', error.message), button('', () => open(path, earlier, after), 'Try again')]);
    if (mine === visit) put(content, drawn);
  }

  open([]);
  return div('section', crumbs, content);
}
