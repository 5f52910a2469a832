// The map of a network, with its tools and its legend.
import {byId, html, press, put, redraw, svg} from './dom.js';
import {count, groupTone, hopKey} from './format.js';
import {labels} from './labels.js';
import {sceneOf} from './scene.js';
import {flow, lane, links, place} from './shapes.js';
import {spread} from './spread.js';
import {showTooltip} from './tooltip.js';
import {Viewport} from './viewport.js';

const MOST_GROUPS_IN_LEGEND = 4;

const key = (text, width, ...shapes) => html('li', {}, svg('svg', {width, height: 16}, shapes), text);

const stroke = {x1: 0, x2: 22, y1: 8, y2: 8};

const lineKey = (tone, text, live) =>
  key(text, 22, svg('line', {...stroke, class: `strand ${tone}`, 'stroke-width': 5}), live && flow({...stroke, x1: 3}, 0.3, 5));

const placeKey = (kind, text) => key(text, 16, place({x: 8, y: 8, radius: 7, kind, used: true, members: []}));

function legend({placement, effects, measure}) {
  const what = effects ? 'reserved after' : measure;
  return [
    placeKey('site', 'Site'),
    placeKey('storage', 'Storage'),
    placement && !effects
      ? placement.groups.slice(0, MOST_GROUPS_IN_LEGEND).map((group, index) => lineKey(groupTone(index), `Reads of group ${index + 1}`))
      : [lineKey('low', `Up to 60% ${what}`), lineKey('high', '60 to 90%'), lineKey('full', 'Over 90%')],
    !effects && lineKey('plain', 'Live traffic', true),
  ];
}

export class NetworkMap {
  #canvas;
  #viewport;
  #network = null;
  #scene = null;
  #due = false;
  #view = {measure: 'reserved', placement: null, effects: null, site: null, marked: new Set()};

  constructor(element) {
    this.#canvas = element.querySelector('svg');
    this.#viewport = new Viewport(this.#canvas, () => this.#drawSoon());
    this.#canvas.addEventListener('pointermove', event => {
      if (this.#scene && !event.buttons) showTooltip(byId('tooltip'), this.#scene, event.offsetX, event.offsetY);
    });
    for (const type of ['pointerleave', 'pointerdown', 'wheel']) {
      this.#canvas.addEventListener(type, () => (byId('tooltip').hidden = true), {passive: true});
    }
    byId('zoom-in').addEventListener('click', () => this.#viewport.zoomBy(1.5));
    byId('zoom-out').addEventListener('click', () => this.#viewport.zoomBy(1 / 1.5));
    byId('zoom-fit').addEventListener('click', () => this.#fit());
    byId('search').addEventListener('input', event => this.#search(event.target.value.trim().toLowerCase()));
    const measures = [...byId('measure').children];
    for (const each of measures) {
      each.addEventListener('click', () => {
        press(measures, each);
        this.#change({measure: each.value});
      });
    }
  }

  /** Keeps the pan and the zoom for as long as the network's spec stays the same. */
  show(network, whyNone) {
    const before = this.#network;
    const same = network?.revision === before?.revision;
    this.#network = network?.locations.length ? {...network, locations: same ? before.locations : spread(network.locations)} : null;
    put(byId('no-map'), network ? network.problem : whyNone);
    if (!same) this.#fit();
    this.#drawSoon();
  }

  /** Shows a plan alone, or with none all of the network. With effects, it shows what the plan would do to the links. */
  focus(placement, effects) {
    const planned = placement?.groups.length ? placement : null;
    this.#change({
      placement: planned,
      effects: planned && effects ? new Map(effects.map(effect => [hopKey(effect), effect])) : null,
      site: planned?.paths.some(path => path.site === this.site) ? this.site : null,
    });
  }

  get site() {
    return this.#view.site;
  }

  focusSite(site) {
    this.#change({site});
  }

  /** Marks some locations, and comes close to them. */
  reveal(names) {
    const marked = new Set(names);
    const places = this.#network?.locations.filter(each => marked.has(each.name)) ?? [];
    if (places.length) this.#viewport.reveal(places);
    this.#change({marked});
  }

  #fit() {
    byId('search').value = '';
    put(byId('found'));
    this.#change({marked: new Set()});
    if (this.#network) this.#viewport.fit(this.#network.locations);
  }

  /** A whole name wins over the names that only contain it. */
  #search(text) {
    if (!text || !this.#network) return this.#fit();
    const having = test => this.#network.locations.filter(each =>
      [each.name, ...each.sites, ...each.storageNodes].some(name => test(name.toLowerCase())));
    const exact = having(name => name === text);
    const found = exact.length ? exact : having(name => name.includes(text));
    put(byId('found'), count(found.length, 'location'));
    this.reveal(found.map(each => each.name));
  }

  #change(view) {
    Object.assign(this.#view, view);
    this.#drawSoon();
  }

  #drawSoon() {
    if (this.#due) return;
    this.#due = true;
    requestAnimationFrame(() => {
      this.#due = false;
      this.#draw();
    });
  }

  #draw() {
    const view = this.#view;
    const scene = (this.#scene = this.#network && sceneOf(this.#network, this.#viewport, view));
    byId('measure').hidden = Boolean(view.placement);
    redraw(byId('legend'), [!scene, view.placement?.groups, !view.effects, view.measure], () => scene && legend(view));
    put(this.#canvas, scene && [
      links(scene),
      scene.places.filter(each => !each.used && !each.loaded).map(place),
      scene.lanes.filter(each => each.tones.length).sort((a, b) => a.pale - b.pale).map(each => lane(each, scene.strand)),
      scene.places.filter(each => each.used || each.loaded).sort((a, b) => a.radius - b.radius).map(place),
      labels(scene),
    ]);
  }
}
