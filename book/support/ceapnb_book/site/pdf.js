// Make the single page ready to print, and return whatever would be missing from the paper.
// Paper cannot scroll, so a formula or a table that is too wide is made smaller.
async smallestZoom => {
  await window.MathJax?.startup?.promise;
  document.body.offsetHeight; // A font is asked for only when some text is laid out in it.
  await document.fonts.ready;
  const all = selector => [...document.querySelectorAll(selector)];
  const faults = [];
  const report = (fault, element) => {
    const chapter = element.closest("article").querySelector("h1").textContent;
    faults.push(`${chapter}: ${fault}: ${(element.alt || element.textContent).slice(0, 80)}`);
  };

  const wide = all("mjx-container[display] > mjx-math, table").map(element =>
    [element, element.parentElement.clientWidth / element.scrollWidth]);
  for (const [element, zoom] of wide) {
    if (zoom < smallestZoom) report("too wide for the page", element);
    if (zoom < 1) element.style.zoom = 0.99 * zoom;
  }

  const edge = document.documentElement.clientWidth + 1;
  for (const element of all("mjx-math, table, pre, code, img"))
    if (element.getBoundingClientRect().right > edge) report("cut off", element);
  for (const element of all(".math"))
    if (!element.querySelector("mjx-math") || element.querySelector("mjx-merror"))
      report("not typeset", element);
  for (const image of all("img"))
    if (!image.naturalWidth) report("no picture", image);
  for (const link of all("a[href^='#']"))
    if (!document.getElementById(decodeURIComponent(link.hash.slice(1)))) report("dead link", link);
  return faults;
}
