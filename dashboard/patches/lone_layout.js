// Bokeh lays out all of a layout's children whenever any one of them is drawn or resized, so the time
// grows with the square of their number. CSS places those of an HtmlLayout, and each can be laid out alone.

function layOutAlone(view) {
  view.compute_layout = () => {
    view.measure_layout()
    view.update_bbox()
    view._compute_layout()
    view.after_layout()
    view._layout_computed = true
  }
  view.invalidate_layout = () => {
    view.update_layout()
    view.compute_layout()
  }
}
