// Part of gantt.js: times in words, and the axis.
const DAY = 86400, DATE_STEPS = [1, 10, 60, 300, 900, 3600, 7200, 21600, 43200, DAY];
const tidy = (number) => Number(number.toPrecision(12));

// Dates are local and have no time zone, so they are counted and spelt as if in UTC.
function spell(time) {
  if (!chart.clock) return time;
  const date = new Date(1000 * Math.round(chart.clock[0] + time * chart.clock[1]));
  return date.toISOString().slice(0, 19).replace("T", " ").replace(/:00$/, "");
}

function drawAxis(height) {
  const [origin, seconds] = chart.clock ?? [0, 1];
  const rough = (view.length / width) * (chart.clock ? 130 : 90) * seconds;
  const round = (size, power = 10 ** Math.floor(Math.log10(size))) =>
    power * [1, 2, 5, 10].find((factor) => power * factor >= size);
  const step = chart.clock ? DATE_STEPS.find((one) => one >= rough) ?? DAY * round(rough / DAY) : round(rough);
  const divider = y(chart.machines.length);
  for (let tick = Math.ceil((origin + view.from * seconds) / step); ; tick++) {
    const time = (tick * step - origin) / seconds, at = left + x(time), text = String(spell(tidy(time)));
    if (time > view.from + view.length) break;
    add(svg, "line", { class: "grid", x1: at, x2: at, y2: height });
    add(svg, "text", { class: "tick", x: at, y: height + 12, "text-anchor": "middle" }, text);
    if (chart.workers.length && at - (CHARACTER * text.length) / 2 > left) {
      add(svg, "text", { x: at, y: divider + 9, "text-anchor": "middle" }, text);
    }
  }
  if (chart.workers.length) add(svg, "line", { class: "divider", x1: left, x2: left + width, y1: divider, y2: divider });
}
