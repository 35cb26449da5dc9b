// Plain HTML and CSS lay the page out. Charts and controls are guests in its slots.

export function render({model}) {
  const sheet = document.createElement("div")
  sheet.className = model.nested ? "sheet" : "sheet outer"
  sheet.innerHTML = model.skeleton
  const parts = new Map([...sheet.querySelectorAll("[data-part]")].map((part) => [part.dataset.part, part]))
  const slots = sheet.querySelectorAll("[data-guest]")
  model.get_child("guests").forEach((guest, place) => slots[place].append(guest))

  sheet.addEventListener("click", ({target}) => {
    const button = target.closest("[data-choice]")
    if (button) model.send_msg({part: button.closest("[data-part]").dataset.part, choice: button.dataset.choice})
  })

  const shown = new Map()
  const update = () => {
    for (const [name, [html, visible]] of Object.entries(model.parts)) {
      const part = parts.get(name)
      part.hidden = !visible
      if (html !== null && html !== shown.get(name)) {
        part.innerHTML = html
        shown.set(name, html)
      }
    }
  }
  model.on("parts", update)
  update()
  return sheet
}
