// The interactive Gantt chart. Names reach the page through textContent only, never as markup.
(() => {
  const MOST_ZOOM = 1e5;
  const byId = (id) => document.getElementById(id);
  const svg = byId("gantt"), tooltip = byId("tooltip"), choice = byId("chart-choice");
  const search = byId("search"), colouring = byId("colouring"), folding = byId("fold");
  // Each is a Chart of chart.py, with its tuples as arrays.
  const charts = JSON.parse(byId("charts").textContent);
  let chart, view, left, width, dragFrom = null;

{% include "gantt_time.js" %}

{% include "gantt_drawing.js" %}

{% include "gantt_labels.js" %}

{% include "gantt_details.js" %}

  function open(index) {
    const [, machines, jobs, bars, makespan, breaks, now, clock, families, isByFamily, workers, tasks, folds] = charts[index];
    chart = {
      machines, breaks, now, clock, families, workers, tasks, folds, makespan,
      jobs: jobs.map(([name, colour, due, end, lastBar]) => ({ name, colour, due, end, lastBar, late: due !== null && end > due })),
      bars: bars.map(([job, operation, machine, setupStart, start, end, isMoved, legs, family, wait, worker, waited, waitedFor]) =>
        ({ job, operation, machine, setupStart, start, end, isMoved, legs, family, wait, worker, waited, waitedFor })),
    };
    chart.dated = chart.jobs.some((job) => job.due !== null);
    for (const [bar, , staysOn] of tasks) chart.bars[bar].isOnlySetUp = !staysOn;
    byId("ties").hidden = workers.length === 0 && !chart.bars.some((bar) => bar.wait);
    search.placeholder = search.ariaLabel = workers.length ? "Job, family or worker" : "Find a job or family";
    colouring.hidden = families.length === 0;
    colouring.value = isByFamily ? "family" : "job";
    byId("fold-label").hidden = folds.length === 0;
    listLateJobs();
    layAxis();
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

  // The same stretch of time stays in view.
  function refold() {
    const isWhole = view.length === chart.span, from = timeAt(view.from), to = timeAt(view.from + view.length);
    layAxis();
    if (isWhole) show(0, chart.span);
    else show(placeOf(from), placeOf(to) - placeOf(from) || view.length);
  }

  function zoom(factor, share = 0.5) {
    show(view.from + view.length * share * (1 - 1 / factor), view.length / factor);
  }

  for (const type of ["pointerover", "pointermove", "pointerleave"]) svg.addEventListener(type, point);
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
  folding.addEventListener("change", refold);
  search.addEventListener("input", draw);
  colouring.addEventListener("change", draw);

  charts.forEach(([title], index) => choice.add(new Option(title, index)));
  choice.hidden = charts.length === 1 && byId("schedules") === null;
  choice.addEventListener("change", () => open(choice.value));
  folding.checked = charts[0].at(-1);
  open(0);
})();
