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
