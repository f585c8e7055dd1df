// Drawing a page's charts, on the screen and on paper.

const PAPER_WIDTH = 1040;  // pixels: A4 in landscape, less its margins. On narrower paper, a chart is scaled down.

// A chart is drawn when its section opens, so that a long report loads at once. The chart of a plan gets only its
// axes here, since its own script draws the bars.
function drawVisibleCharts() {
  for (const box of document.querySelectorAll(".chart:not(.drawn)")) {
    if (box.closest("details:not([open]), [hidden]")) continue;
    box.classList.add("drawn");
    const figure = JSON.parse(box.firstElementChild.textContent);
    const data = box.closest(".plan") ? [] : figure.data;
    Plotly.newPlot(box, {...figure, data, layout: structuredClone(figure.layout)})
      .then(() => box.dispatchEvent(new CustomEvent("drawn", {bubbles: true, detail: figure})));
  }
}

// Put copies of a chart beside it that only paper shows. The chart may say what they are, by `figuresForPaper`.
function copyForPaper(box) {
  const figures = box.figuresForPaper?.() ?? [{data: box.data, layout: box.layout}];
  for (const figure of figures) {
    const {data, layout} = structuredClone(figure);
    const copy = document.createElement("div");
    copy.className = "on-paper";
    box.before(copy);
    Plotly.newPlot(copy, data, {...layout, width: PAPER_WIDTH, autosize: false}, {staticPlot: true});
    for (const layer of copy.querySelectorAll(".main-svg")) {
      layer.setAttribute("viewBox", `0 0 ${PAPER_WIDTH} ${layout.height}`);
    }
  }
  box.classList.add("copied");
}

function removeCopies() {
  for (const copy of document.querySelectorAll(".on-paper")) {
    Plotly.purge(copy);
    copy.remove();
  }
  for (const box of document.querySelectorAll(".copied")) box.classList.remove("copied");
}

addEventListener("beforeprint", () => {
  removeCopies();
  for (const section of document.querySelectorAll("details.printed")) section.open = true;
  for (const box of document.querySelectorAll(".chart.drawn")) {
    if (!box.closest("details:not([open]), [hidden]")) copyForPaper(box);
  }
});
addEventListener("afterprint", removeCopies);
document.addEventListener("toggle", drawVisibleCharts, true);
drawVisibleCharts();
