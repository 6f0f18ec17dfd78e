// A link from a figure to its cell opens the folded code.
function unfold(hash) {
  const target = document.getElementById(hash.slice(1));
  if (target?.matches("details")) target.open = true;
}
addEventListener("DOMContentLoaded", () => unfold(location.hash));
addEventListener("click", (event) => unfold(event.target.closest("a")?.hash ?? ""));
