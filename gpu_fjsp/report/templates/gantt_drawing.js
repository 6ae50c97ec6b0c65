// Part of gantt.js: the shapes.
const LANE = 36, BAR = 20, AXIS = 26, RIGHT = 20, NOW_ROOM = 18, WAIT_STEP = 3;
const STOP_HATCHES = [["stop", "#ffb00059", "#b86e00", "M0 0h1v7H0z"], ["broken", "#ff303047", "#a00000", "M0 0h7v1H1v6H0z"]];

function add(parent, tag, attributes, text) {
  const element = parent.appendChild(document.createElementNS(svg.namespaceURI, tag));
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  if (text !== undefined) element.textContent = text;
  return element;
}

const x = (time) => Math.min(Math.max(((placeOf(time) - view.from) / view.length) * width, -9), width + 9);
const headroom = () => (chart.now === null ? 0 : NOW_ROOM);
const y = (lane) => headroom() + (lane + chart.dated + 0.5) * LANE;
const classOf = (kind) => kind.replace(" ", "-");
const laneNames = () => [...chart.machines, ...(chart.workers.length ? ["Workers"] : []), ...chart.workers];
const familyOf = (bar) => chart.families[bar.family];
const colourOf = (bar) => (colouring.value === "family" ? familyOf(bar)[1] : chart.jobs[bar.job].colour);
function draw() {
  const names = laneNames().map((name) => shortened(name, LONGEST_LANE_NAME));
  const height = y(names.length - 0.5) + 6;
  left = 16 + Math.ceil(Math.max(...["due", ...names].map((name) => widthOf(name, SIZE, "bold"))));
  width = Math.max(svg.getBoundingClientRect().width - left - RIGHT, 50);
  svg.replaceChildren();
  svg.setAttribute("height", height + AXIS);
  addHatches();
  const label = (lane, name) => add(svg, "text", { x: left - 8, y: y(lane), "text-anchor": "end" }, name);
  names.map((name, lane) => label(lane, name))[chart.machines.length]?.classList.add("heading");
  if (chart.dated) label(-1, "due");

  drawAxis(height);
  const plot = add(svg, "svg", { x: left, width, height });
  const isInView = (bar) => x(bar.wait?.[0] ?? bar.end) >= 0 && x(bar.setupStart) <= width;
  for (const { end } of chart.seams.filter((seam) => inPlot(x(seam.end)) === x(seam.end))) {
    add(plot, "line", { class: "seam", x1: x(end), x2: x(end), y1: headroom(), y2: height });
  }
  for (const bar of chart.bars.filter(isInView)) drawBar(plot, bar);
  for (const [bar, lane, , pauses] of chart.tasks) {
    if (isInView(chart.bars[bar])) drawTask(plot, chart.bars[bar], lane, pauses);
  }
  for (const [lane, begin, end, kind] of chart.breaks) {
    if (x(end) < 0 || x(begin) > width) continue;
    // A stop within a fold keeps its outline.
    const length = Math.max(x(end) - x(begin), kind === "time off" ? 0 : 1);
    if (length === 0) continue;
    add(plot, "rect", { class: `break ${classOf(kind)}`, x: x(begin), width: length, y: y(lane) - LANE / 2, height: LANE });
  }
  if (chart.now !== null) add(plot, "line", { class: "now", x1: x(chart.now), x2: x(chart.now), y1: headroom(), y2: height });
  chart.jobs.forEach((job, index) => job.due !== null && drawDueDate(plot, job, index));
  const sought = soughtJobs();
  labelNow(plot);
  labelLateJobs(plot, sought);
  labelBars(plot);
  highlight(sought);
  byId("found").textContent = sought === null ? "" : `${sought.size} of ${chart.jobs.length} jobs`;
  drawLegend();
  drawKeys();
}

