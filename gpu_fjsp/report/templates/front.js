// A Pareto front in two of its measures. Point n opens chart n of the Gantt viewer.
addEventListener("DOMContentLoaded", () => {
  const HEIGHT = 340, MOST_WIDTH = 720, LEFT = 80, BOTTOM = 44, MARGIN = 14, TICKS = 6;
  const byId = (id) => document.getElementById(id);
  const { measures, points } = JSON.parse(byId("points").textContent);
  const svg = byId("front"), choice = byId("chart-choice"), across = byId("across"), up = byId("up");

  function add(parent, tag, attributes, text) {
    const element = parent.appendChild(document.createElementNS(svg.namespaceURI, tag));
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    if (text !== undefined) element.textContent = text;
    return element;
  }

  function axis(measure, from, to) {
    const values = points.map((point) => point[measure]);
    const least = Math.min(...values), span = Math.max(...values) - least || 1;
    const power = 10 ** Math.floor(Math.log10(span / TICKS));
    let step = power * [1, 2, 5, 10].find((factor) => power * factor >= span / TICKS);
    if (values.every(Number.isInteger)) step = Math.max(step, 1);
    const first = Math.floor(least / step), count = Math.ceil((least + span) / step) - first;
    return {
      ticks: Array.from({ length: count + 1 }, (_, n) => Number(((first + n) * step).toPrecision(12))),
      at: (value) => from + ((to - from) * (value / step - first)) / count,
    };
  }

  function draw() {
    const width = Math.min(document.body.clientWidth - 48, MOST_WIDTH), floor = HEIGHT - BOTTOM;
    const x = axis(across.value, LEFT, width - 2 * MARGIN), y = axis(up.value, floor, MARGIN);
    svg.replaceChildren();
    svg.setAttribute("width", width);
    svg.setAttribute("height", HEIGHT);
    for (const tick of x.ticks) {
      add(svg, "line", { class: "grid", x1: x.at(tick), x2: x.at(tick), y1: MARGIN, y2: floor });
      add(svg, "text", { x: x.at(tick), y: floor + 14, "text-anchor": "middle" }, tick);
    }
    for (const tick of y.ticks) {
      add(svg, "line", { class: "grid", x1: LEFT, x2: width - 2 * MARGIN, y1: y.at(tick), y2: y.at(tick) });
      add(svg, "text", { x: LEFT - 10, y: y.at(tick), "text-anchor": "end" }, tick);
    }
    add(svg, "text", { x: (LEFT + width) / 2, y: HEIGHT - 10, "text-anchor": "middle" }, measures[across.value]);
    add(svg, "text", { transform: `translate(10 ${floor / 2}) rotate(-90)`, "text-anchor": "middle" }, measures[up.value]);
    points.forEach((point, index) => {
      const kind = index === choice.selectedIndex ? "point chosen" : "point";
      const circle = add(svg, "circle", { class: kind, cx: x.at(point[across.value]), cy: y.at(point[up.value]), r: 5 });
      add(circle, "title", {}, choice.options[index].text);
      circle.addEventListener("click", () => {
        choice.selectedIndex = index;
        choice.dispatchEvent(new Event("change"));
      });
    });
  }

  [across, up].forEach((select, first) => {
    measures.forEach((name, index) => select.add(new Option(name, index)));
    select.value = first;
  });
  for (const select of [across, up, choice]) select.addEventListener("change", draw);
  addEventListener("resize", draw);
  draw();
});
