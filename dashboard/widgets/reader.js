// A page of the manual, whose links stay within the visit.

export function render({model}) {
  const article = document.createElement("article")
  const scrollTo = (anchor) => {
    const heading = [...article.querySelectorAll("[id]")].find(({id}) => id === anchor) ?? article.firstElementChild
    heading.tabIndex = -1
    heading.focus({preventScroll: true})
    heading.scrollIntoView()
  }
  article.addEventListener("click", (event) => {
    const link = event.target.closest("[data-page]")
    if (!link || event.ctrlKey || event.metaKey) return
    event.preventDefault()
    const [topic, anchor] = link.dataset.page.split("#")
    if (topic === model.page[0]) scrollTo(anchor)
    else model.followed = [link.dataset.page, Date.now()]
  })
  article.innerHTML = model.page[1]
  model.on("page", () => { article.innerHTML = model.page[1]; scrollTo(model.page[2]) })
  return article
}
