// Shows the point of the grid at which the sliders stand. Every number comes ready from climres.
(() => {
  "use strict";
  const explorer = document.getElementById("explorer");
  const grid = JSON.parse(explorer.querySelector("script").textContent);
  const sliders = [...explorer.querySelectorAll("input")];
  const answers = [...explorer.querySelectorAll(".answer")];

  // The last slider changes fastest along the grid.
  function pointAt(positions) {
    let point = 0;
    positions.forEach((position, slider) => {
      point = point * grid.labels[slider].length + position;
    });
    return point;
  }

  function draw(line, row) {
    const steps = grid.chart.steps;
    const heights = atob(grid.chart[line]).slice(row * steps, (row + 1) * steps);
    const corners = [...heights].map((height, step) => `${step},${255 - height.charCodeAt(0)}`);
    explorer.querySelector(`polyline.${line}`).setAttribute("points", corners.join(" "));
  }

  function showAnswer(answer, [text, isMet, isTooClose, barPercent]) {
    answer.querySelector(".value").textContent = text;
    answer.querySelector(".outcome").textContent = isMet ? "met" : "missed";
    answer.querySelector(".close").hidden = !isTooClose;
    answer.classList.toggle("missed", !isMet);
    answer.style.setProperty("--chance", `${barPercent}%`);
  }

  // The capacities of one position of the other sliders are the points from `first` on.
  function showLeastCapacity(judgement, first) {
    const least = grid.labels.at(-1).find((_, capacity) =>
      answers.every((answer, n) => !judgement.contains(answer) || grid.cells[first + capacity][n][1]),
    );
    judgement.querySelector(".enough strong").textContent = least;
    judgement.querySelector(".enough").hidden = !least;
    judgement.querySelector(".not-enough").hidden = Boolean(least);
  }

  function show() {
    const positions = sliders.map((slider) => slider.valueAsNumber);
    sliders.forEach((slider, number) => {
      const label = grid.labels[number][positions[number]];
      slider.setAttribute("aria-valuetext", label);
      slider.nextElementSibling.textContent = label;
    });
    const point = pointAt(positions);
    const capacity = positions.at(-1);
    answers.forEach((answer, number) => showAnswer(answer, grid.cells[point][number]));
    for (const line of explorer.querySelectorAll(".enough")) {
      showLeastCapacity(line.parentElement, point - capacity);
    }
    if (grid.chart) {
      explorer.querySelector(".lowest").textContent = grid.chart.lowest[point];
      explorer.querySelectorAll(".scale").forEach((scale, n) => (scale.hidden = n !== capacity));
      draw("storage", point);
      for (const line of ["unchanged", "capacity", "minimum"]) draw(line, capacity);
    }
  }

  explorer.addEventListener("input", show);
  show();
  explorer.hidden = false;
})();
