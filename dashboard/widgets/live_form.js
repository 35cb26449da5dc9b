// HTML whose buttons, menus and fields report to the server. The keyboard's place survives each redraw.

const STEP_MILLISECONDS = 900

export function render({model}) {
  const root = document.createElement("div")
  root.className = "text live-form"
  const named = (action) => root.querySelector(`[data-action="${CSS.escape(action)}"]`)

  root.addEventListener("click", ({target}) => {
    const button = target.closest("button[type=button][data-action]")
    if (button) model.send_msg({action: button.dataset.action, value: ""})
  })
  // An arrow key changes a menu at each step, and only the choice at which it comes to rest is meant.
  let keyedAt = -Infinity, stepping = null
  const settle = () => {
    const menu = stepping?.menu
    clearTimeout(stepping?.timer)
    stepping = null
    if (menu) model.send_msg({action: menu.dataset.action, value: menu.value})
  }
  root.addEventListener("keydown", ({timeStamp}) => { keyedAt = timeStamp })
  root.addEventListener("focusout", settle)
  root.addEventListener("change", ({target, timeStamp}) => {
    if (!target.matches("select[data-action]")) return
    clearTimeout(stepping?.timer)
    stepping = {menu: target, timer: setTimeout(settle, STEP_MILLISECONDS)}
    if (timeStamp - keyedAt > 100) settle()
  })
  root.addEventListener("submit", (event) => {
    const {target: form, submitter} = event
    // A dialog closes itself.
    if (form.method !== "dialog") event.preventDefault()
    const fields = Object.fromEntries(new FormData(form))
    if (submitter?.dataset.action) model.send_msg({action: submitter.dataset.action, value: fields.value ?? fields})
    if (form.querySelector("[data-clears]")) form.reset()
  })

  // The form is empty while files are read again, and the focus comes back with its controls.
  let parked = null
  const update = () => {
    const focused = root.querySelector(":focus") ?? (document.activeElement === document.body ? parked : null)
    parked = model.html ? null : focused
    const typed = [...root.querySelectorAll("input[data-action]")].filter((field) => field.value !== field.defaultValue)
    root.innerHTML = model.html
    // What is half typed is kept, unless the server has another value for it by now.
    for (const field of typed) {
      const again = named(field.dataset.action)
      if (field === focused && again?.defaultValue === field.defaultValue) again.value = field.value
    }
    const wanted = (focused && named(focused.dataset.action ?? "")) ?? root.querySelector("[data-first]") ?? (focused && root.querySelector("button, select, input"))
    wanted?.focus({preventScroll: true})
    // Its part of the page may be shown only a moment later.
    if (wanted && !wanted.matches(":focus")) setTimeout(() => document.activeElement === document.body && wanted.focus({preventScroll: true}), 200)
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
