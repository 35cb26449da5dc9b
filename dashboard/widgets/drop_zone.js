// FilePond lists a file only while it is on its way. The page lists those that have arrived.

export function render({model}) {
  const root = document.createElement("div")
  root.style.width = "100%"
  root.append(model.get_child("dropper"))
  // Left to pace its uploads, it can wait for one for ever, and hold up the files behind it.
  root.addEventListener("FilePond:addfilestart", ({detail: {pond}}) => {
    pond.setOptions({allowMinimumUploadDuration: false, itemInsertInterval: 0, maxParallelUploads: 100})
  })
  root.addEventListener("FilePond:processfile", ({detail: {pond, file, error}}) => {
    if (!error) pond.removeFile(file.id)
  })
  return root
}
