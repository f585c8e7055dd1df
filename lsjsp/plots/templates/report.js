// A report's search box, and its links where the page is shown inside MLflow.

// A word that names solvers chooses their rows or columns. Any other word must occur in a row.
// A table that knows nothing of a word is not filtered by it, so no table is emptied by a word meant for another.
function filterPage(text) {
  const words = text.toLowerCase().split(/\s+/).filter(Boolean);
  const solverWords = words.filter(word => solversNamed(word).length);
  const otherWords = words.filter(word => !solverWords.includes(word));
  const solvers = chosenSolvers(solverWords);
  const lists = [[...document.querySelectorAll("details")]];
  for (const table of document.querySelectorAll("table")) {
    lists.push([...table.querySelectorAll("tbody tr")]);
    filterColumns(table, solvers);
  }
  for (const rows of lists) filterRows(rows, solvers, otherWords);
  const missing = otherWords.filter(word => !lists.flat().some(row => textOf(row).includes(word)));
  document.getElementById("not-found").textContent = missing.length ? `No row has ${missing.join(" or ")}.` : "";
}

// Return the solvers whose name has this word, or else those whose name has a word that begins so.
function solversNamed(word) {
  const wordsOf = solver => solver.toLowerCase().split(" ");
  const exact = SOLVERS.filter(solver => wordsOf(solver).includes(word));
  return exact.length ? exact : SOLVERS.filter(solver => wordsOf(solver).some(part => part.startsWith(word)));
}

// Return the solvers that all the words name, as in "ga mutation_rate=0.2", or else those that any names.
function chosenSolvers(words) {
  const named = words.map(solversNamed);
  const byAll = SOLVERS.filter(solver => named.every(solvers => solvers.includes(solver)));
  return byAll.length ? byAll : named.flat();
}

function filterColumns(table, solvers) {
  const names = [...table.tHead.rows[0].cells].map(cell => cell.textContent);
  const hasChosen = names.some(name => solvers.includes(name));
  const isHidden = names.map(name => hasChosen && SOLVERS.includes(name) && !solvers.includes(name));
  for (const row of table.rows) {
    for (const cell of row.cells) cell.hidden = isHidden[cell.cellIndex];
  }
}

function filterRows(rows, solvers, words) {
  const knownWords = words.filter(word => rows.some(row => textOf(row).includes(word)));
  const isOfChosen = row => solversIn(row).some(solver => solvers.includes(solver));
  const hasChosen = rows.some(isOfChosen);
  for (const row of rows) {
    const isOfOthers = hasChosen && solversIn(row).length > 0 && !isOfChosen(row);
    row.hidden = isOfOthers || !knownWords.every(word => textOf(row).includes(word));
  }
}

// Return the solvers that a row is about. They stand in its first two cells, perhaps with marks.
function solversIn(row) {
  const keys = [...(row.cells ?? [])].slice(0, 2);
  const names = keys.map(cell => cell.textContent.replace(/^solver |[†‡!]+$/g, ""));
  return names.filter(name => SOLVERS.includes(name));
}

function textOf(row) {
  const parts = [...(row.cells ?? [row.firstElementChild])];
  return parts.map(part => part.textContent).join(" ").toLowerCase();
}

// MLflow shows the page in a frame that can neither load another address nor open a window, so a click on a link
// would blank it. There, a file is only named, since MLflow lists it beside the page, and an address is written out.
function spellOutLinks() {
  for (const link of document.querySelectorAll("p a")) {
    if (link.dataset.framed) {
      link.replaceWith(link.dataset.framed);
    } else {
      const address = Object.assign(document.createElement("code"), {className: "address", textContent: link.href});
      link.replaceWith(`${link.textContent}: `, address);
    }
  }
}

if (window.top !== window) spellOutLinks();
document.getElementById(location.hash.slice(1))?.setAttribute("open", "");
document.getElementById("find").addEventListener("input", event => filterPage(event.target.value));
