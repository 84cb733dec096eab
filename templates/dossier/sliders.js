// Every position was computed in Python. This only shows the one that the sliders point at.
for (const panel of document.querySelectorAll(".sliders")) {
  const inputs = [...panel.querySelectorAll("input")];
  const views = panel.querySelectorAll("template");
  const state = panel.querySelector(".state");
  const reset = panel.querySelector("button");
  const show = () => {
    let index = 0;
    for (const input of inputs) {
      const stops = JSON.parse(input.dataset.stops);
      index = index * stops.length + Number(input.value);
      input.labels[0].querySelector("output").textContent = stops[input.value];
      input.setAttribute("aria-valuetext", stops[input.value]);
    }
    const changed = inputs.some((input) => input.value !== input.dataset.submitted);
    panel.classList.toggle("changed", changed);
    state.textContent = changed ? state.dataset.changed : state.dataset.submitted;
    reset.disabled = inputs.every((input) => input.value === input.defaultValue);
    panel.querySelector(".view").replaceChildren(views[index].content.cloneNode(true));
  };
  reset.hidden = inputs.some((input) => !input.dataset.submitted);
  reset.addEventListener("click", () => {
    for (const input of inputs) input.value = input.defaultValue;
    show();
    inputs[0].focus();
  });
  panel.addEventListener("input", show);
  panel.hidden = false;
  show();
}
