// One labelled setting, built from the browser's own inputs so that keyboards and tablets just work.
// `html_layout.js` is joined to this file, and gives each control its `model`.

const LOG_STEPS_A_DECADE = 20

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties)
  made.append(...children)
  return made
}

function shown(model, value) {
  if (typeof value === "string") return value
  const number = model.percent ? 100 * value : value
  return number.toLocaleString("en", {maximumSignificantDigits: Number(number.toPrecision(7)) === Number(number.toPrecision(12)) ? 7 : 4}) + (model.percent ? "%" : "")
}

// "1,500" is a thousand and a half, as the readout writes it. Any other comma is a decimal one.
function typedNumber(model, typed) {
  const bare = typed.replace(/\s/g, "").replace("−", "-").replace(model.percent ? /%$/ : /$^/, "")
  const plain = /^-?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/.test(bare) ? bare.replaceAll(",", "") : bare.replace(",", ".")
  return /^-?(\d+\.?\d*|\.\d+)(e\d+)?$/i.test(plain) ? Number((Number(plain) / (model.percent ? 100 : 1)).toPrecision(12)) : NaN
}

// The slider's value as a text field. What cannot be used is said, and the field goes back to the value in force.
function typedValue(model) {
  const field = element("input", {type: "text", className: "typed", inputMode: model.start < 0 || model.quantity ? "text" : "decimal", spellcheck: false})
  field.setAttribute("aria-label", `${model.label}, typed`)
  let inForce = "", editing = false
  const restore = () => {
    editing = false
    field.value = inForce
    field.style.width = `${Math.max(inForce.length, 2) + 1}ch`
  }
  field.show = (text) => { inForce = text; if (!editing) restore() }
  field.addEventListener("focus", () => field.select())
  field.addEventListener("input", () => {
    editing = true
    field.style.width = `${Math.max(field.value.length, 2) + 1}ch`
  })
  field.addEventListener("blur", restore)
  field.addEventListener("keydown", (event) => { if (event.key === "Escape") restore() })
  field.addEventListener("change", () => {
    const typed = field.value.trim(), value = typedNumber(model, typed)
    const automatic = model.optional && ["", "auto"].includes(typed.toLowerCase())
    const [low, high] = model.typed_range ?? [model.start, model.end]
    // A length may have its unit, or be a share of the sightings. The fit judges those.
    const quantity = model.quantity && /^\d[\d.]*\s*([a-z]+|%)$/i.test(typed)
    const usable = quantity || (value >= low && value <= high || value === model.value) && (!model.whole || Number.isInteger(value))
    restore()
    const refusal = field.closest(".control").querySelector(".refusal")
    refusal.textContent = automatic || usable ? "" :
      `Type a ${model.whole ? "whole " : ""}number from ${shown(model, low)} to ${shown(model, high)}.`
    if (automatic || usable) model.value = automatic ? null : quantity ? typed : value
  })
  return field
}

function slider(model, readout) {
  const input = element("input", {type: "range"})
  const logarithmic = model.step === 0
  const position = (value) => logarithmic ? LOG_STEPS_A_DECADE * Math.log10(value) : value
  input.addEventListener("input", () => {
    const at = Number(input.value)
    model.value = logarithmic ? Number((10 ** (at / LOG_STEPS_A_DECADE)).toPrecision(2)) : at
  })
  const reset = element("button", {type: "button", className: "reset", textContent: "auto"})
  reset.addEventListener("click", () => { model.value = null })
  const number = typedValue(model)
  readout.append(...(model.optional ? [reset] : []), number)

  return [input, () => {
    const isText = model.value !== null && isNaN(model.value)
    const value = Number((isText ? null : model.value) ?? model.automatic ?? model.start)
    const [low, high] = [Math.min(model.start, value), Math.max(model.end, value)].map(position)
    Object.assign(input, logarithmic ? {min: Math.floor(low), max: Math.ceil(high), step: 1} : {min: low, max: high, step: model.step})
    input.value = position(value)
    input.style.setProperty("--filled", `${100 * (input.value - input.min) / (input.max - input.min)}%`)
    const words = (model.value ?? model.automatic) === null ? "" : shown(model, isText ? model.value : value)
    input.setAttribute("aria-valuetext", words || "automatic")
    number.show(words)
    reset.setAttribute("aria-pressed", model.value === null)
    reset.setAttribute("aria-label", `Choose ${model.label.toLowerCase()} automatically`)
  }]
}

