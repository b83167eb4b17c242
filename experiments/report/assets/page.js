"use strict";

const template = JSON.parse(document.getElementById("template").textContent);
// Only these buttons, since Plotly's own list has some that send the figure to a server.
const config = {
  responsive: true,
  displaylogo: false,
  modeBarButtons: [["zoom2d", "pan2d", "resetScale2d"]],
};

// The figure as the reader now sees it, with its title, which on the page stands outside it.
function picture(figure, format, scale = format === "png" ? 2 : 1) {
  const plot = figure.querySelector(".plot");
  const room = 36;
  const margin = { ...template.layout.margin, ...plot.layout.margin };
  const text = JSON.parse(figure.querySelector("script").textContent).title;
  const title = { text, x: 0.01, y: 1, yanchor: "top", pad: { t: 12 }, font: { size: 17 } };
  const layout = { ...plot.layout, title, margin: { ...margin, t: margin.t + room } };
  const size = { width: plot.clientWidth, height: plot.clientHeight + room };
  return Plotly.toImage({ data: plot.data, layout }, { format, scale, ...size });
}

async function save(figure, format) {
  const link = document.createElement("a");
  link.href = await picture(figure, format);
  link.download = `${figure.dataset.name}.${format}`;
  link.click();
}

async function draw(figure) {
  const { data, layout } = JSON.parse(figure.querySelector("script").textContent);
  const plot = figure.querySelector(".plot");
  plot.style.height = `${layout.height ?? 440}px`;
  await Plotly.newPlot(plot, data, { template, ...layout }, config);
  for (const button of figure.querySelectorAll(".heading button")) {
    button.addEventListener("click", () => save(figure, button.dataset.format));
  }
}

(async () => {
  // The report of a sweep's job finds Plotly only while it is in the sweep's folder.
  const notice = document.getElementById("no-plotly");
  if (notice && !window.Plotly) {
    notice.hidden = false;
    for (const figure of document.querySelectorAll("figure")) figure.remove();
  }
  for (const figure of document.querySelectorAll("figure")) {
    // Yield first, so that the text can be read meanwhile. One bad figure spares the others.
    await new Promise((resume) => setTimeout(resume));
    await draw(figure).catch((error) => {
      figure.querySelector(".plot").textContent = `This figure could not be drawn: ${error}`;
      console.error(error);
    });
  }
  document.body.dataset.drawn = "all";
})();
