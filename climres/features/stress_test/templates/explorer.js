// Shows the point of the grid at which the sliders stand. Every number comes ready from climres.
(() => {
  "use strict";
  const explorer = document.getElementById("explorer");
  const grid = JSON.parse(explorer.querySelector("script").textContent);
  const sliders = [...explorer.querySelectorAll("input")];

  // The last slider changes fastest along the grid.
  function pointAt(positions) {
    let point = 0;
    positions.forEach((position, slider) => {
      point = point * grid.labels[slider].length + position;
    });
    return point;
  }

  function draw(line, base64, row) {
    const steps = grid.chart.steps;
    const heights = atob(base64).slice(row * steps, (row + 1) * steps);
    const corners = [...heights].map((height, step) => `${step},${255 - height.charCodeAt(0)}`);
    explorer.querySelector(`polyline.${line}`).setAttribute("points", corners.join(" "));
  }

  function showAnswer(answer, [text, isMet, barPercent]) {
    answer.querySelector(".value").textContent = text;
    answer.querySelector(".outcome").textContent = isMet ? "met" : "missed";
    answer.classList.toggle("missed", !isMet);
    answer.style.setProperty("--chance", `${barPercent}%`);
  }

  function show() {
    const positions = sliders.map((slider) => slider.valueAsNumber);
    sliders.forEach((slider, number) => {
      const label = grid.labels[number][positions[number]];
      slider.setAttribute("aria-valuetext", label);
      slider.nextElementSibling.textContent = label;
    });
    const point = pointAt(positions);
    explorer.querySelectorAll(".answer").forEach((answer, target) => {
      showAnswer(answer, grid.cells[point][target]);
    });
    if (grid.chart) {
      explorer.querySelector(".lowest").textContent = grid.chart.lowest[point];
      draw("storage", grid.chart.storage, point);
      draw("capacity", grid.chart.capacity, positions[positions.length - 1]);
    }
  }

  if (grid.chart) {
    const unchanged = pointAt(sliders.map((slider) => Number(slider.defaultValue)));
    draw("unchanged", grid.chart.storage, unchanged);
    draw("minimum", grid.chart.minimum, 0);
  }
  explorer.addEventListener("input", show);
  show();
  explorer.hidden = false;
})();
