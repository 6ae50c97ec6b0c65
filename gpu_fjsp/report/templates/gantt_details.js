// Part of gantt.js: what the tooltip says.
const SEAM_REACH = 3;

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
    bar.waited > 0 && `The job stood here for ${spellLength(bar.waited)}`,
    familyOf(bar) && `Family ${familyOf(bar)[0]}`,
    bar.isMoved && "Moved here from another machine",
    job.due !== null && lateness(job),
  ];
}

function lateness(job, spelt = spellLength) {
  return `Due ${spell(job.due)}, done ${spell(job.end)}: ${job.late ? `late by ${spelt(job.end - job.due)}` : "on time"}`;
}

// Breaks lie over the bars and let the pointer through, so they are found by their place.
function breakAt(event, isOnBar) {
  const box = svg.getBoundingClientRect(), across = event.clientX - box.left - left, down = event.clientY - box.top;
  if (across < 0 || across > width) return [];
  const found = chart.breaks.find(([lane, begin, end]) => Math.abs(y(lane) - down) <= LANE / 2 && x(begin) <= across && across < x(end));
  const seam = isOnBar ? null : chart.seams.find(({ end }) => Math.abs(x(end) - across) <= SEAM_REACH);
  if (seam) return ["Folded: nobody works", `${spell(seam.begin)} to ${spell(seam.end)}`];
  if (!found) return [];
  const [lane, begin, end, kind] = found;
  return [`${kind[0].toUpperCase()}${kind.slice(1)}: ${laneNames()[lane]}`, `${spell(begin)} to ${spell(end)}`];
}

function point(event) {
  const isOver = event.type !== "pointerleave", target = isOver ? event.target.closest("[data-job]") : null;
  if (event.type !== "pointermove") highlight(target === null ? soughtJobs() : new Set([Number(target.dataset.job)]));
  const lines = isOver ? [...(target?.details ?? []), ...breakAt(event, target !== null)].filter(Boolean) : [];
  tooltip.hidden = lines.length === 0;
  tooltip.textContent = lines.join("\n");
  tooltip.style.left = `${Math.min(event.clientX + 14, innerWidth - tooltip.offsetWidth - 20)}px`;
  tooltip.style.top = `${Math.min(event.clientY + 14, innerHeight - tooltip.offsetHeight - 8)}px`;
}
