// Showing the plan of the point that is clicked.
document.addEventListener("drawn", ({target: box}) => {
  if (!box.closest(".choices")) return;
  const plans = JSON.parse(document.getElementById("plans").textContent), place = document.getElementById("plan");
  const rows = [...document.querySelectorAll("[data-point]")], every = document.getElementById("every");
  let wanted, listed = false;

  function list() {
    rows.forEach((row, i) => row.hidden = row.matches(".other") && !listed && i !== wanted);
  }

  async function show(point) {
    wanted = point;
    const packed = new Blob([Uint8Array.from(atob(plans[point]), sign => sign.charCodeAt(0))]);
    const plan = await new Response(packed.stream().pipeThrough(new DecompressionStream("gzip"))).text();
    if (wanted !== point) return;
    place.querySelectorAll(".drawn").forEach(Plotly.purge);
    place.innerHTML = plan;
    document.getElementById("shown").textContent = `Point ${point + 1}: front/point_${point + 1}.csv`;
    rows.forEach((row, i) => row.classList.toggle("chosen", i === point));
    list();
    if (!rows[point].matches(":hover, :focus")) rows[point].closest(".orders").scrollTop = rows[point].offsetTop - 200;
    Plotly.restyle(box, {x: [[box.data[0].x[point]]], y: [[box.data[0].y[point]]]}, 1);
    draw();
  }

  box.on("plotly_click", ({points: [point]}) => show(point.pointIndex));
  rows.forEach((row, i) => {
    row.onclick = () => show(i);
    row.onkeydown = ({key}) => key === "Enter" && show(i);
  });
  if (every) every.onclick = () => { listed = every.hidden = true; list(); };
  show(Number(place.dataset.first));
});