function addHatches() {
  const pattern = (id, size, angle) =>
    add(svg, "pattern", { id, width: size, height: size, patternUnits: "userSpaceOnUse", patternTransform: `rotate(${angle})` });
  add(pattern("hatch", 4, 45), "rect", { width: 1.2, height: 4, fill: "#888" });
  for (const [id, tint, fill, d] of STOP_HATCHES) {
    const hatch = pattern(id, 7, -45);
    add(hatch, "rect", { width: 7, height: 7, fill: tint });
    add(hatch, "path", { d, fill });
  }
}

function drawKeys() {
  byId("keys").replaceChildren();
  function addKey(text, tag, attributes) {
    const key = byId("keys").appendChild(document.createElement("span"));
    add(add(key, "svg", { width: 24, height: 14 }), tag, attributes);
    key.append(text);
  }
  for (const kind of new Set(chart.breaks.map((one) => one[3]))) addKey(kind, "rect", { class: classOf(kind), width: 24, height: 14 });
  if (chart.seams.length) addKey("folded time off", "line", { class: "seam", x1: 12, x2: 12, y2: 14 });
}

function drawLegend() {
  const used = colouring.value === "family" ? new Set(chart.bars.map(familyOf)) : [];
  byId("legend").replaceChildren();
  for (const [name, colour] of used) {
    byId("legend").appendChild(Object.assign(document.createElement("span"), { textContent: name })).style.background = colour;
  }
}

function addBox(group, lane, kind, from, to, extra) {
  add(group, "rect", { class: kind, x: x(from), y: y(lane) - BAR / 2, width: Math.max(x(to) - x(from), 1), height: BAR, ...extra });
}

function drawBar(plot, bar) {
  const job = chart.jobs[bar.job], top = y(bar.machine) - BAR / 2;
  const group = add(plot, "g", { "data-job": bar.job });
  if (bar.setupStart < bar.start) addBox(group, bar.machine, "setup", bar.setupStart, bar.start);
  addBox(group, bar.machine, bar.isMoved ? "operation moved" : "operation", bar.start, bar.end, { fill: colourOf(bar) });
  for (const [source, leaves, arrives] of bar.legs) {
    add(group, "line", { class: "transport", x1: x(leaves), y1: y(source), x2: x(arrives), y2: y(bar.machine) });
  }
  if (bar.wait) {
    const [end, level, isInside] = bar.wait, height = top + (isInside ? WAIT_STEP : -WAIT_STEP) * (level + 1);
    add(group, "path", { class: "wait", d: `M${x(bar.end)} ${top}V${height}H${x(end)}`, stroke: colourOf(bar) });
    add(group, "circle", { class: "wait-end", cx: x(end), cy: height, r: 2.5, fill: colourOf(bar) });
  }
  if (job.late && bar.end > job.due) {
    const from = Math.max(bar.start, job.due);
    add(group, "line", { class: "overdue", x1: x(from), x2: x(bar.end), y1: top + BAR, y2: top + BAR });
  }
  group.details = detailsOf(bar);
}

// A setup that stands alone has its job's colour, which nothing else would tell.
function drawTask(plot, bar, lane, pauses) {
  const group = add(plot, "g", { "data-job": bar.job });
  const [from, to] = bar.isOnlySetUp ? [bar.setupStart, bar.start] : [bar.start, bar.end];
  addBox(group, lane, "task", from, to, { fill: colourOf(bar) });
  if (bar.setupStart < bar.start) addBox(group, lane, "setup", bar.setupStart, bar.start);
  for (const [begin, end] of pauses) addBox(group, lane, "pause", begin, end);
  group.details = detailsOf(bar);
}

function drawDueDate(plot, job, index) {
  const group = add(plot, "g", { "data-job": index }), level = headroom() + 6 + (index % 4) * 5;
  const stroke = job.late ? "#c00000" : "#222";
  if (job.late) add(group, "line", { x1: x(job.due), x2: x(job.end), y1: level, y2: level, stroke });
  add(group, "path", { class: "due", d: `M${x(Math.max(job.due, 0))} ${level + 5}l-5 -9h10z`, fill: job.colour, stroke });
  group.details = [`Job ${job.name}`, lateness(job)];
}
