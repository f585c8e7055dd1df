// Runs before MLflow's own script. The keys of localStorage are those of the MLflow release that lsjsp pins.
function prepareMlflow({ startPath, curvesKey, tables }) {
  // Apply a choice once for each version of it, so that what the user changes afterwards stays.
  function choose(name, version, apply) {
    if (localStorage.getItem(`lsjsp.${name}`) === version) return;
    apply();
    localStorage.setItem(`lsjsp.${name}`, version);
  }

  function query() {
    return new URLSearchParams(location.hash.split("?")[1]);
  }

  // Change the state in which an experiment's table opens when no view is chosen.
  function changeTable(experiment, change) {
    const key = `MLflowLocalStorage-1.1-ExperimentPage-${JSON.stringify([experiment])}-ReactComponentState`;
    const state = JSON.parse(localStorage.getItem(key) ?? "{}");
    localStorage.setItem(key, JSON.stringify({ ...state, ...change(state) }));
  }

  // The menu Views restores a view's charts, but stays on the table.
  function showCurves() {
    const isCurves = new RegExp(`^${curvesKey}$`).test(query().get("viewStateShareKey"));
    if (isCurves && !query().has("compareRunsMode")) location.replace(`${location.hash}&compareRunsMode=CHART`);
  }

  choose("workflow", "1", () => {
    localStorage.setItem("mlflow.workflowType_v1", '"machine_learning"');
    localStorage.setItem("mlflow.assistant.fab.autoOpenedOnFirstLoad_v1", "true");  // it would take a third of the page
  });

  for (const [experiment, table] of Object.entries(tables)) {
    choose(`table.${experiment}`, JSON.stringify(table.selectedColumns), () => changeTable(experiment, () => table));
  }

  const sweep = query().get("unfold");
  const shownExperiment = location.hash.match(/experiments\/(\d+)/)?.[1];
  if (sweep && shownExperiment) {
    changeTable(shownExperiment, state => ({ runsExpanded: { ...state.runsExpanded, [sweep]: true } }));
  }

  // MLflow moves between its pages through these two, which fire no event.
  for (const method of ["pushState", "replaceState"]) {
    const original = history[method].bind(history);
    history[method] = (...parameters) => {
      original(...parameters);
      setTimeout(showCurves);
    };
  }

  if (!location.hash) location.replace(startPath);
}
