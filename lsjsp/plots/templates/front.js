// The chart and the table of a front. Clicking a point in either shows its plan.

class FrontView {
  constructor(box) {
    this.box = box;
    this.packedPlans = JSON.parse(document.getElementById("plans").textContent);
    this.place = document.getElementById("plan");
    this.rows = [...document.querySelectorAll("[data-point]")];
    this.listsAll = false;
    this.listen();
    this.show(history.state?.point ?? Number(this.place.dataset.first));
  }

  listen() {
    this.box.on("plotly_click", ({points: [point]}) => this.show(point.pointIndex));
    this.rows.forEach((row, point) => {
      row.onclick = () => this.show(point);
      row.onkeydown = ({key}) => key === "Enter" && this.show(point);
    });
    document.getElementById("every")?.addEventListener("click", ({target: button}) => {
      button.hidden = true;
      this.listsAll = true;
      this.markRows();
    });
  }

  async show(point) {
    this.wanted = point;
    const html = await unpack(this.packedPlans[point]);
    if (this.wanted !== point) return;  // another point was clicked meanwhile
    remember({point});
    this.place.querySelectorAll(".drawn").forEach(chart => Plotly.purge(chart));
    this.place.innerHTML = html;
    document.getElementById("shown").textContent = `Point ${point + 1}: front/point_${point + 1}.csv`;
    this.markRows();
    const row = this.rows[point];
    if (!row.matches(":hover, :focus")) row.closest(".orders").scrollTop = row.offsetTop - 200;
    const [points] = this.box.data;
    Plotly.restyle(this.box, {x: [[points.x[point]]], y: [[points.y[point]]]}, 1);  // the ring
    drawVisibleCharts();
  }

  markRows() {
    this.rows.forEach((row, point) => {
      row.classList.toggle("chosen", point === this.wanted);
      row.hidden = row.matches(".other") && !this.listsAll && point !== this.wanted;
    });
  }
}

// Return the text that was compressed with gzip and written in Base64.
function unpack(packed) {
  const bytes = Uint8Array.from(atob(packed), character => character.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).text();
}

document.addEventListener("drawn", ({target: box}) => box.closest(".choices") && new FrontView(box));
