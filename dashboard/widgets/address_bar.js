// Keeps the browser's address in step with the page, and passes on clicks on glossary terms.

export function render({model}) {
  const write = () => {
    if (model.in_charge) history.replaceState(null, "", location.pathname + (model.query ? `?${model.query}` : ""))
  }
  // Browsers refuse a flood of changes, such as a dragged slider makes.
  let timer
  model.on("query", () => { clearTimeout(timer); timer = setTimeout(write, 100) })
  write()
  const lookUp = (event) => { model.term = [event.detail, Date.now()] }
  window.addEventListener("wildtally-term", lookUp)
  model.on("remove", () => window.removeEventListener("wildtally-term", lookUp))
  return document.createElement("span")
}
