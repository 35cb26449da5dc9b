// Handles that lie over a chart: the two ends of a range, and the limits between them.
// Each is a slider, for a pointer and for the keyboard. `html_layout.js` gives the `model`.

function renderHandles(model) {
  const track = element("div", {className: "handles", role: "group"})
  const tidy = (place) => Number(place.toPrecision(10))
  // The value holds the handles as they were when a move began, and where the ends are now.
  const places = () => {
    const {at, ends: [start, end]} = model.value
    return [start, ...at.slice(1, -1).filter((place) => start < place && place < end), end]
  }
  const stops = () => model.stops.length ? model.stops :
    Array.from({length: Math.floor(model.axis / model.step + 1e-6) + 1}, (_, k) => tidy(k * model.step))
  const nearest = (free, wanted) => free.reduce((best, stop) => Math.abs(stop - wanted) < Math.abs(best - wanted) ? stop : best)

  // An end may pass limits, but not the last one. A limit stays between its neighbours.
  const room = (at, index) => {
    const last = at.length - 1
    const [low, high] = index === 0 ? [-1, at[Math.max(last - 1, 1)]] :
      index === last ? [at[Math.min(1, last - 1)], Infinity] : [at[index - 1], at[index + 1]]
    return [...new Set([at[index], ...stops().filter((stop) => low < stop && stop < high)])].sort((a, b) => a - b)
  }
  const send = (at, index, place, held) => {
    const last = at.length - 1, limits = at.map((each, k) => k === index && k % last ? place : each)
    const wanted = {at: limits, ends: [index === 0 ? place : at[0], index === last ? place : at[last]], held}
    if (JSON.stringify(wanted) !== JSON.stringify(model.value)) model.value = wanted
  }

  let drag = null
  const under = (event) => {
    const {left, width} = track.getBoundingClientRect()
    return model.axis * (event.clientX - left) / width
  }
  const handle = () => {
    const made = element("div", {className: "handle", role: "slider", tabIndex: 0}, element("span"))
    made.addEventListener("pointerdown", (event) => {
      if (event.button) return
      // On a narrow screen the handles overlap, so the nearest is taken.
      const at = places(), index = at.indexOf(nearest(at, under(event)))
      drag = {at, index, place: at[index], offset: at[index] - under(event), free: room(at, index)}
      track.setPointerCapture(event.pointerId)
      event.preventDefault()
      shown()[index].focus({preventScroll: true})
    })
    made.addEventListener("keydown", (event) => {
      const at = places(), index = shown().indexOf(made), free = room(at, index), now = free.indexOf(at[index])
      const by = {ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1, PageDown: -10, PageUp: 10, Home: -Infinity, End: Infinity}[event.key]
      if (by) {
        send(at, index, free[Math.max(0, Math.min(free.length - 1, now + by))], false)
      } else if (["Delete", "Backspace"].includes(event.key) && index % (at.length - 1) && at.length > 3) {
        shown()[index - 1].focus()
        send(at.toSpliced(index, 1), 0, at[0], false)
      } else return
      event.preventDefault()
    })
    return made
  }
  track.addEventListener("pointermove", (event) => {
    if (!drag) return
    const place = nearest(drag.free, under(event) + drag.offset)
    if (place === drag.place) return
    Object.assign(drag, {place, moved: true})
    send(drag.at, drag.index, place, true)
  })
  track.addEventListener("lostpointercapture", () => {
    const ended = drag
    drag = null
    if (ended?.moved) send(ended.at, ended.index, ended.place, false)
  })

  // The ends keep their elements, and so the focus, while limits come and go between them.
  const first = handle(), last = handle()
  track.append(first, last)
  const shown = () => [...track.children]
  const update = () => {
    track.hidden = !model.value
    if (!model.value) return
    const at = places()
    while (track.children.length < at.length) last.before(handle())
    while (track.children.length > at.length) last.previousSibling.remove()
    track.setAttribute("aria-label", model.label)
    Object.assign(track.style, {left: `${model.margins[0]}px`, right: `${model.margins[1]}px`})
    shown().forEach((each, index) => {
      const isEnd = each === first || each === last, free = room(at, index)
      const name = each === first ? model.names[0] : each === last ? model.names[1] : `Class limit ${index}`
      const words = `${at[index].toLocaleString("en", {maximumSignificantDigits: 5})} ${model.unit}`
      each.className = `handle ${each === first ? "start" : each === last ? "end" : "limit"}`
      each.style.left = `${100 * at[index] / model.axis}%`
      each.style.setProperty("--along", at[index] / model.axis)
      each.firstChild.textContent = words
      each.title = `${name}: drag it, or use the arrow keys${isEnd ? "" : ". Delete removes it"}`
      const aria = {label: `${name}, on the chart`, valuenow: at[index], valuetext: words, valuemin: free[0], valuemax: free.at(-1)}
      for (const [key, value] of Object.entries(aria)) each.setAttribute(`aria-${key}`, value)
    })
  }
  update()
  return [track, update]
}
