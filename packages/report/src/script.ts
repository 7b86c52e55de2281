/** Sorting and filtering. A page shows everything without it. */
export const script = `
for (const table of document.querySelectorAll('table[data-sortable]')) {
  const heads = [...table.tHead.rows[0].cells];
  heads.forEach((head, at) => head.querySelector('button')?.addEventListener('click', () => {
    const sign = head.ariaSort === 'ascending' ? -1 : 1;
    for (const other of heads) other.removeAttribute('aria-sort');
    head.setAttribute('aria-sort', sign > 0 ? 'ascending' : 'descending');
    const collator = new Intl.Collator(undefined, { numeric: true });
    const order = (a, b) => 'key' in a.dataset && 'key' in b.dataset
      ? a.dataset.key - b.dataset.key
      : collator.compare(a.textContent, b.textContent);
    const body = table.tBodies[0];
    body.append(...[...body.rows].sort((a, b) => sign * order(a.cells[at], b.cells[at])));
  }));
}
for (const filter of document.querySelectorAll('.filter')) {
  filter.hidden = false;
  filter.addEventListener('input', () => {
    const wanted = filter.querySelector('input').value.toLowerCase();
    const group = filter.querySelector('select')?.value;
    for (const item of filter.parentElement.querySelectorAll('[data-name]')) {
      const isInGroup = !group || (item.dataset.groups ?? '').split(' ').includes(group);
      item.hidden = !isInGroup || !item.dataset.name.toLowerCase().includes(wanted);
    }
  });
}
`;

/** The SHA-256 of `script`, by which a page's policy lets it run. It is written out, since browsers hash only asynchronously. */
export const SCRIPT_HASH = '1W71vjYtXZhMFx7mByj+xgCzfgseeoXJwsbnYpxMPn8=';
