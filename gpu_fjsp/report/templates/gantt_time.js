// Part of gantt.js: times in words, and the axis.
const DAY = 86400, WEEK = 7 * DAY, FIRST_MONDAY = 4 * DAY, STEP_WITH_YEARS = 4 * WEEK, PIXELS_PER_TICK = 80, TICK_MARK = 5;
const DATE_STEPS = [1, 10, 60, 300, 900, 1800, 3600, 7200, 14400, 21600, 43200, DAY, 2 * DAY];
const UNITS = [["d", DAY], ["h", 3600], ["min", 60], ["s", 1]];
const MARGIN = 1.01, ROUNDING = 1e-6;
const tidy = (number) => Number(number.toPrecision(12));

// The view is in places on the axis: times, less all that is folded away before them.
function layAxis() {
  let folded = 0;
  chart.seams = (folding.checked ? chart.folds : []).map(([begin, end]) => {
    const place = begin - folded;
    folded += end - begin;
    return { begin, end, place };
  });
  chart.span = placeOf(chart.makespan) * MARGIN || 1;
}

function lastSeam(isPassed) {
  let low = 0, high = chart.seams.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (isPassed(chart.seams[middle])) low = middle + 1;
    else high = middle;
  }
  return chart.seams[low - 1];
}

function placeOf(time) {
  const seam = lastSeam((one) => one.begin <= time);
  return seam ? seam.place + Math.max(time - seam.end, 0) : time;
}

// At a seam, that is when work goes on.
function timeAt(place) {
  const seam = lastSeam((one) => one.place <= place);
  return seam ? seam.end + (place - seam.place) : place;
}

// Dates are local and have no time zone, so they are counted and spelt as if in UTC.
function dateOf(time) {
  const date = new Date(1000 * Math.round(chart.clock[0] + time * chart.clock[1]));
  const [day, hour] = date.toISOString().slice(0, 19).replace(/:00$/, "").split("T");
  const [weekday, number, month, year] = date.toUTCString().split(/,? /);
  return { weekday, day, hour, dayOfYear: `${number} ${month}`, year };
}

function spell(time) {
  if (!chart.clock) return time;
  const { weekday, day, hour } = dateOf(time);
  return `${weekday} ${day} ${hour}`;
}

// In the largest unit that it fills, and the next.
function spellLength(length) {
  if (!chart.clock) return tidy(length);
  const seconds = Math.round(length * chart.clock[1]), first = UNITS.findIndex(([, size]) => size <= seconds);
  if (first < 0) return `${tidy(length * chart.clock[1])} s`;
  const [name, size] = UNITS[first], [nextName, nextSize] = UNITS[first + 1] ?? UNITS[first];
  const rest = Math.floor((seconds % size) / nextSize);
  return `${Math.floor(seconds / size)} ${name}${rest ? ` ${rest} ${nextName}` : ""}`;
}

// Ever longer; with a clock, in seconds.
function* steps(least) {
  if (chart.clock) {
    yield* DATE_STEPS;
    for (let step = WEEK; ; step *= 2) yield step;
  }
  for (let power = 10 ** Math.floor(Math.log10(least)); ; power *= 10) yield* [power, 2 * power, 5 * power];
}

// Those in a fold become one at its end. It stops at one more than the most.
function tickTimes(step, most) {
  const [origin, unit] = chart.clock ? [chart.clock[0] - FIRST_MONDAY, chart.clock[1]] : [0, 1], times = [];
  const seamAtEdge = chart.seams.find((seam) => seam.place === view.from), from = seamAtEdge?.begin ?? timeAt(view.from);
  for (let index = Math.ceil((origin + from * unit) / step); times.length <= most; index++) {
    const time = timeAt(placeOf((index * step - origin) / unit));
    if (x(time) > width) break;
    times.push(time);
    index = Math.max(index, Math.floor((origin + time * unit) / step + ROUNDING));
  }
  return times;
}

// A tick that gives only an hour has, as its day, the tick that gives the date.
function ticks() {
  const most = Math.max(Math.floor(width / PIXELS_PER_TICK), 2), firsts = {};
  for (const step of steps(view.length / most)) {
    const times = tickTimes(step, most);
    if (times.length > most) continue;
    return times.map((time) => {
      if (!chart.clock) return { time, text: String(tidy(time)) };
      const { weekday, day, hour, dayOfYear, year } = dateOf(time);
      if (step >= DAY) return { time, text: step >= STEP_WITH_YEARS ? `${dayOfYear} ${year}` : `${weekday} ${dayOfYear}` };
      return firsts[day] ? { time, text: hour, day: firsts[day] } : (firsts[day] = { time, text: `${day} ${hour}` });
    });
  }
}

// Days come before hours, and no hour stands without its day.
function drawAxis(height) {
  const divider = y(chart.machines.length), take = newRoom(), all = ticks();
  for (const tick of [...all.filter((one) => !one.day), ...all.filter((one) => one.day)]) {
    const at = left + x(tick.time), length = widthOf(tick.text);
    const middle = Math.min(Math.max(at, length / 2), left + width + RIGHT - length / 2);
    tick.isShown = (!tick.day || tick.day.isShown) && take("axis", middle, length);
    if (!tick.isShown) continue;
    add(svg, "line", { class: "grid", x1: at, x2: at, y1: headroom(), y2: height + TICK_MARK });
    write(svg, tick.text, middle, height + 14, { class: "tick" });
    if (chart.workers.length && middle - length / 2 > left) write(svg, tick.text, middle, divider + 9);
  }
  if (chart.workers.length) add(svg, "line", { class: "divider", x1: left, x2: left + width, y1: divider, y2: divider });
}
