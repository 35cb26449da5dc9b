// Keeps the browser's address and history in step with the page, and passes on clicks on glossary terms.

function keepHistory(model, signal) {
  // It outlasts this view, which is drawn again after a lost connection.
  const visit = window.wildtallyVisit ??= Math.random()
  const same = (one, other) => JSON.stringify(Object.entries(one).sort()) === JSON.stringify(Object.entries(other).sort())
  let timer, asked, gone = false
  const write = () => {
    // Until the page has followed the last Back, its screen must not pass for a new step.
    if (asked && asked !== model.answered) return
    const isNew = history.state?.visit === visit && !same(history.state.screen, model.screen)
    const address = location.pathname + (model.query ? `?${model.query}` : "")
    // Even a rewrite of the same address can cancel a Back that is under way.
    if (!isNew && history.state?.visit === visit && address === location.pathname + location.search) return
    history[isNew ? "pushState" : "replaceState"]({visit, screen: model.screen}, "", address)
  }
  // Browsers refuse a flood of changes, such as a dragged slider makes.
  const writeSoon = () => { clearTimeout(timer); timer = setTimeout(write, 100) }
  for (const name of ["query", "screen", "answered"]) model.on(name, writeSoon)
  write()

  window.addEventListener("popstate", ({state}) => {
    if (state?.visit === visit) {
      model.wanted = [state.screen, asked = Date.now()]
    } else {
      // A step from before a reload has settings that only its address knows.
      location.reload()
    }
  }, {signal})
  signal.addEventListener("abort", () => clearTimeout(timer))
  window.addEventListener("wildtally-gone", () => { gone = true }, {signal})
  window.addEventListener("beforeunload", (event) => { if (model.guarded && !gone) event.preventDefault() }, {signal})
}

export function render({model}) {
  const listening = new AbortController()
  model.on("remove", () => listening.abort())
  if (model.in_charge) keepHistory(model, listening.signal)
  window.addEventListener("wildtally-term", (event) => { model.term = [event.detail, Date.now()] }, {signal: listening.signal})
  return document.createElement("span")
}
