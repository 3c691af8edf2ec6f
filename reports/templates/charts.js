// Draws each `.plot` from its Vega-Lite specification when it comes into view, and saves it as a file.
(() => {
  const PNG_SCALE = 2;
  const FOLDED_SIZE = { width: 400, height: 200 }; // For a plot that is printed without having been on the screen.
  const drawn = new Map(); // For each plot, its width and the promise of its view.

  const specificationOf = (plot) => JSON.parse(plot.dataset.spec);

  // The page prints the title and the legend itself, so that they wrap. `bare` in vega_lite.py does the same.
  function bare(spec, size) {
    delete spec.title;
    spec.encoding.x.axis.title = null;
    spec.config.legend.disable = true;
    return { ...spec, ...size, padding: 1, autosize: { type: "fit", contains: "padding" } };
  }

  function draw(plot) {
    const size = plot.clientWidth ? { width: plot.clientWidth, height: plot.clientHeight } : FOLDED_SIZE;
    const earlier = drawn.get(plot);
    if (earlier?.width === size.width) return;
    earlier?.view.then((view) => view.finalize());
    const view = vegaEmbed(plot, bare(specificationOf(plot), size), { actions: false, renderer: "svg" });
    drawn.set(plot, { width: size.width, view });
  }

  // The same text as `as_csv` in vega_lite.py. The mark in front tells Excel that it is UTF-8.
  function asCsv(spec) {
    const { heading, ending } = spec.usermeta;
    const rows = spec.data.values.replaceAll("NaN", "").split("\n").slice(1);
    return "\ufeff" + [heading, ...rows.map((row) => `${row},${ending}`), ""].join("\r\n");
  }

  async function asFile(spec, kind) {
    if (kind === "csv") return new Blob([asCsv(spec)], { type: "text/csv" });
    const { view } = await vegaEmbed(document.createElement("div"), spec, { actions: false });
    try {
      if (kind === "svg") return new Blob([await view.toSVG()], { type: "image/svg+xml" });
      const canvas = await view.toCanvas(PNG_SCALE);
      return await new Promise((resolve) => canvas.toBlob(resolve));
    } finally {
      view.finalize();
    }
  }

  async function save(button) {
    const plot = button.closest("figure").querySelector(".plot");
    const kind = button.textContent.toLowerCase();
    const link = document.createElement("a");
    link.href = URL.createObjectURL(await asFile(specificationOf(plot), kind));
    link.download = `${plot.dataset.chart}.${kind}`;
    link.click();
  }

  document.documentElement.classList.add("scripted");

  addEventListener("DOMContentLoaded", () => {
    const plots = [...document.querySelectorAll(".plot")];
    // A plot's size is watched only while it is near the screen, and watching it draws it at once.
    const sizes = new ResizeObserver((entries) => {
      for (const { target } of entries) if (target.clientWidth) draw(target);
    });
    const watch = ({ target, isIntersecting }) => (isIntersecting ? sizes.observe(target) : sizes.unobserve(target));
    const screen = new IntersectionObserver((entries) => entries.forEach(watch), { rootMargin: "300px" });
    plots.forEach((plot) => screen.observe(plot));

    addEventListener("beforeprint", () => {
      const isOnOpenPage = (plot) => plot.closest(".page, main, body").getClientRects().length;
      plots.filter((plot) => !drawn.has(plot) && isOnOpenPage(plot)).forEach(draw);
    });
    addEventListener("click", ({ target }) => target.matches(".save button") && save(target));
  });
})();
