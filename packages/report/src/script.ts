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
for (const input of document.querySelectorAll('input[type=search]')) {
  input.hidden = false;
  input.addEventListener('input', () => {
    const wanted = input.value.toLowerCase();
    for (const item of input.closest('section').querySelectorAll('[data-name]')) {
      item.hidden = !item.dataset.name.toLowerCase().includes(wanted);
    }
  });
}
`;
