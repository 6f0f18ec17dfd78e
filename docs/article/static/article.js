// A link to a cell, or to a number that it computes, opens the folded code.
function unfold(hash) {
  const fold = document.getElementById(hash.slice(1))?.closest("details");
  if (fold) fold.open = true;
}
addEventListener("DOMContentLoaded", () => unfold(location.hash));

addEventListener("click", (event) => {
  const link = event.target.closest("a");
  unfold(link?.hash ?? "");
  link?.closest("dialog")?.close(); // a drawer has done its job
});

// An equation that is a little too wide shrinks to fit. Anything that still scrolls says so.
function fit() {
  document.querySelectorAll(".wider").forEach((cue) => cue.remove());
  for (const box of document.querySelectorAll("article div.math, article .pst-scrollable-table-container")) {
    box.style.fontSize = "";
    if (box.matches(".math") && box.scrollWidth > box.clientWidth + 2) {
      box.style.fontSize = `${Math.max(0.85, (0.98 * box.clientWidth) / box.scrollWidth)}em`;
    }
    if (box.scrollWidth > box.clientWidth + 2) box.after(Object.assign(document.createElement("div"), { className: "wider" }));
  }
}
addEventListener("load", async () => {
  await window.MathJax?.startup?.promise;
  fit();
  document.getElementById(location.hash.slice(1))?.scrollIntoView(); // the maths has moved it
});
addEventListener("resize", fit);
