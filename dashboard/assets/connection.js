// Connects the page to its visit, says when it is not connected, and connects again.
// Each connection is a new Bokeh session, in which the server draws the whole visit anew. So nothing that
// either side missed can leave the two apart. `server/session.py` is the other end.

const NOTICES = {
  loading: "",
  live: "",
  lost: "The connection to the server is lost, so these numbers may be out of date. Reconnecting…",
  unreached: "There is no connection to the server yet. Trying again…",
  gone: "This visit has ended: the server restarted, or the break was too long. Reload to go on with the settings in the address. Any files must be dropped again.",
  full: "wildtally has all the visitors that it can take just now. Try again in a few minutes.",
  failed: "This page could not be opened. The server's log has the details.",
}
// Silence is counted in ticks, so that a browser that is busy or asleep does not blame the server.
const TICK_MILLISECONDS = 250
const TICKS = {silent: 16, patience: 32, drawing: 8}
const RETRY_MILLISECONDS = [0, 1000, 2000, 3000]
const SESSION_NAMES = ["bokeh-session-id", "bokeh-token"]

const notice = document.getElementById("notice")
const [words, reload] = notice.children
const firstView = document.getElementById("first-view")
let shown = {element: firstView}, latest = null
let visit = "", over = false, fetching = false, focused = null
let silence = 0, patience = TICKS.patience, failures = 0, retryAt = Infinity

function say(state) {
  if (document.documentElement.dataset.connection === state) return
  document.documentElement.dataset.connection = state
  notice.hidden = !NOTICES[state]
  words.textContent = NOTICES[state]
  reload.hidden = !over
  if (!shown.element.inert) focused = focusedElement()
  shown.element.inert = !notice.hidden
  if (over) reload.focus()
  else if (notice.hidden) focused?.focus({preventScroll: true})
}

function focusedElement(root = document) {
  const active = root.activeElement
  return active?.shadowRoot ? focusedElement(active.shadowRoot) ?? active : active
}

function sayLost() {
  if (!over) say(shown.views ? "lost" : "unreached")
}

function end(reason) {
  over = true
  window.dispatchEvent(new Event("wildtally-gone"))
  say(reason)
}

function retry() {
  sayLost()
  retryAt = Date.now() + (RETRY_MILLISECONDS[failures++] ?? RETRY_MILLISECONDS.at(-1))
  retryIfDue()
}

// Events call this too, since a hidden tab may get only one tick a minute.
function retryIfDue() {
  if (over || fetching || Date.now() < retryAt) return
  retryAt = Infinity
  reconnect()
}

function discard(session) {
  session.element.remove()
  session.views?.clear()
  const place = Bokeh.documents.indexOf(session.document)
  if (place >= 0) Bokeh.documents.splice(place, 1)
}

async function connect(token) {
  if (latest && latest !== shown) discard(latest)
  const session = latest = {element: document.createElement("div")}
  const whileLatest = (action) => () => { if (session === latest && !over) action() }
  Object.assign(session.element, {className: "screen next", inert: true})
  document.body.append(session.element)
  silence = 0
  const url = `${location.origin.replace("http", "ws")}${location.pathname.replace(/\/+$/, "")}/ws`
  try {
    session.views = await Bokeh.embed.add_document_from_session(url, token, session.element)
  } catch {
    return whileLatest(retry)()
  }
  session.document = session.views.roots[0].model.document
  if (session !== latest) return discard(session)
  const connection = session.document.get_model_by_name("connection")
  const on = (name, action) => connection.properties[name].change.connect(whileLatest(action))
  session.document.on_event("connection_lost", whileLatest(() => {
    session.closed = true
    retry()
  }))
  on("beat", () => {
    silence = 0
    if (session === shown) goLive()
    else if (!shown.views) say("loading")
  })
  on("first_view", () => { firstView.innerHTML = connection.first_view })
  on("refusal", () => end(connection.refusal))
  on("visit", () => {
    if (visit && visit !== connection.visit) return end("gone")
    visit = connection.visit
    silence = 0
    showWhenDrawn(session)
  })
}

function goLive() {
  [failures, patience, retryAt] = [0, TICKS.patience, Infinity]
  say("live")
}

async function showWhenDrawn(session) {
  const [frame] = session.views.roots
  const isDrawn = () => frame.child_views.length && frame.has_finished()
  for (let waited = 0; !isDrawn() && waited < TICKS.drawing * TICK_MILLISECONDS; waited += 25)
    await new Promise((resolve) => setTimeout(resolve, 25))
  if (session !== latest || session.closed) return
  const scrolled = scrollers(shown.element).map((each) => each.scrollTop)
  discard(shown)
  shown = session
  Object.assign(session.element, {className: "screen", inert: false})
  scrollers(session.element).forEach((each, place) => { each.scrollTop = scrolled[place] ?? 0 })
  goLive()
}

function scrollers(root) {
  return [...root.querySelectorAll("*")].flatMap((each) =>
    each.shadowRoot ? scrollers(each.shadowRoot) : each.matches(".page, .sidebar, .main") ? [each] : [])
}

function tokenIn(page) {
  const session = page.getElementById("session")
  return session && JSON.parse(session.textContent).token
}

async function reconnect() {
  const address = new URL(location.href)
  for (const name of SESSION_NAMES) address.searchParams.delete(name)
  fetching = true
  try {
    const signal = AbortSignal.timeout(TICKS.patience * TICK_MILLISECONDS)
    const answer = await fetch(address, {headers: {"Wildtally-Visit": visit}, cache: "no-store", signal})
    const token = tokenIn(new DOMParser().parseFromString(await answer.text(), "text/html"))
    if (document.documentElement.dataset.connection === "live") return
    if (token && !window.Bokeh?.Panel) location.reload()  // The scripts never came.
    else if (token) connect(token)
    // A server that has restarted asks for the password again.
    else if (answer.redirected) end("gone")
    else retry()
  } catch {
    if (document.documentElement.dataset.connection !== "live") retry()
  } finally {
    fetching = false
  }
}

setInterval(() => {
  if (over) return
  if (++silence === TICKS.silent && shown.views) sayLost()
  // A slow line is silent too while a large page comes down it, so each new try waits longer.
  if (silence >= patience && retryAt === Infinity && !fetching) {
    patience *= 2
    retry()
  }
  retryIfDue()
}, TICK_MILLISECONDS)

addEventListener("offline", sayLost)
addEventListener("online", retryIfDue)
reload.addEventListener("click", () => location.reload())

// A link that names a session would let its author watch whoever follows it.
if (SESSION_NAMES.some((name) => new URLSearchParams(location.search).has(name))) reconnect()
else connect(tokenIn(document))
