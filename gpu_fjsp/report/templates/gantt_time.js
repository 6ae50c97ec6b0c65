// Part of gantt.js: times in words, and the axis.
const DAY = 86400, DATE_STEPS = [1, 10, 60, 300, 900, 3600, 7200, 21600, 43200, DAY];
const UNITS = [["d", DAY], ["h", 3600], ["min", 60], ["s", 1]];
const tidy = (number) => Number(number.toPrecision(12));

// Dates are local and have no time zone, so they are counted and spelt as if in UTC.
function dateOf(time) {
  const date = new Date(1000 * Math.round(chart.clock[0] + time * chart.clock[1]));
  const [day, hour] = date.toISOString().slice(0, 19).replace(/:00$/, "").split("T");
  return { weekday: date.toUTCString().slice(0, 3), day, hour };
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

function drawAxis(height) {
  const [origin, seconds] = chart.clock ?? [0, 1];
  const rough = (view.length / width) * (chart.clock ? 130 : 90) * seconds;
  const round = (size, power = 10 ** Math.floor(Math.log10(size))) =>
    power * [1, 2, 5, 10].find((factor) => power * factor >= size);
  const step = chart.clock ? DATE_STEPS.find((one) => one >= rough) ?? DAY * round(rough / DAY) : round(rough);
  const divider = y(chart.machines.length);
  for (let tick = Math.ceil((origin + view.from * seconds) / step); ; tick++) {
    const time = (tick * step - origin) / seconds, at = left + x(time), text = String(spell(tidy(time))).replace(/^\D+/, "");
    if (time > view.from + view.length) break;
    add(svg, "line", { class: "grid", x1: at, x2: at, y2: height });
    add(svg, "text", { class: "tick", x: at, y: height + 12, "text-anchor": "middle" }, text);
    if (chart.workers.length && at - (CHARACTER * text.length) / 2 > left) {
      add(svg, "text", { x: at, y: divider + 9, "text-anchor": "middle" }, text);
    }
  }
  if (chart.workers.length) add(svg, "line", { class: "divider", x1: left, x2: left + width, y1: divider, y2: divider });
}
