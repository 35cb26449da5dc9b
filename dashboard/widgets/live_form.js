// HTML whose buttons, menus and fields report to the server. The keyboard's place survives each redraw.

export function render({model}) {
  const root = document.createElement("div")
  root.className = "text live-form"
  const named = (action) => root.querySelector(`[data-action="${CSS.escape(action)}"]`)

  root.addEventListener("click", ({target}) => {
    const button = target.closest("button[type=button][data-action]")
    if (button) model.send_msg({action: button.dataset.action, value: ""})
  })
  root.addEventListener("change", ({target}) => {
    if (target.matches("select[data-action]")) model.send_msg({action: target.dataset.action, value: target.value})
  })
  root.addEventListener("submit", (event) => {
    const {target: form, submitter} = event
    // A dialog closes itself.
    if (form.method !== "dialog") event.preventDefault()
    const fields = Object.fromEntries(new FormData(form))
    if (submitter?.dataset.action) model.send_msg({action: submitter.dataset.action, value: fields.value ?? fields})
  })

  const update = () => {
    const focused = root.querySelector(":focus")
    const typed = [...root.querySelectorAll("input[data-action]")].filter((field) => field.value !== field.defaultValue)
    root.innerHTML = model.html
    // What is half typed is kept, unless the server has another value for it by now.
    for (const field of typed) {
      const again = named(field.dataset.action)
      if (field === focused && again?.defaultValue === field.defaultValue && !("clears" in field.dataset)) again.value = field.value
    }
    const next = focused && (named(focused.dataset.action ?? "") ?? root.querySelector("button, select, input"))
    ;(next || root.querySelector("[data-first]"))?.focus({preventScroll: true})
    // A dialog cannot open before it is on the page.
    const open = (dialog) => dialog.isConnected ? dialog.showModal() : root.contains(dialog) && setTimeout(open, 20, dialog)
    root.querySelectorAll("dialog").forEach(open)
  }
  model.on("html", update)
  update()
  // Once it has closed, drawing the page anew must not open it again.
  root.addEventListener("close", () => model.send_msg({action: "closed", value: ""}), true)
  return root
}
