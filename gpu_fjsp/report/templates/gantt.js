// The interactive Gantt chart. Names reach the page through textContent only, never as markup.
(() => {
  const LANE = 36, BAR = 20, AXIS = 26, CHARACTER = 6.5, MOST_ZOOM = 1e5, WAIT_STEP = 3;
  const DAY = 86400, DATE_STEPS = [1, 10, 60, 300, 900, 3600, 7200, 21600, 43200, DAY];
  const byId = (id) => document.getElementById(id);
  const svg = byId("gantt"), tooltip = byId("tooltip"), choice = byId("chart-choice");
  const search = byId("search"), colouring = byId("colouring");
  // Each is a Chart of chart.py, with its tuples as arrays.
  const charts = JSON.parse(byId("charts").textContent);
  let chart, view, left, width, dragFrom = null;

  function open(index) {
    const [, machines, jobs, bars, makespan, breaks, now, clock, families, isByFamily, workers, tasks] = charts[index];
    chart = {
      machines, breaks, now, clock, families, workers, tasks,
      jobs: jobs.map(([name, colour, due, end, lastBar]) => ({ name, colour, due, end, lastBar, late: due !== null && end > due })),
      bars: bars.map(([job, operation, machine, setupStart, start, end, isMoved, legs, family, wait, worker, waited, waitedFor]) =>
        ({ job, operation, machine, setupStart, start, end, isMoved, legs, family, wait, worker, waited, waitedFor })),
      span: makespan * 1.01 || 1,
    };
    chart.dated = chart.jobs.some((job) => job.due !== null);
    for (const [bar, , staysOn] of tasks) chart.bars[bar].isOnlySetUp = !staysOn;
    byId("ties").hidden = workers.length === 0 && !chart.bars.some((bar) => bar.wait);
    search.placeholder = search.ariaLabel = workers.length ? "Job, family or worker" : "Find a job or family";
    colouring.hidden = families.length === 0;
    colouring.value = isByFamily ? "family" : "job";
    listLateJobs();
    show(0, chart.span);
  }

  function listLateJobs() {
    const late = chart.jobs.filter((job) => job.late).sort((one, other) => other.end - other.due - (one.end - one.due));
    byId("late").hidden = late.length === 0;
    byId("late-title").textContent = `Late orders: ${late.length} of ${chart.jobs.length}`;
    byId("late-jobs").replaceChildren();
    for (const job of late) {
      const item = byId("late-jobs").appendChild(document.createElement("li"));
      const button = Object.assign(document.createElement("button"), { textContent: job.name });
      button.addEventListener("click", () => {
        search.value = job.name;
        draw();
      });
      item.append(button, ` ${lateness(job)}`);
    }
  }

  // A job's whole name finds that job alone. Any other text is sought in jobs, families and workers.
  function soughtJobs() {
    const text = search.value.trim().toLowerCase();
    if (!text) return null;
    const whole = chart.jobs.findIndex((job) => job.name.toLowerCase() === text);
    if (whole >= 0) return new Set([whole]);
    const fits = (bar) => [chart.jobs[bar.job].name, familyOf(bar)?.[0], bar.worker].some((name) => name?.toLowerCase().includes(text));
    return new Set(chart.bars.filter(fits).map((bar) => bar.job));
  }

  function highlight(jobs) {
    for (const group of svg.querySelectorAll("[data-job]")) {
      group.classList.toggle("faded", jobs !== null && !jobs.has(Number(group.dataset.job)));
    }
  }

  function show(from, length) {
    length = Math.min(Math.max(length, chart.span / MOST_ZOOM), chart.span);
    view = { from: Math.min(Math.max(from, 0), chart.span - length), length };
    draw();
  }

  function zoom(factor, share = 0.5) {
    show(view.from + view.length * share * (1 - 1 / factor), view.length / factor);
  }

  function add(parent, tag, attributes, text) {
    const element = parent.appendChild(document.createElementNS(svg.namespaceURI, tag));
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    if (text !== undefined) element.textContent = text;
    return element;
  }

  const x = (time) => Math.min(Math.max(((time - view.from) / view.length) * width, -9), width + 9);
  const y = (lane) => (lane + chart.dated + 0.5) * LANE;
  const familyOf = (bar) => chart.families[bar.family];
  const colourOf = (bar) => (colouring.value === "family" ? familyOf(bar)[1] : chart.jobs[bar.job].colour);
  const tidy = (number) => Number(number.toPrecision(12));

  // Dates are local and have no time zone, so they are counted and spelt as if in UTC.
  function spell(time) {
    if (!chart.clock) return time;
    const date = new Date(1000 * Math.round(chart.clock[0] + time * chart.clock[1]));
    return date.toISOString().slice(0, 19).replace("T", " ").replace(/:00$/, "");
  }

  function draw() {
    const heading = chart.workers.length ? ["Workers"] : [];
    const names = [...chart.machines, ...heading, ...chart.workers].map((name) => name.slice(0, 24));
    const height = (names.length + chart.dated) * LANE + 6;
    left = 16 + CHARACTER * Math.max(3, ...names.map((name) => name.length));
    width = Math.max(svg.getBoundingClientRect().width - left - 20, 50);
    svg.replaceChildren();
    svg.setAttribute("height", height + AXIS);
    const hatch = add(svg, "pattern", {
      id: "hatch", width: 4, height: 4, patternUnits: "userSpaceOnUse", patternTransform: "rotate(45)",
    });
    add(hatch, "rect", { width: 1.2, height: 4, fill: "#888" });
    const label = (lane, name) => add(svg, "text", { x: left - 8, y: y(lane), "text-anchor": "end" }, name);
    names.map((name, lane) => label(lane, name))[chart.machines.length]?.classList.add("heading");
    if (chart.dated) label(-1, "due");

    drawAxis(height);
    const plot = add(svg, "svg", { x: left, width, height });
    const isInView = (bar) => (bar.wait?.[0] ?? bar.end) >= view.from && bar.setupStart <= view.from + view.length;
    for (const bar of chart.bars.filter(isInView)) drawBar(plot, bar);
    for (const [bar, lane, , pauses] of chart.tasks) {
      if (isInView(chart.bars[bar])) drawTask(plot, chart.bars[bar], lane, pauses);
    }
    for (const [lane, begin, end] of chart.breaks) {
      if (end < view.from || begin > view.from + view.length) continue;
      add(plot, "rect", { class: "break", x: x(begin), width: x(end) - x(begin), y: y(lane) - LANE / 2, height: LANE });
    }
    if (chart.now !== null) add(plot, "line", { class: "now", x1: x(chart.now), x2: x(chart.now), y2: height });
    chart.jobs.forEach((job, index) => job.due !== null && drawDueDate(plot, job, index));
    const sought = soughtJobs();
    highlight(sought);
    byId("found").textContent = sought === null ? "" : `${sought.size} of ${chart.jobs.length} jobs`;
    drawLegend();
  }

  function drawLegend() {
    const used = colouring.value === "family" ? new Set(chart.bars.map(familyOf)) : [];
    byId("legend").replaceChildren();
    for (const [name, colour] of used) {
      byId("legend").appendChild(Object.assign(document.createElement("span"), { textContent: name })).style.background = colour;
    }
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

  function addBox(group, lane, kind, from, to, extra) {
    add(group, "rect", { class: kind, x: x(from), y: y(lane) - BAR / 2, width: Math.max(x(to) - x(from), 1), height: BAR, ...extra });
  }

  function addLabel(group, lane, bar, texts) {
    const text = texts.find((one) => one.length <= (x(bar.end) - x(bar.start)) / CHARACTER);
    if (text) add(group, "text", { x: (x(bar.start) + x(bar.end)) / 2, y: y(lane), "text-anchor": "middle" }, text);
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
      const [end, level] = bar.wait, height = top - WAIT_STEP * (level + 1);
      add(group, "path", { class: "wait", d: `M${x(bar.end)} ${top}V${height}H${x(end)}`, stroke: colourOf(bar) });
      add(group, "circle", { class: "wait-end", cx: x(end), cy: height, r: 2.5, fill: colourOf(bar) });
    }
    if (job.late && bar.end > job.due) {
      const from = Math.max(bar.start, job.due);
      add(group, "line", { class: "overdue", x1: x(from), x2: x(bar.end), y1: top + BAR, y2: top + BAR });
    }
    if (job.late && chart.bars[job.lastBar] === bar) {
      add(group, "text", { class: "late", x: x(bar.end), y: top + BAR + 8, "text-anchor": "end" }, `${job.name} late`);
    }
    addLabel(group, bar.machine, bar, [`${job.name}/${bar.operation}`, job.name]);
    group.details = detailsOf(bar);
  }

  // A setup that stands alone has its job's colour, which nothing else would tell.
  function drawTask(plot, bar, lane, pauses) {
    const group = add(plot, "g", { "data-job": bar.job }), machine = chart.machines[bar.machine];
    const [from, to] = bar.isOnlySetUp ? [bar.setupStart, bar.start] : [bar.start, bar.end];
    addBox(group, lane, "task", from, to, { fill: colourOf(bar) });
    if (bar.setupStart < bar.start) addBox(group, lane, "setup", bar.setupStart, bar.start);
    for (const [begin, end] of pauses) addBox(group, lane, "pause", begin, end);
    if (!bar.isOnlySetUp) addLabel(group, lane, bar, [`${chart.jobs[bar.job].name}/${bar.operation} on ${machine}`, `on ${machine}`, machine]);
    group.details = detailsOf(bar);
  }

  function detailsOf(bar) {
    const job = chart.jobs[bar.job];
    return [
      `Job ${job.name}, operation ${bar.operation}`,
      `Machine ${chart.machines[bar.machine]}`,
      ...(bar.worker === null ? [] : [`Worker ${bar.worker}${bar.isOnlySetUp ? ", for the setup" : ""}`]),
      bar.setupStart < bar.start && `Setup ${spell(bar.setupStart)} to ${spell(bar.start)}`,
      `Runs ${spell(bar.start)} to ${spell(bar.end)}`,
      bar.wait && `Then waits until ${spell(bar.wait[0])}`,
      ...bar.legs.map(([source, , arrives]) => `Arrives from ${chart.machines[source]} at ${spell(arrives)}`),
      bar.waitedFor && `Waited for ${bar.waitedFor}`,
      bar.waited > 0 && `The job stood here for ${tidy(bar.waited)}`,
      familyOf(bar) && `Family ${familyOf(bar)[0]}`,
      bar.isMoved && "Moved here from another machine",
      job.due !== null && lateness(job),
    ];
  }

  function drawDueDate(plot, job, index) {
    const group = add(plot, "g", { "data-job": index }), level = 6 + (index % 4) * 5;
    const stroke = job.late ? "#c00000" : "#222";
    if (job.late) add(group, "line", { x1: x(job.due), x2: x(job.end), y1: level, y2: level, stroke });
    add(group, "path", { class: "due", d: `M${x(Math.max(job.due, 0))} ${level + 5}l-5 -9h10z`, fill: job.colour, stroke });
    group.details = [`Job ${job.name}`, lateness(job)];
  }

  function lateness(job) {
    return `Due ${spell(job.due)}, done ${spell(job.end)}: ${job.late ? `late by ${tidy(job.end - job.due)}` : "on time"}`;
  }

  function point(event) {
    const target = event.type === "pointerleave" ? null : event.target.closest("[data-job]");
    highlight(target === null ? soughtJobs() : new Set([Number(target.dataset.job)]));
    tooltip.hidden = target === null;
    if (target === null) return;
    tooltip.textContent = target.details.filter(Boolean).join("\n");
    tooltip.style.left = `${Math.min(event.clientX + 14, innerWidth - tooltip.offsetWidth - 20)}px`;
    tooltip.style.top = `${Math.min(event.clientY + 14, innerHeight - tooltip.offsetHeight - 8)}px`;
  }

  svg.addEventListener("pointerover", point);
  svg.addEventListener("pointerleave", point);
  svg.addEventListener("pointerdown", (event) => (dragFrom = event.clientX));
  addEventListener("pointerup", () => (dragFrom = null));
  addEventListener("pointermove", (event) => {
    if (dragFrom === null) return;
    show(view.from - ((event.clientX - dragFrom) / width) * view.length, view.length);
    dragFrom = event.clientX;
  });
  svg.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    zoom(event.deltaY < 0 ? 1.3 : 1 / 1.3, (event.clientX - svg.getBoundingClientRect().left - left) / width);
  }, { passive: false });
  byId("zoom-in").addEventListener("click", () => zoom(2));
  byId("zoom-out").addEventListener("click", () => zoom(0.5));
  byId("zoom-reset").addEventListener("click", () => show(0, chart.span));
  addEventListener("resize", draw);
  search.addEventListener("input", draw);
  colouring.addEventListener("change", draw);

  charts.forEach(([title], index) => choice.add(new Option(title, index)));
  choice.hidden = charts.length === 1 && byId("schedules") === null;
  choice.addEventListener("change", () => open(choice.value));
  open(0);
})();
