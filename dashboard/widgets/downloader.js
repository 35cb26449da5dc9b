// Hands the visitor a file to save, or some text in a dialog.

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties)
  made.append(...children)
  return made
}

function save({name, content}) {
  const bytes = Uint8Array.from(atob(content), (character) => character.charCodeAt(0))
  const link = element("a", {href: URL.createObjectURL(new Blob([bytes])), download: name})
  link.click()
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000)
}

function show(dialog, {title, words, text, query}) {
  if (query !== undefined) text = location.origin + location.pathname + (query && `?${query}`)
  const close = element("button", {type: "button", className: "action", textContent: "Close"})
  close.addEventListener("click", () => dialog.close())
  const status = element("p", {role: "status", textContent: words})
  dialog.replaceChildren(element("h2", {textContent: title}), status, element("div", {}, close))
  dialog.setAttribute("aria-label", title)
  if (!dialog.open) dialog.showModal()
  if (text) {
    const field = element("textarea", {value: text, readOnly: true, rows: Math.min(text.split("\n").length + 2, 20)})
    field.setAttribute("aria-label", title)
    status.after(field)
    field.select()
    // The clipboard is closed to pages that are not on HTTPS or this computer, so the text is selected too.
    navigator.clipboard?.writeText(text).then(() => status.prepend("Copied. "), () => {})
  }
}

export function render({model}) {
  const dialog = element("dialog")
  model.on("msg:custom", (message) => message.content === undefined ? show(dialog, message) : save(message))
  return dialog
}
