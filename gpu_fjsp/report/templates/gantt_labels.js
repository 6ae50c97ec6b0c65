// Part of gantt.js: the labels. Each is measured, and left out where it has no room.
const SIZE = 11, LATE_SIZE = 9, LABEL_GAP = 5, LONGEST_NAME = 20, LONGEST_LANE_NAME = 24, NARROWEST_LABEL = 5;
const ruler = document.createElement("canvas").getContext("2d"), fontFamily = getComputedStyle(svg).fontFamily;

function widthOf(text, size = SIZE, weight = "normal") {
  ruler.font = `${weight} ${size}px ${fontFamily}`;
  return ruler.measureText(text).width;
}

function shortened(name, most = LONGEST_NAME) {
  const characters = [...String(name).replace(/\s+/g, " ")];
  return characters.length <= most ? characters.join("") : `${characters.slice(0, most - 1).join("")}…`;
}

// Gives a function that takes a stretch of a row of labels, and says whether it was free.
function newRoom() {
  const rows = {};
  return (row, middle, length) => {
    const taken = (rows[row] ??= []);
    const isFree = taken.every(([other, its]) => Math.abs(middle - other) >= (length + its) / 2 + LABEL_GAP);
    if (isFree) taken.push([middle, length]);
    return isFree;
  };
}

const inPlot = (at) => Math.min(Math.max(at, 0), width);
const within = (middle, length) => Math.min(Math.max(middle, length / 2), width - length / 2);

function write(parent, text, middle, height, attributes) {
  add(parent, "text", { x: middle, y: height, "text-anchor": "middle", ...attributes }, text);
}

function labelNow(plot) {
  if (chart.now === null || inPlot(x(chart.now)) !== x(chart.now)) return;
  const text = `replanned at ${spell(chart.now)}`, length = widthOf(text);
  if (length <= width) write(plot, text, within(x(chart.now), length), NOW_ROOM / 2, { class: "now-label" });
}

// Those that are sought come first, and then the latest.
function labelLateJobs(plot, sought) {
  const take = newRoom(), late = chart.jobs.filter((job) => job.late && job.lastBar !== null);
  const isSought = (job) => Boolean(sought?.has(chart.bars[job.lastBar].job));
  late.sort((one, other) => isSought(other) - isSought(one) || other.end - other.due - (one.end - one.due));
  for (const job of late) {
    const bar = chart.bars[job.lastBar];
    if (x(bar.end) < 0 || x(bar.start) > width) continue;
    const text = `${shortened(job.name)} late`, length = widthOf(text, LATE_SIZE);
    const middle = within(x(bar.end) - length / 2, length);
    if (length <= width && take(bar.machine, middle, length)) {
      write(plot, text, middle, y(bar.machine) + LANE / 2, { class: "late", "data-job": bar.job });
    }
  }
}

// A worker's bar says where the work is.
function labelBars(plot) {
  const take = newRoom();
  const job = (bar) => shortened(chart.jobs[bar.job].name), step = (bar) => `${job(bar)}/${shortened(bar.operation)}`;
  function label(bar, lane, texts) {
    const from = inPlot(x(bar.start)), to = inPlot(x(bar.end)), middle = (from + to) / 2;
    if (to - from < NARROWEST_LABEL) return;
    const text = texts().find((one) => widthOf(one) <= to - from && take(lane, middle, widthOf(one)));
    if (text) write(plot, text, middle, y(lane), { class: "label", "data-job": bar.job });
  }
  for (const bar of chart.bars) label(bar, bar.machine, () => [step(bar), job(bar)]);
  for (const [place, lane, staysOn] of chart.tasks) {
    const bar = chart.bars[place], machine = shortened(chart.machines[bar.machine]);
    if (staysOn) label(bar, lane, () => [`${step(bar)} on ${machine}`, `on ${machine}`, machine]);
  }
}
