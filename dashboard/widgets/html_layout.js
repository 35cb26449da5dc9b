// Plain HTML and CSS lay the page out. Charts and controls are children, each in a slot.

export function render({model}) {
  const root = document.createElement("div")
  root.className = model.nested ? "html-layout" : "html-layout outer"
  root.innerHTML = model.skeleton
  const parts = new Map([...root.querySelectorAll("[data-part]")].map((part) => [part.dataset.part, part]))
  const slots = root.querySelectorAll("[data-child]")
  model.get_child("objects").forEach((child, place) => slots[place].append(child))

  root.addEventListener("click", ({target}) => {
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
  return root
}
