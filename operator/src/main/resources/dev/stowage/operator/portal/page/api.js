// Calls the portal. The credential is a token or the key of `stowage portal`. It is kept for this tab, and sent only as a header.

const CREDENTIAL = 'credential';

export const signIn = credential => sessionStorage.setItem(CREDENTIAL, credential);

export const signOut = () => sessionStorage.removeItem(CREDENTIAL);

export const signedIn = () => sessionStorage.getItem(CREDENTIAL) !== null;

/** Takes the key out of the address, and so out of the tab's history. */
export function takeKey() {
  const key = location.hash.match(/^#key=(\w+)$/);
  if (key) {
    signIn(key[1]);
    history.replaceState(null, '', location.pathname);
  }
}

async function call(path, options) {
  const headers = {Authorization: `Bearer ${sessionStorage.getItem(CREDENTIAL)}`, 'Content-Type': 'application/json'};
  let response, answer;
  try {
    response = await fetch(`api/${path}`, {...options, headers});
    answer = await response.json();
  } catch {
    throw new Error('The portal does not answer. If `stowage portal` has ended, run it again.');
  }
  if (!response.ok) throw Object.assign(new Error(answer.error), {status: response.status});
  return answer;
}

export const get = path => call(path, {});

export const post = (path, body) => call(path, {method: 'POST', body: JSON.stringify(body)});
