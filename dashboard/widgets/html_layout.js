// Plain HTML and CSS lay the page out. Controls are fields, and charts are children, each in a slot.

const controlStyle = new CSSStyleSheet()
controlStyle.replaceSync(CONTROL_STYLE)

// While the server has not answered a slider's last move, only the newest further one waits to be sent.
let waiting = null

function sendWhatWaits() {
  const send = waiting?.send
  waiting = null
  send?.()
}

// Draws a field, and gives the function that takes each new state of it from the server.
function mountField(host, layout) {
  const name = host.dataset.field
  let text = layout.fields[name], state = JSON.parse(text), {value, turn} = state
  const model = Object.defineProperty({...state}, "value", {
    get: () => value,
    set(wanted) {
      if (wanted === value) return
      value = wanted
      redraw()
      if (waiting?.model !== model) sendWhatWaits()
      waiting = {model, send: () => layout.send_msg({field: name, value: wanted, turn: ++turn})}
      if (state.turn >= turn || !["slider", "corrections", "handles"].includes(model.kind)) sendWhatWaits()
    },
  })
  const [control, redraw] = (model.kind === "handles" ? renderHandles : renderControl)(model)
  const shadow = host.attachShadow({mode: "open"})
  shadow.adoptedStyleSheets = [controlStyle]
  shadow.append(control)
  if (state.width) host.style.width = `${state.width}px`

  const looks = () => JSON.stringify({...model, turn: 0})
  return () => {
    if (text === layout.fields[name]) return
    const before = looks(), {value: served, ...others} = state = JSON.parse(text = layout.fields[name])
    Object.assign(model, others)
    // An answer to an earlier move must not pull the slider back.
    if (state.turn >= turn) {
      turn = state.turn
      if (waiting?.model === model) sendWhatWaits()
      else value = served
    }
    if (looks() !== before) redraw()
  }
}

export function render({model, view}) {
  const root = document.createElement("div")
  root.className = model.nested ? "html-layout" : "html-layout outer"
  root.innerHTML = model.skeleton
  const parts = new Map([...root.querySelectorAll("[data-part]")].map((part) => [part.dataset.part, part]))
  view.child_views.forEach(layOutAlone)
  const slots = root.querySelectorAll("[data-child]")
  model.get_child("objects").forEach((child, place) => slots[place].append(child))

  root.addEventListener("click", ({target}) => {
    const button = target.closest("[data-choice]")
    if (!button) return
    sendWhatWaits()
    model.send_msg({part: button.closest("[data-part]").dataset.part, choice: button.dataset.choice})
  })

  const fields = [...root.querySelectorAll("[data-field]")].map((host) => mountField(host, model))
  model.on("fields", () => fields.forEach((follow) => follow()))

  const shown = new Map()
  const update = () => {
    for (const [name, [html, visible]] of Object.entries(model.parts)) {
      const part = parts.get(name)
      part.hidden = !visible
      if (html !== null && html !== shown.get(name)) {
        const choice = part.querySelector(":focus")?.dataset.choice
        part.innerHTML = html
        if (choice !== undefined) part.querySelector(`[data-choice="${CSS.escape(choice)}"]`)?.focus({preventScroll: true})
        shown.set(name, html)
      }
    }
  }
  model.on("parts", update)
  update()
  return root
}
