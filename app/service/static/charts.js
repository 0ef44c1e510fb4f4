// Draws each chart at the width it has, with values on hover, and zoom by button, wheel and drag.

const AXES = ["x", "y"];
const STEP = 1.6;

// Gives each continuous axis a signal that overrides its range, and says which axes those are.
function makeZoomable(compiled, zoomable) {
  const scales = (compiled.scales ?? []).filter((s) => AXES.includes(s.name) && ["linear", "log"].includes(s.type));
  if (!scales.length) return compiled;
  for (const scale of scales) {
    zoomable.set(scale.name, scale.type);
    (compiled.signals ??= []).push({ name: `${scale.name}Zoom`, value: null });
    scale.domainRaw = { signal: `${scale.name}Zoom` };
  }
  for (const axis of compiled.axes ?? []) {
    if (zoomable.has(axis.scale) && Array.isArray(axis.values)) {
      axis.values = { signal: `${axis.scale}Zoom ? null : ${JSON.stringify(axis.values)}` };
    }
  }
  for (const mark of compiled.marks) mark.clip ||= { signal: `!!${scales[0].name}Zoom` };
  return compiled;
}

class Zoom {
  constructor(view, axes) {
    Object.assign(this, { view, axes });
  }

  get active() {
    return [...this.axes.keys()].some((axis) => this.view.signal(`${axis}Zoom`));
  }

  #change(domainOf) {
    for (const [axis, type] of this.axes) this.view.signal(`${axis}Zoom`, domainOf(axis, type, this.view.scale(axis)));
    this.view.runAsync();
  }

  // Around a point in the plot's pixels, or else its middle.
  by(factor, point) {
    this.#change((axis, type, scale) => {
      const anchor = point ? scale.invert(point[axis]) : null;
      return (type === "log" ? vega.zoomLog : vega.zoomLinear)(scale.domain(), anchor, 1 / factor);
    });
  }

  // By fractions of the plot's width and height.
  move(fractions) {
    this.#change((axis, type, scale) => (type === "log" ? vega.panLog : vega.panLinear)(scale.domain(), fractions[axis]));
  }

  reset() {
    this.#change(() => null);
  }
}

function listen(plot, tools, zoom) {
  const { view } = zoom;
  const pointOf = (event) => {
    const [box, [left, top], padding] = [plot.querySelector("svg").getBoundingClientRect(), view.origin(), view.padding()];
    return { x: event.clientX - box.x - left - padding.left, y: event.clientY - box.y - top - padding.top };
  };
  // A bare wheel goes on scrolling the page. Pinching a touchpad arrives as Ctrl and wheel.
  plot.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    zoom.by(1.003 ** -event.deltaY, pointOf(event));
  });
  plot.addEventListener("pointermove", (event) => {
    if (event.buttons && zoom.active) zoom.move({ x: event.movementX / view.width(), y: -event.movementY / view.height() });
  });
  plot.addEventListener("dblclick", () => zoom.reset());
  tools.addEventListener("keydown", (event) => {
    const [x, y] = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key] ?? [];
    if (x === undefined || !zoom.active) return;
    event.preventDefault();
    zoom.move({ x: x / 10, y: y / 10 });
  });
  view.addSignalListener(`${[...zoom.axes.keys()][0]}Zoom`, (_, range) => plot.classList.toggle("zoomed", !!range));
}

function add(parent, tag, text, properties) {
  return parent.appendChild(Object.assign(document.createElement(tag), { textContent: text, ...properties }));
}

function addTools(plot, zoom) {
  const tools = Object.assign(document.createElement("div"), { className: "chart-tools" });
  const named = (words) => ({ ariaLabel: `${words}: ${plot.dataset.title}` });
  if (zoom?.axes.size) {
    add(tools, "button", "+", { ...named("Zoom in"), onclick: () => zoom.by(STEP) });
    add(tools, "button", "−", { ...named("Zoom out"), onclick: () => zoom.by(1 / STEP) });
    add(tools, "button", "Reset", { ...named("Reset"), onclick: () => zoom.reset() });
    add(tools, "small", "Ctrl and wheel zooms; drag or arrow keys move");
    listen(plot, tools, zoom);
  }
  for (const format of plot.dataset.download ? ["SVG", "PNG"] : []) {
    add(tools, "a", format, { ...named(format), href: `${plot.dataset.download}.${format.toLowerCase()}`, download: "" });
  }
  plot.closest(".chart").after(tools);
}

async function draw(plot, width) {
  const spec = { ...JSON.parse(plot.querySelector("script").textContent), width };
  if (width < 640) {
    spec.config = vega.mergeConfig(spec.config, { legend: { direction: "vertical", labelLimit: width - 100 } });
    for (const layer of spec.layer ?? []) {
      if (layer.encoding?.y?.axis?.labelLimit) layer.encoding.y.axis.labelLimit = width / 3;
    }
  }
  const zoomable = new Map();
  const { view } = await vegaEmbed(plot.appendChild(document.createElement("div")), spec, {
    ast: true, // interprets expressions, since the content security policy forbids compiling them
    renderer: "svg",
    actions: false,
    defaultStyle: false,
    tooltip: { disableDefaultStyle: true },
    patch: (compiled) => makeZoomable(compiled, zoomable),
  });
  addTools(plot, new Zoom(view, zoomable));
  return view;
}

function showStill(plot, error) {
  if (plot.dataset.download) add(plot, "img", "", { src: `${plot.dataset.download}.svg`, alt: "" });
  console.error(error);
}

// A chart in a folded section is drawn when that is opened.
for (const plot of document.querySelectorAll(".plot")) {
  let drawn;
  new ResizeObserver(async () => {
    const width = plot.clientWidth;
    if (!width) return;
    if (drawn) (await drawn)?.width(width).runAsync();
    else drawn = draw(plot, width).catch((error) => showStill(plot, error));
  }).observe(plot);
}
