// A click, or Enter, shows a figure at the full size of the window. Another, or Escape, ends that.
document.addEventListener("DOMContentLoaded", () => {
  const dialog = document.body.appendChild(document.createElement("dialog"));
  dialog.className = "enlarged";
  dialog.addEventListener("click", () => dialog.close());
  // The theme keeps Escape from the browser, which would close the dialog by itself.
  dialog.addEventListener("keydown", event => event.key === "Escape" && dialog.close());
  for (const image of document.querySelectorAll("article img")) {
    const enlarge = () => {
      dialog.replaceChildren(Object.assign(new Image(), { src: image.src, alt: image.alt }));
      dialog.showModal();
    };
    image.tabIndex = 0;
    image.title = "Click to enlarge";
    image.addEventListener("click", enlarge);
    image.addEventListener("keyup", event => event.key === "Enter" && enlarge());
  }
});

// For the dark theme: turn a figure's paper dark and its ink light, but keep every strong colour,
// so that a heat map still means what its scale says.
document.addEventListener("DOMContentLoaded", () => {
  document.body.insertAdjacentHTML("beforeend", `
    <svg width="0" height="0" aria-hidden="true" style="position: absolute">
      <filter id="night" color-interpolation-filters="sRGB">
        <feColorMatrix values="-0.86 0 0 0 0.93  0 -0.86 0 0 0.93  0 0 -0.86 0 0.93  0 0 0 1 0"/>
        <feColorMatrix type="hueRotate" values="180" result="inverse"/>
        <feColorMatrix in="SourceGraphic" values="1 -1 0 0 0  0 1 -1 0 0  -1 0 1 0 0  0 0 0 1 0"/>
        <feColorMatrix values="0 0 0 0 0  0 0 0 0 0  0 0 0 0 0  12 12 12 0 -2" result="colourful"/>
        <feComposite in="SourceGraphic" in2="colourful" operator="in"/>
        <feComposite in2="inverse" operator="over"/>
      </filter>
    </svg>`);
});
