// Part of gantt.js: what the tooltip says.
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

function point(event) {
  const target = event.type === "pointerleave" ? null : event.target.closest("[data-job]");
  highlight(target === null ? soughtJobs() : new Set([Number(target.dataset.job)]));
  tooltip.hidden = target === null;
  if (target === null) return;
  tooltip.textContent = target.details.filter(Boolean).join("\n");
  tooltip.style.left = `${Math.min(event.clientX + 14, innerWidth - tooltip.offsetWidth - 20)}px`;
  tooltip.style.top = `${Math.min(event.clientY + 14, innerHeight - tooltip.offsetHeight - 8)}px`;
}
