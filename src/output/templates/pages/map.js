const map = document.getElementById("map");
const tip = document.getElementById("tip");

map.addEventListener("change", ({ target }) => {
  if (target.type === "radio") {
    for (const part of map.querySelectorAll("[data-layer]")) {
      part.toggleAttribute("hidden", part.dataset.layer !== target.value);
    }
  } else {
    for (const part of map.getElementsByClassName(target.value)) {
      part.toggleAttribute("hidden", !target.checked);
    }
  }
});

function element(tag, ...content) {
  const made = document.createElement(tag);
  made.append(...content);
  return made;
}

// A site's details are those of its row in the table, so that the page holds them once.
function describe(site) {
  const row = document.getElementById("site-" + site.dataset.id);
  const headings = row.closest("table").rows[0].cells;
  const lines = [...row.cells].map((cell, column) =>
    cell.matches(".words")
      ? element("div", cell.textContent)
      : element("div", element("span", headings[column].textContent), element("span", cell.textContent)));
  const title = site.classList[1].replace("-", " ").replace(/^./, (first) => first.toUpperCase());
  tip.replaceChildren(element("b", `${title} ${site.dataset.id}`), ...lines.slice(2));
}

// A touch sends this event too.
map.addEventListener("pointerover", ({ target }) => {
  const site = target.closest(".site");
  tip.hidden = !site;
  if (!site) return;
  describe(site);
  const frame = map.getBoundingClientRect();
  const marker = site.getBoundingClientRect();
  const left = marker.left + marker.width / 2 - frame.left - tip.offsetWidth / 2;
  const above = marker.top - frame.top - tip.offsetHeight - 6;
  tip.style.left = Math.max(4, Math.min(left, frame.width - tip.offsetWidth - 6)) + "px";
  tip.style.top = (above > 0 ? above : marker.bottom - frame.top + 6) + "px";
});
map.addEventListener("mouseleave", () => { tip.hidden = true; });

addEventListener("beforeprint", () => {
  for (const folded of document.querySelectorAll("details")) folded.open = true;
});