function select(model) {
  const input = element("select")
  input.addEventListener("change", () => { model.value = model.choices[input.selectedIndex][0] })
  return [input, () => {
    input.replaceChildren(...model.choices.map(([value, text]) => new Option(text, value ?? "")))
    input.selectedIndex = Math.max(0, model.choices.findIndex(([value]) => value === (model.value ?? (model.choices[0]?.[0] === null ? null : model.automatic))))
  }]
}

// A text field, with a menu that adds a column to it.
function terms(model) {
  const [field, refresh] = text(model)
  const menu = element("select")
  menu.setAttribute("aria-label", `Add to ${model.label.toLowerCase()}`)
  menu.addEventListener("change", () => {
    model.value = [model.value, menu.value].filter(Boolean).join(model.joiner)
    menu.selectedIndex = 0
  })
  return [element("div", {className: "terms"}, field, menu), () => {
    refresh()
    menu.replaceChildren(new Option("Add", ""), ...model.choices.filter(([value]) => value).map(([value]) => new Option(value)))
  }, field]
}

// The text field of corrections, with a menu that adds one, and sliders for each one's value and error.
function corrections(model) {
  const [field, refresh] = text(model)
  const menu = element("select")
  menu.setAttribute("aria-label", "Add a correction")
  menu.append(new Option("Add", ""), ...model.choices.map(([value, label]) => new Option(label, value)))
  menu.addEventListener("change", () => {
    model.value = [model.value, menu.value].filter(Boolean).join(",")
    menu.selectedIndex = 0
  })
  const sliders = element("div", {className: "sliders"})
  let rows = [], lastSlid
  const parsed = () => {
    const found = (model.value ?? "").split(",").map((part) => part.trim().match(/^([^=]+)=([\d.]+)(?::([\d.]+))?$/))
    return found.every(Boolean) ? found.map(([, name, value, se]) => ({name, value: Number(value), se: Number(se ?? 0)})) : []
  }
  const row = (correction, key, label, step, min, max) => {
    const input = element("input", {type: "range", min, max, step})
    const number = element("span", {className: "readout"})
    const show = () => {
      input.style.setProperty("--filled", `${100 * (input.value - min) / (max - min)}%`)
      number.textContent = correction[key]
    }
    input.value = correction[key]
    input.setAttribute("aria-label", label)
    input.addEventListener("input", () => {
      correction[key] = Number(input.value)
      show()
      model.value = lastSlid = rows.map(({name, value, se}) => `${name}=${value}${se ? `:${se}` : ""}`).join(",")
    })
    show()
    return [element("div", {className: "head"}, element("span", {textContent: label}), number), input]
  }
  return [element("div", {}, element("div", {className: "terms"}, field, menu), sliders), () => {
    refresh()
    // Sliders that were made anew would be taken from under the pointer.
    if (lastSlid && (model.value === lastSlid || sliders.matches(":active"))) return
    lastSlid = null
    rows = parsed()
    sliders.replaceChildren(...rows.flatMap((correction) => {
      const top = correction.value <= 1 ? 1 : 2 * correction.value
      const step = 10 ** (Math.floor(Math.log10(top)) - 2)
      return [
        ...row(correction, "value", correction.name, step, step, top),
        ...row(correction, "se", `SE of ${correction.name}`, step / 2, 0, Math.max(top / 4, correction.se)),
      ]
    }))
  }, field]
}

function buttons(model) {
  const input = element("div", {className: "buttons", role: "group"})
  input.setAttribute("aria-label", model.label)
  let built = null
  return [input, () => {
    // Only when the choices change, or else a press would lose the keyboard's focus.
    if (built !== JSON.stringify(model.choices)) {
      built = JSON.stringify(model.choices)
      input.replaceChildren(...model.choices.map(([value, text]) => {
        const button = element("button", {type: "button", textContent: text})
        button.addEventListener("click", () => { model.value = value })
        return button
      }))
    }
    model.choices.forEach(([value], place) => input.children[place].setAttribute("aria-pressed", value === model.value))
  }]
}

