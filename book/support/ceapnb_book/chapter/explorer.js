// The figures that a reader moves. explorer.py says what `data-spec` holds.
// A custom element starts itself wherever it is put, so this also works in JupyterLab.
if (!customElements.get("ceapnb-explorer")) {
  const SIDE = 240, LEFT = 50, TOP = 8, LIVE_CELLS = 120;

  const ticks = (low, high) => {
    const rough = (high - low) / 4, power = 10 ** Math.floor(Math.log10(rough));
    const step = power * [1, 2, 5, 10].find(factor => factor * power >= rough);
    const first = Math.ceil(low / step - 1e-9), last = Math.floor(high / step + 1e-9);
    return Array.from({ length: last - first + 1 }, (_, k) => +((first + k) * step).toPrecision(6));
  };

  const panelHtml = ({ title, region: [x0, x1, y0, y1], image, dots = [], discs = [], rings = [], poles }) => {
    const scale = SIDE / (x1 - x0), height = scale * (y1 - y0);
    const X = x => (x - x0) * scale, Y = y => (y1 - y) * scale;
    const circle = (x, y, r, kind) => `<circle class="${kind}" cx="${X(x)}" cy="${Y(y)}" r="${r}"/>`;
    const cross = ([x, y]) => ["halo", "pole"].map(kind => `<path class="${kind}"
      d="M${X(x) - 3.5} ${Y(y) - 3.5}l7 7m0 -7l-7 7"/>`).join("");
    return `<div><b>${title}</b>
      <svg viewBox="0 0 ${LEFT + SIDE + 10} ${TOP + height + 38}" role="img" aria-label="${title}">
      <svg x="${LEFT}" y="${TOP}" width="${SIDE}" height="${height}">
        ${image ? `<image href="${image}" width="${SIDE}" height="${height}" preserveAspectRatio="none"/>` : ""}
        ${circle(0, 0, scale, "unit")}
        ${discs.map(([x, y, r]) => circle(x, y, r * scale, "disc")).join("")}
        ${rings.map(([x, y, r]) => circle(x, y, r * scale, "ring")).join("")}
        ${dots.map(([x, y]) => circle(x, y, image ? 4 : 2.5, "dot")).join("")}
        ${poles.map(cross).join("")}
      </svg>
      <rect class="frame" x="${LEFT}" y="${TOP}" width="${SIDE}" height="${height}"/>
      ${ticks(x0, x1).map(x => `<text x="${LEFT + X(x)}" y="${TOP + height + 16}" text-anchor="middle">${x}</text>`).join("")}
      ${ticks(y0, y1).map(y => `<text x="${LEFT - 4}" y="${TOP + Y(y) + 4}" text-anchor="end">${y}</text>`).join("")}
      <text x="${LEFT + SIDE / 2}" y="${TOP + height + 33}" text-anchor="middle">Re z</text>
      <text transform="translate(11 ${TOP + height / 2}) rotate(-90)" text-anchor="middle">Im z</text>
      </svg></div>`;
  };

  customElements.define("ceapnb-explorer", class extends HTMLElement {
    connectedCallback() {
      if (this.spec) return;
      const spec = this.spec = JSON.parse(this.dataset.spec);
      const slider = ({ label, values, start }) => `<label><span>${label}</span>
        <input type="range" min="0" max="${values.length - 1}" value="${start}" aria-label="${label}">
        <output></output></label>`;
      const menu = ({ label, values, start }) => `<label><span>${label}</span>
        <select aria-label="${label}">${values.map((value, k) =>
          `<option value="${k}" ${k === start ? "selected" : ""}>${value}</option>`).join("")}
        </select></label>`;
      const control = spec => (typeof spec.values[0] === "string" ? menu : slider)(spec);
      this.innerHTML = `<div class="controls">${spec.controls.map(control).join("")}</div>
        <div class="panels"></div><p aria-live="polite"></p>`;
      // JupyterLab would take the arrow keys for itself.
      this.addEventListener("keydown", event => event.key.startsWith("Arrow") && event.stopPropagation());
      this.inputs = [...this.querySelectorAll("input, select")];
      this.panels = this.querySelector(".panels");
      this.addEventListener("input", () => this.draw());
      if (spec.live) this.goLive();
      this.draw();
    }

    goLive() {
      this.density = new Function(...this.spec.live.names, `return ${this.spec.live.code};`);
      this.panels.classList.add("live");
      const drag = event => {
        if (!event.buttons) return;
        this.panels.setPointerCapture(event.pointerId);
        const box = this.querySelector(".frame").getBoundingClientRect();
        const [x0, x1, y0, y1] = this.spec.live.region;
        const place = [x0 + (x1 - x0) * (event.clientX - box.left) / box.width,
                       y1 - (y1 - y0) * (event.clientY - box.top) / box.height];
        place.forEach((wanted, k) => {
          const misses = this.spec.controls[k].values.map(value => Math.abs(value - wanted));
          this.inputs[k].value = misses.indexOf(Math.min(...misses));
        });
        this.draw();
      };
      this.panels.addEventListener("pointerdown", drag);
      this.panels.addEventListener("pointermove", drag);
    }

    liveFrame(settings) {
      const { region, title, colours } = this.spec.live, [x0, x1, y0, y1] = region, n = LIVE_CELLS;
      const values = Array.from({ length: n * n }, (_, k) => this.density(
        x0 + (x1 - x0) * (k % n + 0.5) / n, y1 - (y1 - y0) * (Math.floor(k / n) + 0.5) / n, ...settings));
      const top = Math.max(...values), pixels = new ImageData(n, n);
      values.forEach((value, k) => pixels.data.set(colours[Math.round(255 * Math.sqrt(value / top))], 4 * k));
      const canvas = Object.assign(document.createElement("canvas"), { width: n, height: n });
      canvas.getContext("2d").putImageData(pixels, 0, 0);
      const panel = { title, region, image: canvas.toDataURL(), poles: [settings.slice(0, 2)] };
      return { panels: [panel], note: `The greatest density is ${top.toPrecision(3)}.` };
    }

    draw() {
      const { controls, frames } = this.spec, places = this.inputs.map(input => +input.value);
      const settings = places.map((place, k) => controls[k].values[place]);
      settings.forEach((value, k) => {
        if (this.inputs[k].type !== "range") return;
        this.inputs[k].nextElementSibling.value = value;
        this.inputs[k].setAttribute("aria-valuetext", value);
      });
      const frame = frames ? frames[places.join()] : this.liveFrame(settings);
      this.panels.innerHTML = frame.panels.map(panelHtml).join("");
      this.lastElementChild.textContent = frame.note;
    }
  });
}
