// Keeps a page up to date by fetching it again, and closes menus on Escape. Every page works without this script.
const main = document.querySelector('main');
const outdated = document.getElementById('outdated');

/** Changes only what differs, so that focus, selection, scrolling and half-filled forms survive. */
function patch(shown, fresh) {
  if (shown.isEqualNode(fresh)) return;
  // A form that now does something else must not inherit the focus of the old one.
  const sameElement =
    shown instanceof Element &&
    shown.nodeName === fresh.nodeName &&
    shown.getAttribute('action') === fresh.getAttribute('action');
  if (!sameElement) return shown.replaceWith(fresh);
  for (const name of shown.getAttributeNames()) {
    if (name !== 'open' && !fresh.hasAttribute(name)) shown.removeAttribute(name);
  }
  for (const { name, value } of fresh.attributes) shown.setAttribute(name, value);
  const [before, after] = [[...shown.childNodes], [...fresh.childNodes]];
  for (const [at, node] of before.entries()) {
    if (after[at]) patch(node, after[at]);
    else node.remove();
  }
  shown.append(...after.slice(before.length));
}

function followLog() {
  const log = document.querySelector('.log');
  if (log) log.scrollTop = log.scrollHeight;
}

async function refresh() {
  const response = await fetch(location.href, {
    headers: { accept: 'text/html' },
    signal: AbortSignal.timeout(15_000),
  });
  if (response.status === 401 || response.status === 404) return location.reload();
  if (!response.ok) throw new Error(response.statusText);
  const page = new DOMParser().parseFromString(await response.text(), 'text/html');
  const log = document.querySelector('.log');
  const atEnd = !log || log.scrollHeight - log.scrollTop - log.clientHeight < 24;
  patch(main, page.querySelector('main'));
  document.title = page.title;
  if (atEnd) followLog();
}

document.addEventListener('keydown', ({ key }) => {
  const menu = key === 'Escape' && document.querySelector('.actions details[open]');
  if (!menu) return;
  menu.open = false;
  menu.querySelector('summary').focus();
});

followLog();
while (Number(main.dataset.refresh) > 0) {
  await new Promise((resolve) => setTimeout(resolve, Number(main.dataset.refresh)));
  if (document.hidden) continue;
  outdated.hidden = await refresh().then(
    () => true,
    () => false,
  );
}