function action(model) {
  const input = element("button", {type: "button", className: "action"})
  input.addEventListener("click", () => { model.value += 1 })
  return [input, () => { input.textContent = model.label }]
}

function menu(model) {
  const list = element("div", {className: "menu", popover: "auto"})
  const button = element("button", {type: "button", className: "action", popoverTargetElement: list})
  list.addEventListener("beforetoggle", () => {
    const {right, bottom} = button.getBoundingClientRect()
    Object.assign(list.style, {top: `${bottom + 4}px`, right: `${Math.max(8, innerWidth - right)}px`})
  })
  return [element("div", {}, button, list), () => {
    button.textContent = model.label
    list.replaceChildren(...model.choices.map(([value, text]) => {
      const item = element("button", {type: "button", textContent: text})
      item.addEventListener("click", () => {
        list.hidePopover()
        // The time makes a second pick of the same item a change.
        model.value = [value, Date.now()]
      })
      return item
    }))
  }, button]
}

function text(model) {
  const input = element("input", {type: "text", spellcheck: false})
  input.addEventListener("change", () => { 
    const typed = input.value.trim()
    model.value = model.numeric && typed && isFinite(typed) ? Number(typed) : typed || null
  })
  return [input, () => Object.assign(input, {value: model.value ?? "", placeholder: model.automatic ?? ""})]
}

function help(model) {
  const tip = element("div", {id: "help", role: "tooltip", textContent: model.help, popover: "manual"})
  const button = element("button", {type: "button", className: "help", textContent: "?"})
  button.setAttribute("aria-label", "Help")
  button.setAttribute("aria-describedby", "help")
  const show = () => {
    tip.togglePopover(true)
    const {left, top, bottom} = button.getBoundingClientRect()
    const below = bottom + 6 + tip.offsetHeight < innerHeight
    tip.style.left = `${Math.max(8, Math.min(left - 16, innerWidth - tip.offsetWidth - 8))}px`
    tip.style.top = `${below ? bottom + 6 : top - 6 - tip.offsetHeight}px`
  }
  const links = model.terms.map((term) => {
    const link = element("button", {type: "button", textContent: term})
    link.setAttribute("aria-label", `Glossary: ${term}`)
    link.addEventListener("click", () => {
      tip.togglePopover(false)
      window.dispatchEvent(new CustomEvent("wildtally-term", {detail: term}))
    })
    return link
  })
  if (links.length) tip.append(element("div", {className: "glossary"}, "Glossary:", ...links))
  // It lingers for a moment, so that the pointer or the focus can reach its links.
  let timer
  for (const part of [button, tip]) {
    for (const event of ["mouseenter", "focusin"]) part.addEventListener(event, () => { clearTimeout(timer); show() })
    for (const event of ["mouseleave", "focusout"]) part.addEventListener(event, () => {
      clearTimeout(timer)
      timer = setTimeout(() => tip.togglePopover(false), 200)
    })
    part.addEventListener("keydown", (event) => { if (event.key === "Escape") tip.togglePopover(false) })
  }
  button.addEventListener("click", show)
  return [button, tip]
}

function renderControl(model) {
  const readout = element("span", {className: "readout"})
  const [input, refresh, labelled = input] = {slider, select, buttons, action, text, terms, corrections, menu}[model.kind](model, readout)
  labelled.id = "input"
  labelled.setAttribute("aria-describedby", "help")
  const label = element("label", {htmlFor: "input", textContent: model.label})
  const head = element("div", {className: "head"}, ...(["buttons", "action", "menu"].includes(model.kind) ? [] : [label]), ...(model.help ? help(model) : []), readout)
  const refusal = element("div", {className: "refusal", role: "alert"})
  const control = element("div", {}, head, input, ...(model.kind === "slider" ? [refusal] : []))
  const update = () => {
    refresh()
    refusal.textContent = ""
    control.className = `control ${model.kind}-control ${model.variant}${model.muted ? " muted" : ""}${model.busy ? " busy" : ""}`
  }
  update()
  return [control, update]
}
