// Ties the page together: signing in, the address, and the refresh of all that is shown.
import {admissionPanel} from './admission.js';
import {get, signedIn, signIn, signOut, takeKey} from './api.js';
import {byId, html, put, redraw} from './dom.js';
import {NetworkMap} from './map.js';
import {networkPanel} from './network.js';
import {tenantPanel} from './tenant.js';
import {showTenants} from './tenants.js';

const REFRESH_MILLIS = 4000;

const map = new NetworkMap(byId('map'));
let overview, panel, timer;
let chosenNetwork = null;
let round = 0;

/** The address is empty, #admit, #sla/NAMESPACE/NAME or #change/NAMESPACE/NAME. */
function route() {
  const [, view, sla] = location.hash.match(/^#(sla|change)\/([a-z0-9-]+\/[a-z0-9][a-z0-9.-]*)$/) ?? [];
  return {view: view ?? (location.hash === '#admit' ? 'admit' : 'network'), sla};
}

/** A panel has an element, and takes each refresh through update(network, tenant). */
function navigate() {
  takeKey();
  const {view} = route();
  map.focus(null);
  panel = view === 'network' ? networkPanel(map) : view === 'sla' ? tenantPanel(map) : admissionPanel(map);
  put(byId('panel'), panel.element);
  if (overview) showTenants(overview.slas, route().sla);
  refresh();
}

async function load(sla) {
  const [latest, tenant] = await Promise.all([get('overview'), sla && get(`slas/${sla}`).catch(error => ({error}))]);
  const name = tenant?.spec?.network ?? (latest.networks.includes(chosenNetwork) ? chosenNetwork : latest.networks[0]);
  return {latest, tenant, name, network: latest.networks.includes(name) ? await get(`networks/${name}`) : null};
}

function show({latest, tenant, name, network}) {
  overview = latest;
  chosenNetwork = name;
  showSignedIn(true);
  put(byId('user'), overview.user);
  const select = byId('network');
  redraw(select, overview.networks, () => overview.networks.map(each => html('option', {}, each)));
  select.value = name;
  select.hidden = !network;
  showTenants(overview.slas, route().sla);
  map.show(network, name ? `You may not see the network ${name}, or it does not exist.` : 'There is no StorageNetwork that you may see.');
  panel.update(network, tenant);
}

async function refresh() {
  clearTimeout(timer);
  const mine = ++round;
  if (!signedIn()) return showSignedIn(false);
  try {
    const loaded = await load(route().sla);
    if (mine !== round) return;
    show(loaded);
    put(byId('trouble'));
  } catch (error) {
    if (mine !== round) return;
    if (error.status === 401) {
      signOut();
      put(byId('sign-in-trouble'), error.message);
      return showSignedIn(false);
    }
    put(byId('trouble'), error.message, overview && ' The figures are not current.');
  }
  if (!document.hidden) timer = setTimeout(refresh, REFRESH_MILLIS);
}

function showSignedIn(yes) {
  byId('sign-in').hidden = yes;
  for (const part of [document.querySelector('main'), byId('sign-out'), byId('user'), byId('network')]) part.hidden = !yes;
}

byId('sign-in').addEventListener('submit', event => {
  event.preventDefault();
  const token = byId('token').value.trim();
  byId('token').value = '';
  if (!/^[!-~]+$/.test(token)) return put(byId('sign-in-trouble'), 'That is not a token. `kubectl create token` makes one.');
  signIn(token);
  navigate();
});
byId('sign-out').addEventListener('click', () => {
  signOut();
  location.replace(location.pathname);
});
byId('network').addEventListener('change', event => {
  chosenNetwork = event.target.value;
  if (route().sla) location.hash = '';
  else refresh();
});
byId('filter').addEventListener('input', () => showTenants(overview.slas, route().sla));
document.addEventListener('visibilitychange', refresh);
addEventListener('hashchange', navigate);
navigate();
